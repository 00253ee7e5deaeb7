"""The steps on the load: resistance and capacity."""

from firmware.bench import verdict
from firmware.bench.falls import Falls
from firmware.bench.steps.step import GO_ON, MINUTE_MS, NEXT, Step
from firmware.channel.contact import FLAT_MV, HOPELESS_MOHM, MOST_TRIES_MS
from firmware.channel.gauge import rest_permille
from firmware.channel.limit import Debounce
from firmware.channel.mean import Mean
from firmware.hal.sample import LOAD, NO_CELL_MV
from firmware.text.numbers import divide

_PULSE_MS = 20_000
_ERROR_PERCENT, _UNCALIBRATED_ERROR_PERCENT = 2, 8  # the second is of V/R, with a nominal resistor
_END_MS = 600  # the voltage at the end is its mean over this
_SPIKE_MV = 15
_TAP_SAMPLES = 8
_REBOUND_MS = 1000
_EMPTY_MV = 3300  # a cell that rests this low has under 5 % left
_SUDDEN_MV = 60
_SHIFT_MV = 12  # between two samples: no cell sags so fast, so the contact has moved


class Cutoff:
    """The end of a discharge, confirmed like any other limit."""

    def __init__(self, mv: int) -> None:
        self.mv = mv
        self.limit = Debounce()

    def reached(self, mv: int, dt_ms: int, loaded: bool) -> bool:
        # An empty holder is not a flat cell: the BMS names that.
        return self.limit.update(self.mv - mv, dt_ms, loaded and mv >= NO_CELL_MV)


class Loaded(Step):
    """A step on the load. Its charge and energy add to the result's."""

    falls: Falls | None = None  # while the first ten minutes from a rest are unbroken
    _cut_at_ma = 0  # the current at a cut-off that has yet to count
    _above_mv = 0  # the last voltage before it
    _is_retry = False

    def begin(self) -> None:
        self.cutoff = Cutoff(self.settings["cutoff_mv"])
        self.ma = self.sink_ma(self.settings.get("discharge_pct", 0))
        self._count(0, 0)

    def follow(self, step: Step) -> None:
        if isinstance(step, Loaded):
            self.falls = step.falls

    def drain(self) -> bool:
        """Keep the load on for one more sample; False at the cut-off, which the weakest cell decides."""
        channel = self.channel
        bms, gauge, sample, loaded = channel.bms, channel.gauge, channel.sample, channel.bms.switch == LOAD
        self._count(gauge.moved_uah, gauge.moved_uwh)
        if self.falls and self.falls.ms and loaded and sample.switch != LOAD:
            self.falls = None  # a pause has let the voltage recover
        if self.falls and loaded and bms.switch_ms:
            self.falls.add(sample.clean_mv, sample.ma, sample.dt_ms)
            if self.falls.done:
                self.falls.note(self.result)
                self.falls = None
        if self._cut_at_ma or self._is_cut():
            return self._may_hold_more()
        if self.cutoff.limit.pending:
            channel.wants_a_sample = True
        bms.ask(LOAD, self.ma)
        return True

    def _is_cut(self) -> bool:
        bms, sample, contact = self.channel.bms, self.channel.sample, self.channel.contact
        if sample.switch != LOAD:
            return False
        if sample.low_mv >= self.cutoff.mv:
            self._above_mv = sample.clean_mv
        elif self._is_retry and contact.before_mv >= FLAT_MV and contact.lasting_mohm() >= HOPELESS_MOHM:
            return False  # it is far from empty, and must show how it sags. `under_mv` still guards it
        opened_first = sample.low_mv < self.cutoff.mv and bms.switch != LOAD
        if not (self.cutoff.reached(sample.low_mv, sample.dt_ms, True) or opened_first):
            return False
        bms.release()
        self._cut_at_ma = max(1, -sample.ma)
        return True

    def _may_hold_more(self) -> bool:
        """A cut-off counts only if the voltage sank to it by itself, and the cell then rests as if empty."""
        channel, cutoff_mv = self.channel, self.cutoff.mv
        if channel.slot.charger_ma:  # a pack has no holder
            if channel.bms.switch_ms < _REBOUND_MS:
                return True
            cell, contact, rest_mv = channel.holder.cell, channel.contact, channel.sample.smooth_mv
            mohm = contact.lowest_mohm if cell and cell.anyway else contact.own_mohm()
            own_mv = cutoff_mv + self._cut_at_ma * mohm * 3 // 2000
            is_empty = rest_mv <= _EMPTY_MV or rest_permille(rest_mv) <= rest_permille(own_mv) + 15
            if not is_empty or self._above_mv > cutoff_mv + _SUDDEN_MV:
                channel.witness.doubt(channel, "contact")
                self.cutoff, self._cut_at_ma, self._above_mv, self._is_retry = Cutoff(cutoff_mv), 0, 0, True
                return True
        self.result.cutoff_mv = cutoff_mv
        return False

    def _count(self, into_uah: int, into_uwh: int) -> None:
        result = self.result
        result.uah, result.uwh = (result.uah or 0) - into_uah, (result.uwh or 0) - into_uwh


