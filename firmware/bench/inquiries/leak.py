"""Was it the cell? For one that has warmed up, or whose charge is overdue.

A cell that heats itself at rest has to burn its own charge, so its voltage goes on falling after a sound
cell's has settled. One that heats only on charge cools as soon as that stops, and warms when it starts again.
A room, the sun or a cold shed does neither.
"""

from firmware.bench.checks.stalled_charge import STALLED_MS
from firmware.bench.checks.warming import Warming
from firmware.bench.steps.charge import Charging
from firmware.bench.steps.step import GO_ON, MINUTE_MS, Step
from firmware.channel.bms import GAP_MS
from firmware.channel.mean import Mean
from firmware.hal.sample import LOAD
from firmware.tables.lithium import EMPTY_MV, FLAT_MV, MOVED_MV, NEARLY_FULL_MV
from firmware.text.numbers import divide

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_JUMPS_BACK_MS = 5000  # a thermometer that the current disturbs is back by then
_PULSE_MS, _PULSE_MA = 800, 500  # enough of the load to move any cell's voltage
_WINDOW_MS = 4 * MINUTE_MS  # a short that can heat a cell takes some millivolts in that
_MOST_WINDOWS = 10  # even a cell on its plateau has shown its leak by then
_MOST_PAUSES = 5  # warmth that comes back so often will not let the charge finish
# A sound cell's voltage relaxes too, less in each window, and more after a larger drop. An aged Panasonic
# NCR18650PF lost 3.3 mV in the second.
_LEAST_FALL_UV = 1500
_RELAXES_UV = 7000
_SLOW_FALL_UV = 7500  # over the last six windows. On a plateau, a short of 0.7 W gives 11 mV
_FLAT_FALL_UV = 50_000  # near empty, a little charge moves the voltage a long way
_COOLING_DC = 3  # in a window: more than the noise
_PROMPT_DC = 8  # likewise: a cell whose heat has stopped at once cools at least this fast
_UV_PER_MV_OF_NOISE = 40  # of its band: three times what a minute's mean leaves of it in a fall
_UV_PER_MV_OF_DROP = 50  # the relaxing after a larger drop
_OWN_WARMTH_PERCENT = 85  # of the limit: nearly all that it had warmed


