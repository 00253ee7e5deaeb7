"""Hazard: a heater that the thermometer hardly feels. All the current goes into heat, and none into charge.

In a sound charge the voltage rises, and after that the current falls. This needs no thermometer.
"""

from firmware.channel.check import END, Check, Finding
from firmware.channel.mean import Mean
from firmware.hal.sample import CHARGE, Sample
from firmware.tables.lithium import EMPTY_MV, NEARLY_FULL_MV

# Progress is either of these. In 867 laboratory charges, the longest time without it was 14 minutes.
_PROGRESS_MV, _PROGRESS_PERCENT = 8, 5
STALLED_MS = 1_200_000
_HEATS_MA = 140  # any less has too little power to make a cell hot
_STARTING_MS = 10_000  # after a pause, both move without any progress
_SETBACK_MV, _SETBACK_PERCENT = 30, 125  # a rest or a better contact has done this, and not the noise
_NOISE_SHARE = 8  # of a noisy sensor's band: what its zero may be off by after each pause


class StalledCharge(Check):
    ms = 0  # since the last progress
    stalls = 0
    _mark_mv = _mark_ma = 0

    def __init__(self) -> None:
        self._mv, self._ma = Mean(128), Mean(128)

    def update(self, sample: Sample) -> Finding | None:
        if sample.switch != CHARGE:
            return None
        self.ms += sample.dt_ms
        if sample.switch_ms < _STARTING_MS:
            return None
        mv, ma = self._mv.add(sample.clean_mv), self._ma.add(sample.smooth_ma)
        has_fallen = ma < self._mark_ma * (100 - _PROGRESS_PERCENT) // 100 - sample.noise_ma // _NOISE_SHARE
        cannot_tell = sample.sensor_ma is None and mv > NEARLY_FULL_MV  # there, only the current moves
        if mv >= self._mark_mv + _PROGRESS_MV or has_fallen or cannot_tell:
            self.ms, self._mark_mv, self._mark_ma = 0, mv, ma
        elif mv < self._mark_mv - _SETBACK_MV or ma * 100 > self._mark_ma * _SETBACK_PERCENT:
            self._mark_mv, self._mark_ma = mv, ma
        if self.ms < STALLED_MS or ma < _HEATS_MA or mv < EMPTY_MV:  # `FlatCell` times a trickle
            return None
        self.ms, self.stalls = 0, self.stalls + 1
        return Finding(END, "stall", "stall")

    def save(self) -> list:
        return [self.ms, self.stalls, self._mark_mv, self._mark_ma]

    def restore(self, saved: list) -> None:
        self.ms, self.stalls, self._mark_mv, self._mark_ma = saved
