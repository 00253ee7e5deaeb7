"""Notices a cell coming and going, so that no result mixes two cells, and knows one that comes back."""

from firmware.channel.cell import MAY_BE_BARRED, Cell
from firmware.channel.limit import Debounce
from firmware.hal.sample import FLOATS_FROM_MV, FLOATS_TO_MV, NO_CELL_MV, OPEN, Sample
from firmware.tables.lithium import KNEE_MV

_JUMP_MV = 200  # with the switches open, no cell moves this far between two samples
_SETTLED_MS = 1000  # after a switch moves, the voltage jumps by itself
_FALLEN_MS = 300  # but it falls for no longer than this
_STEADY_MS = 1000  # a hand has let go of the cell by then
_GONE_MS = 600  # any shorter, and a contact has faltered

# How long the holder waits for the cell that it had.
_AFTER_A_RESET_MS = 6000  # the boot, and a steady reading
_RESEATED_MS = 5000  # nobody fetches another cell this fast
_ASKED_BACK_MS = 600_000  # time to clean the contacts

# Where its voltage may then be.
_RELAXING_MS = 900_000  # after a current, the voltage goes on moving back for this long
_REBOUNDS_MS = 30_000  # and for this long, by more than _SAME_MV while it is seated again
_MOST_REBOUND_MV = 600  # of an empty cell
_MOST_DROP_MV = 400  # any more is a contact's, and not the cell's
_SLACK_MV = 35  # noise, and what it moves between two saves
_SAME_MV = 25  # noise alone


