"""Where the cells that a person takes out of a simulated board wait for their leak check."""

from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.slot import Slot
from cellbench.sim.models.solar import SolarSlot

_FETCHING_S = 6  # long enough for the board to know that the next cell is another
_WEEK_S, _STEP_S = 7 * 86_400, 60  # a cell's warmth cannot be followed in longer steps


class Shelf:
    def __init__(self, board: SimulatedBoard) -> None:
        self._board = board
        self._cells: list[Cell] = []

    def take_from(self, slot: Slot) -> None:
        if slot.cell and not isinstance(slot, SolarSlot):  # whose cells are welded in
            self._cells.append(slot.cell)
            slot.remove()
            self._board.run(_FETCHING_S)

    def put_back(self, slot: Slot) -> None:
        """The one that has waited longest."""
        if self._cells:
            cell = self._cells.pop(0)
            self.take_from(slot)
            slot.insert(cell)

    def wait_a_week(self) -> None:
        """As at a bench with no PC, the board is off meanwhile and cannot tell for how long."""
        for cell in self._cells:
            for _ in range(_WEEK_S // _STEP_S):
                cell.step(0.0, _STEP_S, self._board.slot.ambient_c)
        self._board.power_cycle()
