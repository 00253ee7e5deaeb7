"""A solar light's programs. In the test of its whole pack, the sun fills it and the lamp drains it."""

from firmware.bench.program import Program
from firmware.bench.steps.check import AsFound
from firmware.bench.steps.discharge import Discharge
from firmware.bench.steps.resistance import PULSE_MS, Resistance
from firmware.bench.steps.settle import Settle
from firmware.bench.steps.step import GO_ON, MINUTE_MS, NEXT, Step
from firmware.bench.traits import BRINGS_DOWN, CAPACITY, CHARGES, RESISTANCE
from firmware.channel.channel import Channel
from firmware.channel.limit import Debounce
from firmware.channel.mean import Mean, Median
from firmware.hal.sample import CHARGE, LOAD, MOST_LEAD_MOHM
from firmware.tables.lithium import rest_permille
from firmware.tables.reasons import Refused
from firmware.text.numbers import divide

_HOUR_MS = 60 * MINUTE_MS
_LONGEST_MIN = 5 * 24 * 60  # for one step, in dull weather
_REST_MS = 10 * MINUTE_MS  # for the groups' voltages to settle
_PASSING = ("hot", "cold", "over_voltage")  # the BMS holds the switch open for as long as they last
_TOP_MARGIN_MV = 20  # under the over-voltage limit
_CREEPS_MV, _AT_ONCE_MS = 30, 10_000  # a few times a tap's noise; and a charger's start, with some to spare
_TOP_PAUSE_MS = 30_000  # longer than what makes a reading wild
_TAPERED_MS = 10 * MINUTE_MS  # longer than a cloud
_RISING_MV = 3  # more than a tap's noise
_LEAST_PERCENT = 2  # of the capacity, in a day
_LEAST_LAMP_MA = 30  # more than the controller's own draw
_SUDDEN_MV = 250  # no group falls this far in 1 % of its discharge
_DIP_PAUSE_MS, _MOST_DIPS = 15_000, 3  # for a weld or a tap wire that falters
_REBOUND_MV = 250  # what the lamp may take off the voltage as it comes on
_SAME_PACK_MV = 200  # a group moves less than this in a power cut
_TAP_SAMPLES = 8  # a tap is noisy, so each group's voltage is a mean
_ALIKE_PERCENT = 97  # nearer than this, rest voltages cannot rank two groups


class _Progress:
    """A step may wait for the sun, or for a frost to pass, but not for ever."""

    def __init__(self, ms: int) -> None:
        self._ms, self._level = ms, 0

    def has_stalled(self, ms: int, level: int, least_rise: int) -> bool:
        if level >= self._level + least_rise:
            self._ms, self._level = ms, level
        return ms - self._ms > 24 * _HOUR_MS


class _Top:
    """A full group creeps up to its limit, or is back there at once. One wild reading does neither."""

    def __init__(self) -> None:
        self._limit, self._median_mv = Debounce(), Median()
        self._below_mv, self._since_ms = 0, _AT_ONCE_MS

    def is_reached(self, channel: Channel) -> bool:
        """For each sample. After a reading that may be wild, it pauses the charge and looks again."""
        sample, top_mv = channel.sample, channel.settings["over_mv"] - _TOP_MARGIN_MV
        is_over = self._limit.update(sample.high_mv - top_mv, sample.dt_ms)
        if sample.switch == CHARGE and (is_over or channel.bms.fault == "over_voltage"):
            if self._below_mv >= top_mv - _CREEPS_MV or self._since_ms < _AT_ONCE_MS:
                return True
            self._limit, self._since_ms = Debounce(), 0
            channel.bms.pause(_TOP_PAUSE_MS)
        elif sample.switch == CHARGE and sample.high_mv < top_mv:
            self._below_mv = self._median_mv.add(sample.high_mv)
            self._since_ms = min(self._since_ms + sample.dt_ms, _AT_ONCE_MS)
        if self._limit.pending:
            channel.supervisor.wants_a_sample = True
        return False


class _Groups:
    """Each group's voltage at rest and on the lamp, for its resistance."""

    def __init__(self, count: int) -> None:
        self._means = [(Mean(_TAP_SAMPLES), Mean(_TAP_SAMPLES)) for _ in range(count)]

    def add(self, cells_mv: list[int], is_loaded: bool) -> None:
        for (rested, loaded), mv in zip(self._means, cells_mv):
            (loaded if is_loaded else rested).add(mv)

    def are_rested(self) -> bool:
        """Their voltages at rest are known well enough."""
        return not self._means or self._means[0][0].settled()

    def mohm(self, ma: int) -> str:
        falls_uv = [rested.thousandths() - loaded.thousandths() for rested, loaded in self._means]
        return "/".join(str(divide(uv, ma)) for uv in falls_uv)


