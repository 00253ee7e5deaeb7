"""Notices a sensor that gives a believable value, but always the same one."""

from firmware.channel.mean import Mean
from firmware.hal.sample import Sample

_SAME_MS = 900_000
_STILL_DC = 2
_HEAVY_MA = 600
_LIGHT_MA = 250
_EACH_MS = 1_200_000
_STILL_MV = 6
_TAPER_MA = 100
_STILL_UAH = 400_000  # 7 % of the largest cell, and more than the ADC's widest code can hide
_CONSTANT_VOLTAGE_MV = 4100


class Frozen:
    """Any of three signs will do:

    - the temperature has no noise at all, for 15 minutes of current;
    - it is the same through 20 minutes of heavy current as through 20 minutes without;
    - the voltage stands still while 400 mAh flow.
    """

    def __init__(self) -> None:
        self._smooth_dc = Mean(64)
        self._last_dc = self._level_dc = self._level_mv = self._level_ma = 0
        self._same_ms = self._heavy_ms = self._light_ms = self._uah = 0

    def update(self, sample: Sample, moved_uah: int) -> bool:
        if self._voltage(sample, moved_uah) or self._temperature(sample):
            self._same_ms = self._heavy_ms = self._light_ms = self._uah = 0
            return True
        return False

    def _voltage(self, sample: Sample, moved_uah: int) -> bool:
        mv = sample.smooth_mv
        # A voltage that is being held shows in a current that tapers.
        held = (
            abs(sample.smooth_ma - self._level_ma) > _TAPER_MA or mv > _CONSTANT_VOLTAGE_MV and moved_uah > 0
        )
        if abs(mv - self._level_mv) > _STILL_MV or held:
            self._level_mv, self._level_ma, self._uah = mv, sample.smooth_ma, 0
        self._uah += moved_uah
        return abs(self._uah) > _STILL_UAH

    def _temperature(self, sample: Sample) -> bool:
        if sample.temp_dc is None or sample.clean_dc is None:
            return False
        ma, dt_ms = abs(sample.smooth_ma), sample.dt_ms
        if sample.temp_dc != self._last_dc:
            self._last_dc, self._same_ms = sample.temp_dc, 0
        elif ma:
            self._same_ms += dt_ms
        dc = self._smooth_dc.add(sample.clean_dc)
        if abs(dc - self._level_dc) >= _STILL_DC:
            self._level_dc, self._heavy_ms, self._light_ms = dc, 0, 0
        if ma > _HEAVY_MA:
            self._heavy_ms = min(self._heavy_ms + dt_ms, _EACH_MS)
        elif ma < _LIGHT_MA:
            self._light_ms = min(self._light_ms + dt_ms, _EACH_MS)
        return self._same_ms > _SAME_MS or self._heavy_ms == self._light_ms == _EACH_MS
