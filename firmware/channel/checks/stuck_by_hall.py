"""Hazard: a switch that stays on, as a Hall sensor shows it. `stuck_switch` has the rule."""

from firmware.channel.check import DRIFT, Finding
from firmware.channel.checks.stuck_switch import StuckSwitch
from firmware.hal.sample import CHARGE, NO_CELL_MV, OPEN, Sample
from firmware.tables.lithium import MOVED_MV

_ZERO_AT_BOOT_MA = 600  # its stored zero may be this far off, on another supply


class StuckSwitchByHall(StuckSwitch):
    """A Hall sensor's zero jumps with its supply, so it is believed only if the voltage agrees."""

    _quiet_mv: int | None = None  # when it last showed no current, since the switch opened
    _rested_mv = 0  # before the last switch closed

    def _stray_ma(self, sample: Sample) -> int:
        ma = super()._stray_ma(sample)
        if sample.switch != OPEN:
            self._quiet_mv, self._rested_mv = None, sample.before_mv
        elif sample.is_settled and not ma:
            self._quiet_mv = sample.smooth_mv if sample.mv >= NO_CELL_MV else 0
        return ma

    def _denial(self, sample: Sample, ma: int) -> Finding | None:
        if self._quiet_mv is not None:
            is_real = self._has_moved_the_voltage(sample.mv, ma, self._quiet_mv)
        elif sample.was == OPEN:  # no switch has moved since the boot, so there is no voltage to compare with
            is_real = abs(ma) > _ZERO_AT_BOOT_MA
        else:
            is_real = self._outlasts_its_switch(sample, ma)
        return None if is_real else Finding(DRIFT, "sensor_current", "unmoved")

    @staticmethod
    def _has_moved_the_voltage(mv: int, ma: int, quiet_mv: int) -> bool:
        """For a current that began at rest. One that began as a cell was put in is believed."""
        return quiet_mv < NO_CELL_MV or (mv - quiet_mv if ma > 0 else quiet_mv - mv) >= MOVED_MV

    def _outlasts_its_switch(self, sample: Sample, ma: int) -> bool:
        """For a current that has been there since the switch opened: the voltage has not gone back."""
        rise_mv = sample.smooth_mv - sample.before_mv
        if sample.was != CHARGE:
            return rise_mv < MOVED_MV
        # After a charge a cell rests no lower than before it, unless something drains it.
        is_drained = ma < 0 and sample.mv < self._rested_mv - 2 * MOVED_MV
        return -rise_mv < MOVED_MV or is_drained
