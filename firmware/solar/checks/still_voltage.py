"""Hazard: a pack's voltage sensor, or one of its taps, that freezes. No cell's limit would be met.

A flat curve or a fading sun can hold the voltage still too. So the switch is held open, until it moves.
"""

from firmware.channel.check import TRIP, Finding
from firmware.channel.checks.still_voltage import StillVoltage
from firmware.hal.sample import CHARGE, OPEN, Sample
from firmware.solar.checks.pack import Pack

_NOISE_MV = 2  # of the first tap, and 1 more for each above it
# How much of the capacity may pass without a move.
_LEAST_PERMILLE = 10  # Li-ion moves by several millivolts in that
_MOST_PERMILLE = 160  # LFP's plateau does in that, and so does a pack that the charger holds
_SUSPECT_PERMILLE = 2  # after it has once failed to answer
_WEAK_PERMILLE = 50  # under C/40, which is too little for an opening to show
_HELD_MV = 50  # this near to full, it is the charger that holds it still
_ANSWER_MS = 30_000  # even LFP has relaxed by some millivolts by then


class StillPackVoltage(StillVoltage):
    def __init__(self, pack: Pack) -> None:
        self._pack = pack
        self.is_suspect = False  # until it moves
        self.is_asking = False  # the switch is to be held open
        self._levels_mv: list[int] = []
        self._moved: list[bool] = []
        self._permille = _LEAST_PERMILLE
        self._asked_ms = 0

    def update(self, sample: Sample) -> Finding | None:
        uah = self._uah
        finding = super().update(sample)
        if sample.switch == OPEN and self._uah:  # the controller's own draw does not count
            self._uah = uah
        if finding:
            self.is_asking, self._uah, self._asked_ms = True, 0, 0
        elif self.is_asking:
            self._asked_ms += sample.dt_ms
            if self._asked_ms >= _ANSWER_MS:
                self.is_suspect, self.is_asking = True, False
                return Finding(TRIP, "sensor_voltage", "still")
        return finding

    def _has_moved(self, sample: Sample) -> bool:
        """Every tap has, since the last time that this was so."""
        taps_mv = self._pack.taps_mv or [sample.mv]
        for index, level_mv in enumerate(self._levels_mv):
            if abs(taps_mv[index] - level_mv) >= _NOISE_MV + index:
                self._moved[index] = True
        if not all(self._moved):
            return False
        if self.is_asking:  # it is such a pack, so it is asked less often
            self._permille = min(self._permille * 2, _MOST_PERMILLE)
        self._levels_mv, self._moved = taps_mv[:], [False] * len(taps_mv)
        self.is_suspect = self.is_asking = False
        return True

    def _is_overdue(self, sample: Sample, uah: int) -> bool:
        if self.is_asking or sample.switch == OPEN:
            return False
        return uah >= self._pack.capacity_mah * self._allowed_permille(sample)

    def _allowed_permille(self, sample: Sample) -> int:
        pack = self._pack
        if abs(sample.ma) * 40 < pack.capacity_mah:
            return max(self._permille, _WEAK_PERMILLE)
        if self.is_suspect:
            return _SUSPECT_PERMILLE
        if sample.switch == CHARGE and sample.high_mv > pack.settings["full_mv"] - _HELD_MV:
            return _MOST_PERMILLE
        return _LEAST_PERMILLE if pack.is_steep(sample) else self._permille
