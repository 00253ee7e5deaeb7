"""Hazard: a voltage sensor that is stuck at one value, so that no limit of voltage would ever be met.

Any real current moves a cell's voltage as it starts, and again as it stops.
"""

from firmware.channel.check import SUSPECT, TRIP, Check, Finding
from firmware.hal.current_sensor import CurrentSensor
from firmware.hal.sample import CHARGE, OPEN, Sample
from firmware.tables.lithium import ALIVE_MV, MOVED_MV


class DeafVoltage(Check):
    def __init__(self, sensor: CurrentSensor) -> None:
        self._sensor = sensor
        self._has_judged_the_opening = False

    def update(self, sample: Sample) -> Finding | None:
        if not (sample.is_settled and sample.did_flow):
            return None
        if sample.switch != OPEN:
            # If a charge had stopped by itself, as when a cell goes open, the opening changes nothing.
            has_stopped = sample.switch == CHARGE and (sample.sensor_ma or 0) * 2 < sample.flowed_ma
            self._has_judged_the_opening = has_stopped
            if sample.answer_mv < MOVED_MV and abs(sample.smooth_mv - sample.before_mv) < ALIVE_MV:
                return Finding(SUSPECT, "sensor_voltage", "unmoved")
        elif not self._has_judged_the_opening and self._has_stopped(sample):
            self._has_judged_the_opening = True
            if abs(sample.answer_mv) + sample.doubt_mv() < ALIVE_MV:
                return Finding(TRIP, "sensor_voltage", "unmoved")
        return None

    def _has_stopped(self, sample: Sample) -> bool:
        """A current that goes on is `StuckSwitch`'s business."""
        most_ma = min(self._sensor.stray_ma, abs(sample.flowed_ma) // 2)
        return sample.sensor_ma is not None and abs(sample.clean_ma) < most_ma
