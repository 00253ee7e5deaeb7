"""Hazard: a switch that stays on, as a Hall sensor shows it. `stuck_switch` has the rule."""

from firmware.channel.check import DRIFT, Finding
from firmware.channel.checks.stuck_switch import StuckSwitch
from firmware.hal.sample import CHARGE, LOAD, NO_CELL_MV, OPEN, Sample
from firmware.tables.lithium import MOVED_MV

_ZERO_AT_BOOT_MA = 600  # its stored zero may be this far off, on another supply
_DRAINED_MV = 2 * MOVED_MV  # what a load takes off the best of cells, and more than one relaxes in seconds
_FED_PERCENT = 150  # of the load's drop: a cell gives back 100, and a charger adds about as much again


class StuckSwitchByHall(StuckSwitch):
    """A Hall sensor's zero jumps with its supply, so it is believed only if the voltage agrees."""

    # The voltage when the sensor last showed no current. It is 0 if the holder was empty then, and None
    # if that has not happened since the switch opened.
    _quiet_mv: int | None = None
    _before_closing_mv = 0
    _loaded_mv = _drop_mv = 0  # the lowest on the load, and how far that pulled it down at once

    def _stray_ma(self, sample: Sample) -> int:
        ma = super()._stray_ma(sample)
        if sample.switch != OPEN:
            self._quiet_mv, self._before_closing_mv = None, sample.before_mv
            if sample.switch == LOAD:
                lowest_mv = self._loaded_mv if sample.is_settled else sample.smooth_mv
                self._loaded_mv, self._drop_mv = min(lowest_mv, sample.smooth_mv), sample.answer_mv
        elif sample.is_settled and not ma:
            self._quiet_mv = sample.smooth_mv if sample.mv >= NO_CELL_MV else 0
        return ma

    def _sensor_fault_instead(self, sample: Sample, ma: int) -> Finding | None:
        if self._quiet_mv is not None:
            is_real = self._has_moved_the_voltage(sample.mv, ma, self._quiet_mv)
        elif sample.was == OPEN:  # no switch has moved since the boot, so there is no voltage to compare with
            is_real = abs(ma) > _ZERO_AT_BOOT_MA
        elif sample.was == CHARGE:
            is_real = self._outlasts_the_charge(sample, ma)
        else:
            is_real = self._outlasts_the_load(sample, ma)
        return None if is_real else Finding(DRIFT, "sensor_current", "unmoved")

    @staticmethod
    def _has_moved_the_voltage(mv: int, ma: int, quiet_mv: int) -> bool:
        """For a current that began at rest. One that began as a cell was put in is believed."""
        return quiet_mv < NO_CELL_MV or (mv - quiet_mv if ma > 0 else quiet_mv - mv) >= MOVED_MV

    def _outlasts_the_charge(self, sample: Sample, ma: int) -> bool:
        """After a charge the voltage falls, but to no lower than it began, unless something drains it."""
        has_not_fallen = sample.before_mv - sample.smooth_mv < MOVED_MV
        return has_not_fallen or ma < 0 and sample.mv < self._before_closing_mv - _DRAINED_MV

    def _outlasts_the_load(self, sample: Sample, ma: int) -> bool:
        """After the load the voltage rises, but by no more than it dropped, unless something feeds it."""
        has_not_risen = sample.smooth_mv - sample.before_mv < MOVED_MV
        fed_mv = self._loaded_mv + self._drop_mv * _FED_PERCENT // 100
        return has_not_risen or ma > 0 and sample.mv > fed_mv
