"""The resistance in a cell's path, from how its voltage answers each time that a switch closes.

A contact and a cell both drop the voltage at once. Only a cell goes on sagging for the next seconds.
A contact that wavers can mimic that, and so can a Hall sensor's noise. So a cell is condemned only by how its
voltage creeps back once the switch has opened, when neither has any say.
"""

from firmware.hal.sample import LOAD, Sample

HOPELESS_MOHM = 1000
FLAT_MV = 3450  # under this a sound cell's resistance climbs too, and its voltage runs away
KNEE_MV = 3550  # from here down a cell begins to do so, and rebounds far
MOVED_MV = 10  # the load on the best of cells moves the voltage twice as far
ALIVE_MV = 4  # and any real current this far
WATCH_MS = 20_000
MOST_TRIES_MS = 180_000  # by then the witness has tried a poor contact four times
_FIRST_MS = 400
_SAG_SHOWS_MS = 1200
_CREPT_MS = 5200  # after an opening; the creep counts from _SAG_SHOWS_MS
_SAG_BUILDS_MS = 12_000
_CREEP_PERCENT = 4  # of its drop at once, a cell gives back at least so much of a sag that has built up
_LEAST_MA = 120
_EXACT_MA = 400
_OPEN_CIRCUIT_MV = 500
_MOST_MOHM = 99_999
_SPARE_MOHM = 120  # this much more in the holder costs under 4 % of a capacity
_USUAL_MOHM = 75
_AT_ONCE_PER_SAG = 4  # a cell's own drop is up to this many times its sag over the next 20 s


class Contact:
    """One for each cell. Resistances include the holder's."""

    def __init__(self) -> None:
        self.switch = self.before_mv = 0  # the last to close, and the voltage just before
        self.mohm = 0  # at once, when it did; 0 while that is not known
        self.later_mohm = 0  # up to 20 s after
        self.lowest_mohm = 0  # of all the closings
        # Of the last closing that lasted: the switch, resistance, temperature, and the voltage before it.
        self.known: list[int] = []
        self.answer_mv = 0  # how far the voltage moved then
        self._sound_mohm = _USUAL_MOHM  # so much has been put down to the cell and a sound holder
        self._sagged_mohm = 0  # of a closing after which it sagged like a cell of that resistance
        self._ms = self._open_ms = 0
        self._flowed_ms = 0  # of all the closings, since the sag of one lingers into the next
        self._opened_mv = 0  # a moment after the switch has opened

    def closed(self, switch: int, before_mv: int) -> None:
        self.switch, self.before_mv = switch, before_mv
        self.mohm = self.later_mohm = self.answer_mv = self._ms = self._open_ms = 0

    def is_poor(self, sample: Sample, lead_mohm: int) -> bool:
        """Follows the samples while the switch is closed. True once, if the load's path is in doubt."""
        if self._ms >= WATCH_MS:
            return False
        self._ms += sample.dt_ms
        self._measure(sample)
        return self._ms >= WATCH_MS and self.switch == LOAD and self._is_unexplained(lead_mohm)

    def _measure(self, sample: Sample) -> None:
        mv, ma = abs(sample.smooth_mv - self.before_mv), abs(sample.smooth_ma)
        if ma >= _LEAST_MA or mv > _OPEN_CIRCUIT_MV:
            self.later_mohm = max(1, min(mv * 1000 // (ma or 1), _MOST_MOHM))
        if self.later_mohm:
            self._flowed_ms += sample.dt_ms
        if _FIRST_MS <= self._ms < _FIRST_MS + sample.dt_ms:
            self.mohm, self.answer_mv = self.later_mohm, mv
            if self.mohm:
                self.lowest_mohm = min(self.lowest_mohm or _MOST_MOHM, self.mohm)
        if _SAG_SHOWS_MS <= self._ms < _SAG_SHOWS_MS + sample.dt_ms and ma >= _EXACT_MA:
            self.known = [self.switch, self.lasting_mohm(), sample.clean_dc or 0, self.before_mv]

    def _is_unexplained(self, lead_mohm: int) -> bool:
        mohm, sag_mohm = self.lasting_mohm(), max(0, self.later_mohm - self.mohm)
        if self.before_mv < FLAT_MV and mohm < 2 * HOPELESS_MOHM:
            return False
        unexplained_mohm = min(mohm - self._sound_mohm, mohm - lead_mohm - _AT_ONCE_PER_SAG * sag_mohm)
        if mohm >= HOPELESS_MOHM or unexplained_mohm > _SPARE_MOHM:
            return True
        self._sound_mohm = max(self._sound_mohm, min(mohm, lead_mohm + _AT_ONCE_PER_SAG * sag_mohm))
        return False

    def settles(self, sample: Sample) -> None:
        """Follows the samples once the switch has opened, and notes whether the cell had sagged."""
        if self._open_ms >= _CREPT_MS or not self.mohm:
            return
        self._open_ms += sample.dt_ms
        if self._open_ms < _SAG_SHOWS_MS + sample.dt_ms:
            self._opened_mv = sample.smooth_mv
        elif self._open_ms >= _CREPT_MS and self._has_crept_back(sample.smooth_mv):
            self._sagged_mohm = self.lasting_mohm()

    def _has_crept_back(self, mv: int) -> bool:
        if self.switch == LOAD:
            crept_mv, rested_mv = mv - self._opened_mv, self.before_mv
        else:
            crept_mv, rested_mv = self._opened_mv - mv, mv
        built_mv = self.answer_mv * min(self._flowed_ms, _SAG_BUILDS_MS) // _SAG_BUILDS_MS
        least_mv = max(MOVED_MV, built_mv * _CREEP_PERCENT // 100)
        most_mv = self.answer_mv // 4  # more is a cell that has lost touch
        return least_mv <= crept_mv <= most_mv and rested_mv >= FLAT_MV

    def lasting_mohm(self) -> int:
        """Without what a falter added at either end."""
        return min(self.mohm or self.later_mohm, self.later_mohm)

    def own_mohm(self) -> int:
        """What can be put down to the cell and a sound holder, with what it has sagged so far."""
        is_watching = self.mohm and self._ms < WATCH_MS
        return self._sound_mohm + (max(0, self.later_mohm - self.mohm) if is_watching else 0)

    def is_the_cells(self) -> bool:
        """The load finds a hopeless resistance, and it has behaved like a cell's."""
        mohm = self.lasting_mohm()
        return self.switch == LOAD and mohm >= HOPELESS_MOHM and abs(self._sagged_mohm - mohm) * 3 <= mohm