class Holder:
    """An emptied holder does not read zero at once: the charger's capacitor takes seconds to
    drain. So a jump that no switch explains also means that the cell has gone.
    """

    def __init__(self, may_float: bool = False) -> None:
        self.cell: Cell | None = None
        self.may_float = may_float  # until it has been seen to read zero when empty
        self.expected: list | None = None  # the cell that it had, as `describe` gives it
        self.asks_for_it_back = False  # the board has told its user to seat the cell again
        self._was_reset = True  # since it last held a cell
        self._away_ms = self._noted_ms = 0
        self._has_floated = self._was_empty = self._has_read = False
        self._open_mv = self._ma = self._level_mv = self._steady_ms = 0
        self._mohm = 100
        self._recent = self._earlier = (0, 0)  # where the cell would rest, noted a second apart
        self._gone = Debounce(_GONE_MS)

    def is_empty(self, mv: int) -> bool:
        return mv < NO_CELL_MV or self.may_float and FLOATS_FROM_MV <= mv <= FLOATS_TO_MV

    def cell_id(self) -> str:
        """Of the cell that it holds, or is waiting for; or ""."""
        return self.cell.id if self.cell else self.expected[0] if self.expected else ""

    def update(self, sample: Sample) -> None:
        mv, is_open = sample.clean_mv, sample.switch == OPEN
        jumped = abs(mv - self._level_mv) > _JUMP_MV
        self._follow_the_current(sample)
        if self.cell is None:
            self._wait_for_a_cell(sample, jumped or not is_open)
            return
        # An emptied holder falls; a spent cell that comes off the load rises, and for longer.
        if not is_open or sample.switch_ms < (_SETTLED_MS if mv > self._level_mv else _FALLEN_MS):
            self._level_mv = mv
            jumped = False
        elif not jumped:
            self._level_mv += (mv - self._level_mv) // 4
        if self._gone.update(1 if jumped or self.is_empty(mv) else 0, sample.dt_ms):
            self._lose(self.cell)
        elif not self._gone.pending:
            self._note_where_it_would_rest(sample)

    def describe(self, sample: Sample, switch: int, switch_ms: int, busy: bool) -> list | None:
        """The cell's id, its voltage as found, the range in which it would rest, and its memory.

        `busy`: a switch may close before this is asked again.
        """
        if not self.cell:
            return self.expected if self._was_reset else None
        mv, drop_mv = sample.smooth_mv, self._drop_mv()
        if switch != OPEN and switch_ms:
            # The drop across the resistance goes at once, and up to twice as much again in time.
            near_mv, far_mv, slack_mv = mv - min(0, drop_mv) // 4, mv - drop_mv * 3, _SLACK_MV
        else:
            near_mv, far_mv = mv, mv - (drop_mv * 2 if switch_ms < _RELAXING_MS else 0)
            slack_mv = _SLACK_MV * (3 if busy else 1)
        knee_mv = _rebound_mv(mv)
        lowest_mv = min(near_mv, far_mv) - slack_mv - knee_mv // (4 if drop_mv < 0 else 2)
        cell, highest_mv = self.cell, max(near_mv, far_mv) + slack_mv + knee_mv
        # A bar on its record is the id's, which may have been mistyped. It must not become this cell's own.
        barred = cell.barred or MAY_BE_BARRED * bool(cell.bar())
        return [cell.id, cell.found_mv, lowest_mv, highest_mv, barred] + cell.remembered()[1:]

    def _drop_mv(self) -> int:
        """Across the cell's resistance, at the last current. It is negative for the load."""
        return max(-_MOST_DROP_MV, min(self._ma * self._mohm // 1000, _MOST_DROP_MV))

    def _follow_the_current(self, sample: Sample) -> None:
        if sample.switch == OPEN:
            self._open_mv = sample.smooth_mv
        else:
            self._ma = sample.smooth_ma
            if sample.switch_ms <= _SETTLED_MS:
                self._mohm = max(50, abs(sample.smooth_mv - self._open_mv) * 1000 // max(100, abs(self._ma)))

    def _note_where_it_would_rest(self, sample: Sample) -> None:
        """The older of two notes counts, since the newer may be of a cell that is on its way out."""
        self._noted_ms += sample.dt_ms
        if self._noted_ms < _STEADY_MS:
            return
        near_mv = far_mv = sample.smooth_mv
        drop_mv = self._drop_mv()
        if sample.switch != OPEN:  # its drop goes at once, and as much again within minutes
            near_mv, far_mv = near_mv - drop_mv * 3 // 4, far_mv - drop_mv * 2
        if drop_mv < 0 and (sample.switch != OPEN or sample.switch_ms < _REBOUNDS_MS):
            far_mv += _rebound_mv(sample.smooth_mv) // 2
        self._noted_ms, self._earlier, self._recent = 0, self._recent, (near_mv, far_mv)

    def _lose(self, cell: Cell) -> None:
        lowest_mv, highest_mv = min(self._earlier) - _SAME_MV, max(self._earlier) + _SAME_MV
        self.expected = [cell.id, cell.found_mv, lowest_mv, highest_mv] + cell.remembered()
        self.cell, self._steady_ms, self._away_ms = None, 0, 0

    def _wait_for_a_cell(self, sample: Sample, unsettled: bool) -> None:
        if self.expected:
            self._away_ms += sample.dt_ms
            if self._away_ms > self._patience_ms():
                self.expected = None
        mv, reads = sample.clean_mv, self._has_read and not sample.failed
        empty, self._has_read = self.is_empty(mv), not sample.failed
        self._was_empty = self._was_empty or empty and reads
        if unsettled or empty != self.is_empty(self._level_mv):
            self._level_mv, self._steady_ms = mv, 0
        elif self._steady_ms + sample.dt_ms < _STEADY_MS:
            self._steady_ms += sample.dt_ms
        elif not empty:
            self._receive(sample.smooth_mv)
        elif reads and not self._has_floated:
            self.may_float = self._has_floated = mv >= NO_CELL_MV

    def _patience_ms(self) -> int:
        if self._was_reset:
            return _AFTER_A_RESET_MS
        return _ASKED_BACK_MS if self.asks_for_it_back else _RESEATED_MS

    def _receive(self, mv: int) -> None:
        """One that comes back is a new `Cell` all the same, so that no measurement goes on with it."""
        cell, expected = Cell(mv), self.expected
        if expected and expected[2] <= mv <= expected[3]:
            cell.found_mv = expected[1]
            cell.recall(expected[0], expected[4:])
        else:
            self._ma = 0
            if self._was_reset and expected and mv < expected[2] and any(expected[4:5]):
                cell.barred = MAY_BE_BARRED  # a heater drains itself, and nobody saw it leave
        cell.dropped_in, self.cell, self.expected = self._was_empty, cell, None
        self._was_empty = self._was_reset = self.asks_for_it_back = False
        self._gone, self._recent, self._earlier = Debounce(_GONE_MS), (mv, mv), (mv, mv)


def _rebound_mv(mv: int) -> int:
    """The most that a cell in the knee of its curve comes back, beyond its drop."""
    return min(max(0, KNEE_MV - mv), _MOST_REBOUND_MV)
