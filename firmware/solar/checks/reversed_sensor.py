"""Hazard: a pack's current sensor that is the wrong way round. The gauge would count backwards."""

from firmware.channel.check import DISTRUST, HOLD, Finding
from firmware.channel.checks.reversed_sensor import ReversedSensor
from firmware.channel.limit import Debounce
from firmware.hal.sample import Sample

_BACKWARDS_MA = 200  # more than the controller's own draw, and a Hall sensor's noise
_CONFIRM_MS = 3000  # two of a sleeping light's samples


class ReversedPackSensor(ReversedSensor):
    """A pack's voltage may hardly answer a switch, so the direction of the current has to do."""

    def __init__(self) -> None:
        super().__init__(_BACKWARDS_MA, _BACKWARDS_MA)
        self._confirmed = Debounce(_CONFIRM_MS)

    def update(self, sample: Sample) -> Finding | None:
        is_backwards = self._is_backwards(sample, sample.sensor_ma or 0)
        if self._confirmed.update(1 if is_backwards else 0, sample.dt_ms):
            return Finding(HOLD, "sensor_reversed", "backwards")
        return Finding(DISTRUST, "sensor_current", "backwards") if is_backwards else None
