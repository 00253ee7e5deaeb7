"""Hazard: a shorted lamp. Its current is beyond the sensor's range, so it looks like a failed sensor.

But a sensor that has failed stays so, while this one reads again as soon as the switch has opened.
"""

from firmware.channel.check import HOLD, Check, Finding
from firmware.hal.sample import OPEN, Sample


class ShortCircuit(Check):
    _blind_samples = 0  # in a row, with a switch closed

    def is_possible(self) -> bool:
        """The next sample will tell. One alone may be a glitch on the bus."""
        return self._blind_samples > 1

    def update(self, sample: Sample) -> Finding | None:
        reads_again = sample.switch == OPEN and self.is_possible() and sample.sensor_ma is not None
        is_blind = sample.switch != OPEN and sample.failed == "sensor_current"
        self._blind_samples = self._blind_samples + 1 if is_blind else 0
        return Finding(HOLD, "over_current", "range") if reads_again else None
