"""Hazard: a thermometer that gives a believable value, but always the same one. A heater would go unseen."""

from firmware.channel.check import TRIP, Check, Finding
from firmware.channel.mean import Mean
from firmware.hal.sample import Sample

_STILL_DC = 2  # a mean of 64 readings has less noise than this
_NO_NOISE_MS = 900_000  # a sound one's last digit flickers many times a minute
_HEAVY_MA = 600  # warms any cell by more than _STILL_DC
_LIGHT_MA = 250  # lets it cool again
_EACH_MS = 1_200_000  # a cell in its holder takes about this long to do either


class StillTemperature(Check):
    """What a tester's and a light's check share: whether the temperature has left its level."""

    def __init__(self) -> None:
        self._smooth_dc = Mean(64)
        self._level_dc = 0

    def _has_moved(self, dc: int) -> bool:
        if abs(self._smooth_dc.add(dc) - self._level_dc) < _STILL_DC:
            return False
        self._level_dc = self._smooth_dc.value
        return True


class FrozenThermometer(StillTemperature):
    """Either sign will do:

    - the temperature has no noise at all, for 15 minutes of current;
    - it is the same through 20 minutes of heavy current as through 20 minutes without.
    """

    _last_dc = _no_noise_ms = _heavy_ms = _light_ms = 0

    def update(self, sample: Sample) -> Finding | None:
        if sample.temp_dc is None or sample.clean_dc is None:
            return None
        ma, dt_ms = abs(sample.smooth_ma), sample.dt_ms
        if sample.temp_dc != self._last_dc:
            self._last_dc, self._no_noise_ms = sample.temp_dc, 0
        elif ma:
            self._no_noise_ms += dt_ms
        if self._has_moved(sample.clean_dc):
            self._heavy_ms = self._light_ms = 0
        if ma > _HEAVY_MA:
            self._heavy_ms = min(self._heavy_ms + dt_ms, _EACH_MS)
        elif ma < _LIGHT_MA:
            self._light_ms = min(self._light_ms + dt_ms, _EACH_MS)
        if self._no_noise_ms > _NO_NOISE_MS or self._heavy_ms == self._light_ms == _EACH_MS:
            self._no_noise_ms = self._heavy_ms = self._light_ms = 0
            return Finding(TRIP, "sensor_frozen", "still")
        return None
