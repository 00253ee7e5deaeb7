"""A charge current that can be lowered. It is trimmed until the sensor reads what was asked for."""

from firmware.channel.bms import Bms
from firmware.channel.charge_rate import ChargeRate
from firmware.channel.limit import Debounce
from firmware.channel.mean import Mean
from firmware.hal.sample import CHARGE, Sample
from firmware.hal.slot import Slot
from firmware.tables.lithium import EMPTY_MV, LAST_CHARGE_PERCENT, NEARLY_FULL_MV

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Levels of the PWM, in thousandths of 3.3 V, for 1820 ohms and a silicon diode.
_BITES = 485  # the diode begins to conduct against the 1 V of PROG
_PER_AMP = 460  # each amp less takes this much more
_HOLDS = 400  # too low for that. But as PROG falls, it keeps it above where the chip would end the charge
_MOST_TRIM = 130  # for a charger that is 15 % off, and a diode that is 0.15 V off
_LEAST_MA = 100  # any less is near the trickle, which cannot be lowered
_LEAST_END_MA, _LEAST_HALL_END_MA = 20, 100  # what a shunt and a Hall sensor can tell from nothing
_NONE_MA, _NONE_MS = 10, 200  # it trickles, which the throttle stops altogether; or the holder is empty
_TRICKLE_MA = 200  # more than any
_SETTLE_MS = 250  # the filter and the sensor have followed by then
_STEADY_MS = 10_000  # and the trim has found its level by then
_IGNORED_MS, _IGNORED_PERCENT = 2000, 115  # with all the trim used up, no sound throttle is this far off


class SettableRate(ChargeRate):
    _wanted_ma = _trim = 0
    _is_held = False  # the throttle is at work

    def __init__(self, slot: Slot, bms: Bms, sample: Sample, set_level: "Callable[[int], None]") -> None:
        super().__init__(slot.charger_ma)
        self._bms, self._sample, self._set_level = bms, sample, set_level
        self._least_end_ma = _LEAST_END_MA if slot.current_sensor.is_exact else _LEAST_HALL_END_MA
        self._none, self._ignored, self._mean_ma = Debounce(_NONE_MS), Debounce(_IGNORED_MS), Mean(64)

    def is_too_strong_for(self, rated_mah: int) -> bool:
        return self.is_ignored and super().is_too_strong_for(rated_mah)

    def plan(self, rated_mah: int, percents: tuple[int, int]) -> tuple[int, int]:
        ma = min(max(rated_mah * percents[0] // 100, _LEAST_MA), self.charger_ma)
        if ma == self.charger_ma and not percents[1]:
            return ma, 0
        end_ma = rated_mah * percents[1] // 100 or ma * LAST_CHARGE_PERCENT // 100
        return ma, max(end_ma, self._least_end_ma)

    def ask(self, ma: int) -> None:
        if not ma:  # the next charge finds out afresh, since the wire may have been mended
            self.is_ignored, self._ignored, self._trim = False, Debounce(_IGNORED_MS), 0
            self.steady_ma, self._mean_ma = 0, Mean(64)
        self._wanted_ma = ma

    def update(self) -> None:
        """Follows every sample."""
        sample, level = self._sample, 0
        if sample.switch != CHARGE:
            self._is_held = sample.clean_mv >= EMPTY_MV  # so it will not trickle
        elif self._wanted_ma and sample.switch_ms >= _SETTLE_MS:
            self._follow(sample)
        if self._wanted_ma and self._is_held:
            level = _HOLDS  # before the charger comes on too, or it would end a tail at once
            if self._bms.switch == CHARGE and self._wanted_ma < self.charger_ma:
                level = _BITES + (self.charger_ma - self._wanted_ma) * _PER_AMP // 1000 + self._trim
        self._set_level(min(level, 1000))

    def _follow(self, sample: Sample) -> None:
        ma = sample.sensor_ma or 0
        if sample.switch_ms > _STEADY_MS:
            self.steady_ma = max(self.steady_ma, self._mean_ma.add(sample.smooth_ma))
        if self._none.update(_NONE_MA - ma, sample.dt_ms, self._is_held):
            self._is_held, self._none = False, Debounce(_NONE_MS)
            self._trim = min(0, self._trim)  # in case that was what stopped it
        elif not self._is_held:
            self._is_held = ma > _TRICKLE_MA
        elif self._wanted_ma < self.charger_ma:
            excess_ma = ma - self._wanted_ma
            if excess_ma > 0 or sample.clean_mv < NEARLY_FULL_MV:  # at the top, it falls by itself
                self._trim = max(
                    -_MOST_TRIM, min(self._trim + (excess_ma * _PER_AMP + 1500) // 3000, _MOST_TRIM)
                )
            is_off = sample.smooth_ma * 100 > self._wanted_ma * _IGNORED_PERCENT and self._trim == _MOST_TRIM
            self.is_ignored = self._ignored.update(int(is_off), sample.dt_ms) or self.is_ignored