class Resistance(Loaded):
    """Hohmann's method: the fall in voltage over 20 s of load, divided by the mean current.

    The load stays on, so that the discharge which follows is one unbroken curve.
    """

    name = "resistance"
    _is_broken = False

    def begin(self) -> None:
        super().begin()
        channel, sample = self.channel, self.channel.sample
        self.ma = self.sink_ma(self.result.ir_pct or self.settings.get("ir_pct", 0))
        self._rest_mv = sample.smooth_mv
        self._rest_uv = channel.meter.raw_mv.thousandths()
        self._end_uv = self._end_count = 0
        # A tap is noisy, so each cell's voltage is a mean too.
        self._cells = [(Mean(_TAP_SAMPLES), Mean(_TAP_SAMPLES)) for _ in sample.cells_mv]
        self._soc = channel.gauge.soc()
        self._dc = sample.clean_dc
        self._on_ms = self._ma_ms = self._last_mv = self._shift_mv = 0

    def follow(self, step: Step) -> None:
        self.falls = Falls()

    def restore(self, saved: list) -> None:
        super().restore(saved)
        self._rest_mv = 0  # the cell is no longer rested, so there will be no value

    def update(self) -> str:
        bms, sample = self.channel.bms, self.channel.sample
        for index in range(len(self._cells)):
            self._cells[index][bms.switch == LOAD].add(sample.cells_mv[index])
        if self._cells and not self._cells[0][0].settled():
            return GO_ON
        if sample.switch == LOAD:
            self._follow_contact()
        if bms.switch == LOAD and bms.switch_ms:
            self._on_ms += sample.dt_ms
            self._ma_ms -= sample.ma * sample.dt_ms
            if self._on_ms > _PULSE_MS - _END_MS and abs(sample.mv - sample.clean_mv) < _SPIKE_MV:
                self._end_uv += sample.uv
                self._end_count += 1
        if not self._rest_mv or not self.drain():
            return NEXT if self._rest_mv or self.channel.slot.charger_ma else "interrupted"
        if self._last_mv and bms.switch != LOAD or self._is_broken:
            return self._without_a_value()
        if self._on_ms < _PULSE_MS or not self._end_count:
            return GO_ON
        if abs(self._shift_mv) > _SHIFT_MV:
            return self._without_a_value()
        self._note(max(1, divide(self._ma_ms, self._on_ms)))
        return NEXT

    def left_s(self) -> int:
        return max(0, _PULSE_MS - self._on_ms) // 1000

    def _follow_contact(self) -> None:
        mv = self.channel.sample.clean_mv
        if self._on_ms > 1000 and abs(mv - self._last_mv) > _SHIFT_MV and self.channel.slot.charger_ma:
            self._shift_mv += mv - self._last_mv
        self._last_mv = mv

    def _without_a_value(self) -> str:
        """A test goes on. IR has nothing else to do, and stays until the witness has had its say."""
        self.falls, self._is_broken, contact = None, True, self.channel.contact
        if self.result.program != "ir":
            return NEXT
        if not self.channel.slot.charger_ma:  # a pack has no holder
            return "interrupted"
        is_sound = contact.lasting_mohm() < HOPELESS_MOHM and self.channel.bms.switch == LOAD
        return "contact" if is_sound and contact.mohm or self.ms > MOST_TRIES_MS else GO_ON

    def _note(self, ma: int) -> None:
        sample, result = self.channel.sample, self.result
        lead_mohm = self.channel.calibration.values["lead_mohm"]
        fall_uv = (self._rest_uv - self._end_uv // self._end_count) * sample.mv // max(1, sample.uv // 1000)
        result.mohm = max(0, divide(fall_uv, ma) - lead_mohm)
        result.lead_mohm, result.ir_s, result.ir_ma = lead_mohm, _PULSE_MS // 1000, ma
        result.ir_mv, result.ir_soc, result.ir_dc = self._rest_mv, self._soc, self._dc
        if sample.cells_mv:
            falls_uv = [rest.thousandths() - loaded.thousandths() for rest, loaded in self._cells]
            result.cells_mohm = "/".join(str(divide(uv, ma)) for uv in falls_uv)


class Discharge(Loaded):
    name = "discharge"
    limit_min = 0  # in place of the setting
    percent = 0  # of C, likewise

    def update(self) -> str:
        channel, result = self.channel, self.result
        if not result.cutoff_mv and self.drain():
            limit_min = self.limit_min or self.settings["discharge_max_min"]
            return "timeout" if self.ms > limit_min * MINUTE_MS else GO_ON
        if verdict.unbalanced(result):
            return "mismatch"
        channel.gauge.mark_empty(self.moved_mah() if result.full_by else 0)
        return NEXT

    def note_capacity(self) -> None:
        result, mah = self.result, self.moved_mah()
        is_exact = result.calibrated or self.channel.slot.shunt_uohm
        result.capacity_mah, result.capacity_by = mah, "discharge"
        result.error_mah = divide(mah * (_ERROR_PERCENT if is_exact else _UNCALIBRATED_ERROR_PERCENT), 100)

    def moved_mah(self) -> int:
        return divide(self.result.uah or 0, 1000)

    def left_s(self) -> int:
        """By the rating at first; once the voltage has fallen, by what this cell gave per point."""
        sample, gauge = self.channel.sample, self.channel.gauge
        ma = self.ma or max(100, sample.smooth_mv * 1000 // self.channel.calibration.values["load_mohm"])
        left_mah = gauge.capacity_mah * gauge.soc() // 100
        if self.result.mohm is not None:
            sag_mv = ma * (self.result.mohm + (self.result.lead_mohm or 0)) * 3 // 2000
            permille = rest_permille(sample.smooth_mv + sag_mv)
            if permille < 800:
                left_mah = self.moved_mah() * permille // (1000 - permille)
        return max(60, left_mah * 3600 // ma)
