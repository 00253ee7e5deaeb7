"""Hazard: a switch that stays on, such as a welded relay. The board cannot then protect the cell.

The sign is a current while both switches are open. But a faulty sensor shows that too, so the voltage
is asked: a real current always moves it, down for the load and up for the charger. How far a sensor needs
that second opinion depends on its kind, and each kind has a subclass: a Hall sensor's is in `stuck_by_hall`,
and a pack's in `solar/checks`.
"""

from firmware.channel.check import SUSPECT, Check, Finding
from firmware.hal.current_sensor import CurrentSensor
from firmware.hal.sample import CHARGING, NO_CELL_MV, OPEN, Sample
from firmware.tables.lithium import MOVED_MV

_SAME_MA = 100  # a tenth of the load: a reading this near to what flowed before is that current, frozen


class StuckSwitch(Check):
    """The rule itself, which trusts the sensor. On a board without one, only the charger's pins tell."""

    ACTION = SUSPECT

    def __init__(self, sensor: CurrentSensor) -> None:
        self._sensor = sensor

    def update(self, sample: Sample) -> Finding | None:
        if sample.charger == CHARGING and sample.switch == OPEN and sample.is_settled:
            return Finding(self.ACTION, "charger_stuck", "pins")
        ma = self._stray_ma(sample)
        if not ma:
            return None
        fault = "load_stuck" if ma < 0 else "charger_stuck"
        return self._sensor_fault_instead(sample, ma) or Finding(self.ACTION, fault, "current")

    def _stray_ma(self, sample: Sample) -> int:
        """The current that seems to flow though both switches are open; 0 if there is none."""
        if sample.switch != OPEN or not sample.is_settled or sample.sensor_ma is None:
            return 0
        ma = (sample.clean_ma if sample.noise_ma else sample.sensor_ma) + self._zero_error_ma(sample)
        return (
            ma
            if abs(ma) > max(self._sensor.stray_ma, sample.noise_ma // 2) and sample.mv >= NO_CELL_MV
            else 0
        )

    def _zero_error_ma(self, sample: Sample) -> int:
        return 0

    def _sensor_fault_instead(self, sample: Sample, ma: int) -> Finding | None:
        """A finding against the sensor, if the voltage says that this current is not real."""
        return None


class StuckSwitchByShunt(StuckSwitch):
    """A shunt is believed, unless it has frozen at the current that flowed before."""

    def _zero_error_ma(self, sample: Sample) -> int:
        """Its true zero never moves. So it goes by the stored one, which wild readings cannot spoil."""
        return sample.zero_shift_ma

    def _sensor_fault_instead(self, sample: Sample, ma: int) -> Finding | None:
        has_not_changed = sample.flowed_ma and abs(ma - sample.flowed_ma) < _SAME_MA
        if has_not_changed and sample.answer_mv >= MOVED_MV:
            return Finding(SUSPECT, "sensor_current", "went_back")
        return None