class _PackStep(Step):
    def begin(self) -> None:
        self.full_mv: list[int] = []  # each group's, rested after the charge
        self.progress = _Progress(self.ms)
        self._is_another_pack = False
        self.result.groups = len(self.channel.meter.taps_mv) or 1

    def follow(self, step: Step) -> None:
        if isinstance(step, _PackStep):
            self.full_mv = step.full_mv

    def update(self) -> str:
        self.channel.may_sleep = True
        if self.ms > _LONGEST_MIN * MINUTE_MS:
            return "timeout"
        return "interrupted" if self._is_another_pack else self.work()

    def work(self) -> str:
        raise NotImplementedError

    def faulted(self, fault: str) -> str:
        return GO_ON if fault in _PASSING else fault

    def save(self) -> list:
        sample = self.channel.sample
        return [self.ms, self.uah, self.full_mv, sample.low_mv, sample.smooth_ma]

    def restore(self, saved: list) -> None:
        self.ms, self.uah, self.full_mv = int(saved[0]), int(saved[1]), [int(mv) for mv in saved[2]]
        self.progress = _Progress(self.ms)
        rise_mv = self.channel.sample.low_mv - int(saved[3])
        # The switches are open now, so what the current dropped along the lead is gone.
        drop_mv = -int(saved[4] if len(saved) > 4 else 0) * MOST_LEAD_MOHM // 1000
        lowest_mv, highest_mv = min(0, drop_mv) - _SAME_PACK_MV, max(0, drop_mv) + _SAME_PACK_MV
        self._is_another_pack = not lowest_mv <= rise_mv <= highest_mv


