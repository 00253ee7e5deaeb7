"""Hazard: a charger that is too strong for a small cell. It plates lithium, which can later grow a short.

Only the cell's own rating is evidence. The board's setting may be meant for another cell, and only warns.
"""

from firmware.bench.result import Result
from firmware.channel.charge_rate import ChargeRate
from firmware.channel.check import END, Check, Finding
from firmware.channel.limit import Debounce
from firmware.hal.sample import CHARGE, Sample
from firmware.tables.lithium import is_too_strong

_CONFIRM_MS = 10_000  # longer than any spike, and too short to do harm
_READS_HIGH_PERCENT, _READS_HIGH_MA = 105, 50  # what a sound sensor may, by its gain and by its zero


class StrongCharger(Check):
    """By the profile, before any switch closes; and by the sensor, if the charger gives more than that."""

    def __init__(self, rate: ChargeRate, settings: dict[str, int], result: Result) -> None:
        self._rate = rate
        self._settings = settings
        self._result = result
        self._measured = Debounce(_CONFIRM_MS)

    def update(self, sample: Sample) -> Finding | None:
        rated_mah = self._settings["rated_mah"]
        if self._result.rated_by == "setting":
            return None
        if self._rate.is_too_strong_for(rated_mah):
            return Finding(END, "too_strong", "rating")
        least_ma = (sample.smooth_ma - _READS_HIGH_MA) * 100 // _READS_HIGH_PERCENT
        is_over = is_too_strong(least_ma, rated_mah)
        if self._measured.update(1 if is_over else 0, sample.dt_ms, sample.switch == CHARGE):
            return Finding(END, "too_strong", "current")
        return None
