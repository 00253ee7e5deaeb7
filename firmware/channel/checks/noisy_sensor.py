"""Hazard: a sensor with more noise than filtering can mend. Hours later, it would end the test."""

from firmware.channel.check import HOLD, Check, Finding
from firmware.channel.limit import Debounce
from firmware.channel.noise import TestersMeter
from firmware.hal.sample import CHARGE, Sample

_OVER_PERCENT = 130  # of what the self-test allows, so that a bench which has passed that is not stopped
_CONFIRM_MS = 10_000  # longer than a cell takes to go in, or the measure of the noise to waver


class NoisySensor(Check):
    _fault = ""

    def __init__(self, meter: TestersMeter) -> None:
        self._meter = meter
        self._too_much = Debounce(_CONFIRM_MS)

    def update(self, sample: Sample) -> Finding | None:
        meter, too_much = self._meter, self._too_much
        if not (meter.is_noisy or too_much.pending or too_much.tripped):
            return None
        # A charger on a poor supply really does stutter, and the charge's own checks name that.
        current_percent = meter.current_noise.percent() if sample.switch != CHARGE else 0
        percent, fault = max(
            (meter.voltage_noise.percent(), "sensor_voltage"),
            (current_percent, "sensor_current"),
            (meter.temperature_noise.percent(), "sensor_temp"),
        )
        self._fault = fault if percent > _OVER_PERCENT else self._fault
        is_over = too_much.update(percent - _OVER_PERCENT, sample.dt_ms)
        return Finding(HOLD, self._fault, "noise") if is_over else None
