"""What a charge would still have put in, had it gone on as far as a datasheet's does.

A TP4056 stops at about 130 mA, and a datasheet at 50. A sound cell then lacks 1 %, but a worn or a cold one
up to 12 %. In the tail of a charge the current falls in step with the charge that goes in, so the last
stretch that was seen tells what the rest would take.
"""

from firmware.channel.mean import Mean
from firmware.hal.sample import FULL, Sample
from firmware.tables.lithium import CHARGER_MV, FULL_MA, NEARLY_FULL_MV

_STARTING_MS = 5000  # after a pause the current is higher for a while
_FROM_PERCENT = 230  # of the current at which the charger stops: near enough to be like what follows
_LEAST_FALL_PERCENT = 30  # of that stretch's first current, or a sensor's zero would count for too much
_STOPPED_PERCENT = 70  # of the mean: no tail falls so fast, so the charger has stopped
_SLOWS_PERCENT = 125  # laboratory tails took this much more than their last stretch foretold


class ChargeTail:
    _from_ma = _from_uah = _uah = 0

    def __init__(self, last_ma: int) -> None:
        """`last_ma` is where the charge should stop."""
        self._last_ma = last_ma
        self._ma, self._mv = Mean(32), Mean(64)

    def add(self, sample: Sample, taken_uah: int) -> None:
        """For each sample with the charger on."""
        if sample.switch_ms < _STARTING_MS or sample.smooth_mv < NEARLY_FULL_MV or sample.sensor_ma is None:
            return
        if sample.charger == FULL or sample.smooth_ma * 100 < self._ma.value * _STOPPED_PERCENT:
            return
        ma, self._uah = self._ma.add(sample.smooth_ma), taken_uah
        self._mv.add(sample.clean_mv)
        if ma * 100 > self._last_ma * _FROM_PERCENT:
            self._from_ma, self._from_uah = ma, taken_uah

    def last_ma(self) -> int:
        """That flowed before the end."""
        return self._ma.value

    def missing(self, path_mohm: int) -> list[int]:
        """The mAh that are missing by the current, and the mV by which the charger is low; [] if unknown.

        `path_mohm` lies between the charger and where the voltage is read.
        """
        ma = self._ma.value
        if (self._from_ma - ma) * 100 <= self._from_ma * _LEAST_FALL_PERCENT:
            return []
        mah = (
            (self._uah - self._from_uah) * max(0, ma - FULL_MA) // (self._from_ma - ma) // 10 * _SLOWS_PERCENT
        )
        return [mah // 10_000, CHARGER_MV - self._mv.value - (ma - FULL_MA) * path_mohm // 1000]
