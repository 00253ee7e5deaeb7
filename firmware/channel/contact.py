"""The resistance in a cell's path, from how its voltage answers each time that a switch closes.

A contact that wavers can mimic a cell's sag, and so can a Hall sensor's noise. So a cell is condemned only
by how its voltage creeps back once the switch has opened, when neither has any say.
"""

from firmware.channel.check import Check
from firmware.hal.sample import LOAD, OPEN, SETTLE_MS, Sample
from firmware.tables.lithium import FLAT_MV, HOPELESS_MOHM, MOVED_MV, USUAL_MOHM

WATCH_MS = 20_000  # as long as a resistance pulse
MOST_TRIES_MS = 180_000  # by then the supervisor has tried a poor contact four times
_SAG_SHOWS_MS = 1200  # the filters have settled, so what moves from now on is the cell
_CREPT_MS = 5200  # after an opening: four seconds of creep
_SAG_BUILDS_MS = 12_000  # of current, for a cell's sag to build up
_CREEP_PERCENT = 4  # of its drop at once, a cell gives back at least so much of a sag that has built up
_LEAST_MA = 120  # a trickle, which still gives a rough resistance
_EXACT_MA = 400  # enough to know the cell again by it
_OPEN_CIRCUIT_MV = 500  # a drop that tells of a broken path, even with no current to divide by
_MOST_MOHM = 99_999  # stands for that


class Contact(Check):
    """One for each cell. Resistances include the holder's."""

    def __init__(self) -> None:
        self.switch = self.before_mv = 0  # the last to close, and the voltage just before
        self.mohm = 0  # at once, when it did; 0 while that is not known
        self.later_mohm = 0  # up to 20 s after
        self.lowest_mohm = 0  # of all the closings
        # Of the last closing that lasted: the switch, resistance, temperature, and the voltage before it.
        self.known: list[int] = []
        self.answer_mv = 0  # how far the voltage moved then
        self.sound_mohm = USUAL_MOHM  # so much has been put down to the cell and a sound holder
        self._sagged_mohm = 0  # of a closing after which it sagged like a cell of that resistance
        self._ms = self._open_ms = 0
        self._has_answered = False
        self._flowed_ms = 0  # of all the closings, since the sag of one lingers into the next
        self._opened_mv = 0  # a moment after the switch has opened

    def follow(self, sample: Sample) -> bool:
        """True once for each closing, when it has been watched for WATCH_MS."""
        if sample.switch == OPEN:
            self._watch_the_creep(sample)
            return False
        if sample.has_just_moved:
            self.switch, self.before_mv = sample.switch, sample.before_mv
            self.mohm = self.later_mohm = self.answer_mv = self._ms = self._open_ms = 0
            self._has_answered = False
        if self._ms >= WATCH_MS:
            return False
        self._ms += sample.dt_ms
        self._measure(sample)
        return self._ms >= WATCH_MS

    def lasting_mohm(self) -> int:
        """Without what a falter added at either end."""
        return min(self.mohm or self.later_mohm, self.later_mohm)

    def own_mohm(self) -> int:
        """What can be put down to the cell and a sound holder, with what it has sagged so far."""
        is_watching = self.mohm and self._ms < WATCH_MS
        return self.sound_mohm + (max(0, self.later_mohm - self.mohm) if is_watching else 0)

    def is_the_cells(self) -> bool:
        """The load finds a hopeless resistance, and one within a third of it has crept back like a cell."""
        mohm = self.lasting_mohm()
        return self.switch == LOAD and mohm >= HOPELESS_MOHM and abs(self._sagged_mohm - mohm) * 3 <= mohm

    def _measure(self, sample: Sample) -> None:
        mv, ma = abs(sample.smooth_mv - self.before_mv), abs(sample.smooth_ma)
        if ma >= _LEAST_MA or mv > _OPEN_CIRCUIT_MV:
            self.later_mohm = max(1, min(mv * 1000 // (ma or 1), _MOST_MOHM))
        if self.later_mohm:
            self._flowed_ms += sample.dt_ms
        if SETTLE_MS <= self._ms and not self._has_answered:
            self._has_answered = self._ms >= sample.answered_ms()
            self.mohm, self.answer_mv = self.later_mohm, mv
            if self.mohm and self._has_answered:
                self.lowest_mohm = min(self.lowest_mohm or _MOST_MOHM, self.mohm)
        if _SAG_SHOWS_MS <= self._ms < _SAG_SHOWS_MS + sample.dt_ms and ma >= _EXACT_MA:
            self.known = [self.switch, self.lasting_mohm(), sample.clean_dc or 0, self.before_mv]

    def _watch_the_creep(self, sample: Sample) -> None:
        if self._open_ms >= _CREPT_MS or not self.mohm:
            return
        self._open_ms += sample.dt_ms
        if self._open_ms < _SAG_SHOWS_MS + sample.dt_ms:
            self._opened_mv = sample.smooth_mv
        elif self._open_ms >= _CREPT_MS and self._has_crept_back(sample.smooth_mv, sample.doubt_mv()):
            self._sagged_mohm = self.lasting_mohm()

    def _has_crept_back(self, mv: int, doubt_mv: int) -> bool:
        if self.switch == LOAD:
            crept_mv, rested_mv = mv - self._opened_mv, self.before_mv
        else:
            crept_mv, rested_mv = self._opened_mv - mv, mv
        built_mv = self.answer_mv * min(self._flowed_ms, _SAG_BUILDS_MS) // _SAG_BUILDS_MS
        least_mv = max(MOVED_MV, built_mv * _CREEP_PERCENT // 100) + doubt_mv
        most_mv = self.answer_mv // 4  # more is a cell that has lost touch
        return least_mv <= crept_mv <= most_mv and rested_mv >= FLAT_MV
