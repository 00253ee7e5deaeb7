"""The resistance in a cell's path, from how its voltage answers each time that a switch closes.

A contact and a cell both drop the voltage at once. Only a cell goes on sagging for the next seconds.
That is judged by the voltage alone: at a small current, a Hall sensor's noise is as large as the sag.
"""

from firmware.hal.sample import CHARGE, LOAD, Sample

HOPELESS_MOHM = 1000
FLAT_MV = 3450  # under this a sound cell's resistance climbs too, and its voltage runs away
KNEE_MV = 3550  # from here down a cell begins to do so, and rebounds far
MOVED_MV = 10  # the load on the best of cells moves the voltage twice as far
ALIVE_MV = 4  # and any real current this far
WATCH_MS = 20_000
MOST_TRIES_MS = 180_000  # by then the witness has tried a poor contact four times
_FIRST_MS = 400
_SAG_SHOWS_MS = 1200
_SETTLING_MS = 4000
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
        self._opened_mv = 0  # a moment after a charge has stopped

    def closed(self, switch: int, before_mv: int) -> None:
        self.switch, self.before_mv = switch, before_mv
        self.mohm = self.later_mohm = self.answer_mv = self._ms = self._open_ms = 0

    def is_poor(self, sample: Sample, lead_mohm: int) -> bool:
        """Follows the samples while the switch is closed. True once, if the load's path is in doubt."""
        if self._ms >= WATCH_MS:
            return False
        self._ms += sample.dt_ms
        mv, ma = abs(sample.smooth_mv - self.before_mv), abs(sample.smooth_ma)
        if ma >= _LEAST_MA or mv > _OPEN_CIRCUIT_MV:
            self.later_mohm = max(1, min(mv * 1000 // (ma or 1), _MOST_MOHM))
        if _FIRST_MS <= self._ms < _FIRST_MS + sample.dt_ms:
            self.mohm, self.answer_mv = self.later_mohm, mv
            if self.mohm:
                self.lowest_mohm = min(self.lowest_mohm or _MOST_MOHM, self.mohm)
        mohm, sag_mohm = self.lasting_mohm(), max(0, self.later_mohm - self.mohm)
        is_telling = self.before_mv >= FLAT_MV or mohm >= 2 * HOPELESS_MOHM
        if is_telling and self._ms >= _SAG_SHOWS_MS:
            self._note_sag(mv - self.answer_mv, self._ms)
        if mohm and _SAG_SHOWS_MS <= self._ms < _SAG_SHOWS_MS + sample.dt_ms and ma >= _EXACT_MA:
            self.known = [self.switch, mohm, sample.clean_dc or 0, self.before_mv]
        if self._ms < WATCH_MS or self.switch != LOAD or not is_telling:
            return False
        unexplained_mohm = min(mohm - self._sound_mohm, mohm - lead_mohm - _AT_ONCE_PER_SAG * sag_mohm)
        if mohm >= HOPELESS_MOHM or unexplained_mohm > _SPARE_MOHM:
            return True
        self._sound_mohm = max(self._sound_mohm, min(mohm, lead_mohm + _AT_ONCE_PER_SAG * sag_mohm))
        return False

    def settles(self, sample: Sample) -> None:
        """Follows the samples while it is open. A charger holds the voltage still, so a sag shows now."""
        if self.switch != CHARGE or self._open_ms >= _SAG_SHOWS_MS + _SETTLING_MS:
            return
        self._open_ms += sample.dt_ms
        if self._open_ms < _SAG_SHOWS_MS + sample.dt_ms:
            self._opened_mv = sample.smooth_mv
        elif self._open_ms >= _SAG_SHOWS_MS + _SETTLING_MS and sample.smooth_mv >= FLAT_MV:
            self._note_sag(self._opened_mv - sample.smooth_mv, _SETTLING_MS)

    def _note_sag(self, mv: int, ms: int) -> None:
        """A cell's voltage moves on by 1 % a second of what it moved at once."""
        if self.mohm and mv * 1000 >= self.answer_mv * (ms // 100):
            self._sagged_mohm = self.lasting_mohm()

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
