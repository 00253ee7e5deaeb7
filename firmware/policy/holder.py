"""Notices a cell coming and going, so that no result mixes two cells."""

from firmware.policy.limit import Limit
from firmware.policy.sample import NO_CELL_MV, OPEN, Sample

_JUMP_MV = 200
_SETTLED_MS = 1000  # after a switch moves, the voltage jumps by itself
_STEADY_MS = 1000
_GONE_MS = 400


class Cell:
    """What is known of a cell for as long as it stays in the holder."""

    def __init__(self, found_mv: int) -> None:
        self.found_mv = found_mv
        self.id = ""


class Holder:
    """An emptied holder does not read zero at once: the charger's capacitor takes seconds to
    drain. So a jump that no switch explains also means that the cell has gone.
    """

    def __init__(self) -> None:
        self.cell: Cell | None = None
        self._level_mv = 0
        self._steady_ms = 0
        self._gone = Limit(0, _GONE_MS)

    def update(self, sample: Sample, switch: int, switch_ms: int) -> None:
        mv = sample.clean_mv
        jumped = abs(mv - self._level_mv) > _JUMP_MV
        if self.cell is None:
            if jumped or mv < NO_CELL_MV or switch != OPEN:
                self._level_mv = mv
                self._steady_ms = 0
            else:
                self._steady_ms += sample.dt_ms
                if self._steady_ms >= _STEADY_MS:
                    self.cell = Cell(sample.smooth_mv)
                    self._gone = Limit(0, _GONE_MS)
            return
        if switch != OPEN or switch_ms < _SETTLED_MS:
            self._level_mv = mv
            jumped = False
        elif not jumped:
            self._level_mv += (mv - self._level_mv) // 4
        if self._gone.update(1 if jumped or mv < NO_CELL_MV else 0, sample.dt_ms):
            self.cell = None
            self._steady_ms = 0