class _Rest:
    """The cell's voltage and temperature while both switches are open."""

    def __init__(self, step: Step) -> None:
        self._step = step
        self._on_mv = step.channel.sample.smooth_mv
        sample = step.channel.sample
        self._uv, self._dc = (
            Mean(32 + 4 * sample.noise_mv),
            Mean(16 + 3 * sample.noise_dc, sample.clean_dc or 0),
        )
        self._doubt_uv = sample.noise_mv * _UV_PER_MV_OF_NOISE
        self._drop_mv = 0
        self._falls_uv: list[int] = []
        self.fall_uv = self.cooled_dc = 0  # in the last window
        self.drains = False

    def dc(self) -> int:
        return self._dc.value

    def wait(self, ms: int) -> "Generator[str, None, None]":
        sample, end_ms = self._step.channel.sample, self._step.ms + ms
        while self._step.ms < end_ms:
            yield GO_ON
            self._uv.add(sample.clean_mv)
            if sample.clean_dc is not None:
                self._dc.add(sample.clean_dc)

    def watch(self) -> "Generator[str, None, None]":
        """One more window."""
        uv, dc, last_fall_uv = self._uv.thousandths(), self.dc(), self.fall_uv
        if not self._falls_uv:
            self._drop_mv = max(0, self._on_mv - self._uv.value)
        yield from self.wait(_WINDOW_MS)
        self.fall_uv, self.cooled_dc = uv - self._uv.thousandths(), dc - self.dc()
        self._falls_uv.append(self.fall_uv)
        windows, is_flat = len(self._falls_uv), self._uv.value < FLAT_MV
        least_uv = (
            _LEAST_FALL_UV
            + (_RELAXES_UV + self._drop_mv * _UV_PER_MV_OF_DROP) // windows
            + _FLAT_FALL_UV * is_flat
            + self._doubt_uv
        )
        self.drains = windows > 1 and self.fall_uv >= max(least_uv, last_fall_uv // 2)
        if windows == _MOST_WINDOWS and not is_flat and not self.drains:  # it may fall slowly, and not settle
            early_uv, late_uv = sum(self._falls_uv[-6:-3]), sum(self._falls_uv[-3:])
            self.drains = early_uv + late_uv >= _SLOW_FALL_UV + self._doubt_uv and late_uv * 3 >= early_uv * 2
            self.fall_uv = late_uv // 3
        if self.drains:
            self._step.result.shown_by, self._step.result.fall_mv = "drain", divide(self.fall_uv, 1000)

    def has_more_to_tell(self) -> bool:
        falls_uv = self._falls_uv
        if self.drains or len(falls_uv) == _MOST_WINDOWS:
            return False
        falls = sum(falls_uv[-2:]) > _SLOW_FALL_UV // 4
        return len(falls_uv) < 2 or falls or self.cooled_dc > _COOLING_DC


def inquiry(step: Step, suspicion: str) -> "Generator[str, None, None]":
    if suspicion != "warming" and isinstance(step, Charging):
        looking = _of_overdue(step, suspicion)
    else:
        looking = _of_warming(step, step.warming or Warming(step.settings))
    for end in looking:
        if end and step.result.shown_by and (yield from _load_is_on_already(step)):
            step.result.shown_by, step.result.fall_mv, end = "", None, "load_stuck"
        yield end


def _load_is_on_already(step: Step) -> "Generator[str, None, bool]":
    """A stuck load drains a cell just as a short does, and a Hall sensor may have taken it for its zero."""
    channel = step.channel
    bms, end_ms = channel.bms, step.ms + GAP_MS + 2 * _PULSE_MS
    if channel.slot.current_sensor.is_exact or channel.sample.smooth_mv < EMPTY_MV:
        return False
    while not bms.fault and step.ms < end_ms:
        if bms.switch == LOAD and bms.switch_ms >= _PULSE_MS:
            bms.release()
            return channel.contact.answer_mv < MOVED_MV
        bms.ask(LOAD, _PULSE_MA)
        yield GO_ON
    return False


def _of_warming(step: Step, warming: Warming) -> "Generator[str, None, None]":
    rest, result = _Rest(step), step.result
    at_stop_dc, most_dc = rest.dc(), warming.most_dc()
    rise_dc = max(at_stop_dc - warming.lowest_dc, warming.rise_dc)
    warming.pauses += 1
    yield from rest.wait(_JUMPS_BACK_MS)
    if (at_stop_dc - rest.dc()) * 2 < most_dc:  # no cell cools faster, so otherwise it was the thermometer
        yield from rest.wait(MINUTE_MS - _JUMPS_BACK_MS)
        warmest_dc = rest.dc()
        yield from rest.watch()
        at_once = warmest_dc <= at_stop_dc + _COOLING_DC and rest.cooled_dc >= _PROMPT_DC
        while rest.has_more_to_tell():
            if at_once and warming.followed_charge and (warmest_dc - rest.dc()) * 2 >= most_dc:
                result.shown_by = "repeat"
                break
            yield from rest.watch()
        if result.shown_by:
            result.rise_dc = rise_dc
            yield "heater"
        # A cell in its holder takes about four windows to lose two thirds of its warmth.
        room_dc = rest.dc() - 3 * max(0, rest.cooled_dc)
        warming.followed_charge = at_once and (at_stop_dc - room_dc) * 100 >= most_dc * _OWN_WARMTH_PERCENT
        warming.start_from(room_dc)
        if step.channel.holder.cell:
            step.channel.holder.cell.warmed_on_charge = warming.followed_charge
    else:
        warming.start_from(rest.dc())
    if warming.pauses >= _MOST_PAUSES:
        result.rise_dc = rise_dc
        yield "warming"


def _of_overdue(step: Charging, limit: str) -> "Generator[str, None, None]":
    """`limit` is `stall`, `cv_time` or `excess_charge`. A large cell or a slow charger meets those too."""
    charger, verdict = step.charger, "cv_time" if limit == "stall" else limit
    # It has stood still for twice as long as any sound cell, where a charger can do no more for it.
    is_stuck = charger.stalled.stalls + charger.stalled.ms // STALLED_MS >= 2
    if is_stuck and charger.curve.end_mv >= NEARLY_FULL_MV:
        step.result.shown_by = "stall"
        yield verdict
    rest = _Rest(step)
    yield from rest.wait(MINUTE_MS)
    while rest.has_more_to_tell():
        yield from rest.watch()
    if rest.drains:
        yield verdict
    if limit != "stall":
        yield "timeout" if limit == "cv_time" else "over_rating"
