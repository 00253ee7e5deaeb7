"""Hazard: a pack's thermometer that freezes, so that it would be charged in a frost."""

from firmware.channel.check import WARN, Finding
from firmware.channel.checks.frozen_thermometer import StillTemperature
from firmware.hal.sample import Sample

_STILL_MS = 48 * 3_600_000  # outdoors, two days never pass at one temperature


class FrozenPackThermometer(StillTemperature):
    """In a cellar they may, so this is only a warning."""

    _ms = 0

    def update(self, sample: Sample) -> Finding | None:
        has_moved = sample.clean_dc is None or self._has_moved(sample.clean_dc)
        self._ms = 0 if has_moved else min(self._ms + sample.dt_ms, _STILL_MS)
        return Finding(WARN, "sensor_frozen", "still") if self._ms == _STILL_MS else None