class Fill(_PackStep):
    """Until the highest group is at its limit, or the charger has tapered off. It may take days."""

    name = "charge"

    def begin(self) -> None:
        super().begin()
        self._top = _Top()
        self._peak_mv = self._tapered_ms = self._failed_ms = 0
        if not self.settings["chemistry"] and not self.result.resumed:
            self.result.from_soc = rest_permille(self.channel.sample.high_mv) // 10

    def faulted(self, fault: str) -> str:
        """A reading may be so wild that it is taken for a failed sensor. Only one that stays so is."""
        if fault != "sensor_voltage":
            return super().faulted(fault)
        self._failed_ms += self.channel.sample.dt_ms * bool(self.channel.sample.failed)
        return fault if self._failed_ms > _TOP_PAUSE_MS else GO_ON

    def work(self) -> str:
        channel = self.channel
        self._failed_ms *= bool(channel.bms.fault)
        self.result.full_by = "" if channel.sample.failed else self._full_by(channel)
        if self.result.full_by:
            channel.bms.release()
            self.result.in_mah = max(0, self.uah) // 1000
            return NEXT
        channel.bms.ask(CHARGE)
        # By the voltage near rest. The count would take making up for each night's draw as progress.
        rest_mv = channel.sample.high_mv * self._is_tail()
        is_stalled = self.progress.has_stalled(self.ms, rest_mv, 2 * _RISING_MV)
        return channel.bms.fault or "no_charge" if is_stalled else GO_ON

    def _is_tail(self) -> bool:
        return self.channel.sample.smooth_ma * 20 < self.channel.gauge.capacity_mah

    def left_s(self) -> int:
        gauge = self.channel.gauge
        ma = max(self.channel.sample.smooth_ma, gauge.capacity_mah // 50)
        return max(60, gauge.capacity_mah * (100 - gauge.soc()) * 36 // ma)

    def _full_by(self, channel: Channel) -> str:
        sample = channel.sample
        if self._top.is_reached(channel):
            return "voltage"
        # A weak sun gives little current too, but then the voltage goes on rising.
        is_tail = sample.high_mv >= self.settings["full_mv"] and self._is_tail()
        if not is_tail or sample.high_mv >= self._peak_mv + _RISING_MV:
            self._peak_mv, self._tapered_ms = sample.high_mv, 0
        elif sample.switch == CHARGE:
            self._tapered_ms += sample.dt_ms
        return "taper" if self._tapered_ms >= _TAPERED_MS else ""


class Relax(_PackStep):
    name = "rest"

    def work(self) -> str:
        if self.ms < _REST_MS:
            return GO_ON
        self.rested(self.channel.sample.cells_mv[:])
        return NEXT

    def rested(self, cells_mv: list[int]) -> None:
        self.full_mv = cells_mv

    def left_s(self) -> int:
        return max(0, _REST_MS - self.ms) // 1000


class _Lamp(Discharge):
    def _may_hold_more(self) -> bool:
        return False  # a pack has no holder that could have faltered

    def note_capacity(self) -> None:
        """A pack's is what it gives within its own limits, which is the count."""


class Drain(_PackStep):
    """Through the lamp, until the lowest group is at the cut-off. The gauge starts from what that gave."""

    name = "discharge"

    def begin(self) -> None:
        super().begin()
        self._load = _Lamp(self.sheet)
        self._dips = self._noted_uah = 0
        self._earlier_mv = self._noted_mv = self.channel.sample.low_mv - _REBOUND_MV
        self._groups: _Groups | None = None  # until their resistance is known, or cannot be

    def follow(self, step: Step) -> None:
        super().follow(step)
        self._groups = _Groups(self.result.groups or 1)

    def _take_the_pulse(self, groups: _Groups) -> None:
        """The first 20 s from the rest are Hohmann's pulse."""
        sample, bms = self.channel.sample, self.channel.bms
        self.channel.may_sleep = False
        groups.add(sample.cells_mv or [sample.mv], sample.switch == LOAD)
        if bms.fault or sample.switch == LOAD != bms.switch:
            self._groups = None
        elif sample.switch == LOAD and bms.switch_ms >= PULSE_MS:
            ma = divide(-self.uah * 3600, bms.switch_ms)
            self.result.cells_mohm, self._groups = groups.mohm(ma) if ma >= _LEAST_LAMP_MA else "", None

    def work(self) -> str:
        channel, result, groups = self.channel, self.result, self._groups
        if groups:
            self._take_the_pulse(groups)
            if not groups.are_rested():
                return GO_ON
        sample, bms, cutoff_mv = channel.sample, channel.bms, self.settings["cutoff_mv"]
        if sample.switch == LOAD and sample.low_mv >= cutoff_mv and -self.uah * 199 >= self._noted_uah * 200:
            self._earlier_mv, self._noted_mv, self._noted_uah = self._noted_mv, sample.low_mv, -self.uah
        if self._load.drain():
            if bms.switch == LOAD and bms.switch_ms > MINUTE_MS and -sample.smooth_ma < _LEAST_LAMP_MA:
                return "no_lamp"
            least_uah = channel.gauge.capacity_mah * 10 * _LEAST_PERCENT
            return (
                bms.fault or "no_lamp" if self.progress.has_stalled(self.ms, -self.uah, least_uah) else GO_ON
            )
        if self._earlier_mv > cutoff_mv + _SUDDEN_MV:  # it fell there, where an empty group sinks
            result.cutoff_mv, self._dips = None, self._dips + 1
            self._load = _Lamp(self.sheet)
            bms.pause(_DIP_PAUSE_MS * self._dips)
            return "sudden_fall" if self._dips > _MOST_DIPS else GO_ON
        if sample.cells_mv:
            result.weakest = result.ended_by = sample.cells_mv.index(sample.low_mv) + 1
        return self._load.update()  # which compares the charge out with the charge in

    def moved_mah(self) -> int:
        return self._load.moved_mah()

    def left_s(self) -> int:
        gauge = self.channel.gauge
        return max(60, gauge.capacity_mah * gauge.soc() * 36 // max(100, -self.channel.sample.smooth_ma))


class Compare(Relax):
    """The group that was empty first may only have been behind. The weakest one has moved furthest."""

    def rested(self, cells_mv: list[int]) -> None:
        result = self.result
        if self.settings["chemistry"] or not result.weakest or len(cells_mv) != len(self.full_mv):
            return  # LFP's curve is too flat to tell
        first = result.weakest - 1
        cells_mv[first] = self.settings["cutoff_mv"]
        used = [max(1, rest_permille(full) - rest_permille(mv)) for full, mv in zip(self.full_mv, cells_mv)]
        result.cells_mah = "/".join(str((self.sheet.given_uah or 0) // permille) for permille in used)
        if used[first] * 100 < max(used) * _ALIKE_PERCENT:
            result.weakest = used.index(max(used)) + 1


class PackResistance(Resistance):
    """Of the whole pack, and of each group."""

    def begin(self) -> None:
        super().begin()
        self._groups = _Groups(len(self.channel.sample.cells_mv))

    def update(self) -> str:
        self._groups.add(self.channel.sample.cells_mv, self.channel.bms.switch == LOAD)
        if not self._groups.are_rested():
            return GO_ON
        return super().update() if self._rest_mv else "interrupted"

    def _may_hold_more(self) -> bool:
        return False

    def _has_shifted(self) -> bool:
        return False

    def _without_a_value(self) -> str:
        return "interrupted"

    def _note(self, ma: int) -> None:
        super()._note(ma)
        self.result.cells_mohm = self._groups.mohm(ma)


PROGRAMS: dict[str, tuple[tuple[type[Step], ...], int]] = {
    "test": ((Fill, Relax, Drain, Compare), CHARGES | CAPACITY),
    "ir": ((AsFound, Settle, PackResistance), RESISTANCE | BRINGS_DOWN),
}


def program(name: str) -> Program:
    if name not in PROGRAMS:
        raise Refused("cannot_resolve" if name == "gitt" else "not_a_bench")
    return Program(name, *PROGRAMS[name])
