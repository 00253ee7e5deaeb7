"""Hazard: a cell that heats itself, through a short inside it. It can catch fire.

The sign is a rise above the coolest that it has been. The sun does that too, so an inquiry finds out why.
"""

from firmware.channel.check import END, LOOK_AGAIN, Check, Finding
from firmware.channel.limit import Debounce
from firmware.channel.mean import Mean
from firmware.hal.sample import Sample

_TRICKLE_RISE_DC = 50  # a trickle has no power to warm a sound cell at all
_SECOND_TIME_PERCENT = 70  # of the limit: it has not quite cooled since the first
_OWN_HEAT_DC = 40  # a rise that may be the beginning of self-heating
_SAME_DC = 20  # the thermometer's tolerance
_NOT_YET_READ_DC = 10_000  # any reading is cooler


class Warming(Check):
    is_trickling = False  # the charger says so
    pauses = 0  # for an inquiry
    followed_charge = False  # at the last pause it cooled at once, and by nearly all that it had warmed

    def __init__(self, settings: dict[str, int]) -> None:
        self._settings = settings
        self._smooth_dc = Mean(16)
        self.rise_dc = 0
        self.start_from(_NOT_YET_READ_DC)

    def start_from(self, lowest_dc: int) -> None:
        self.lowest_dc, self._confirmed = lowest_dc, Debounce()
        self._smooth_dc.restart()

    def most_dc(self) -> int:
        most_dc = self._settings["rise_max_c"] * 10
        return min(most_dc, _TRICKLE_RISE_DC) if self.is_trickling else most_dc

    def update(self, sample: Sample) -> Finding | None:
        if sample.temp_dc is None or sample.clean_dc is None:
            return None
        self.lowest_dc = min(self.lowest_dc, self._smooth_dc.add(sample.clean_dc))
        self.rise_dc = (sample.clean_dc if sample.noise_dc else sample.temp_dc) - self.lowest_dc
        allowed_dc = self.most_dc() * (_SECOND_TIME_PERCENT if self.followed_charge else 100) // 100
        if self._confirmed.update(self.rise_dc - allowed_dc, sample.dt_ms):
            return Finding(END, "warming", "rise")
        return Finding(LOOK_AGAIN, "warming", "rise") if self._confirmed.pending else None

    def may_be_its_own(self, hot_dc: int) -> bool:
        """Whether the cell may have made itself this hot: it had been warming, and did not jump there."""
        dc = self._smooth_dc.value
        return hot_dc - dc < _SAME_DC and (self.pauses > 0 or dc - self.lowest_dc >= _OWN_HEAT_DC)

    def restore(self, lowest_dc: int, rise_dc: int, now_dc: int | None) -> None:
        """After a long power cut the room may be another, and the cell's warming is history."""
        if now_dc is not None and abs(now_dc - lowest_dc - rise_dc) <= _SAME_DC:
            self.lowest_dc = lowest_dc
