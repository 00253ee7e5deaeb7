"""Looks after a bench's holders: it names each cell that comes, and starts what `autostart` says."""

from firmware.bench.program import Request
from firmware.bench.tester import Tester
from firmware.channel.cell import Cell
from firmware.control.board import Board
from firmware.system.events import CELL
from firmware.tables.reasons import REJECTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# These faults leave with the cell: the first as the next one comes, and the rest if that starts by itself.
_VERDICTS = REJECTED + ("records_lost", "lfp")
_THE_CELLS_OWN = _VERDICTS + ("removed", "hot", "under_voltage", "timeout", "over_rating")


class Attendant:
    def __init__(self, board: Board) -> None:
        self._board = board
        self._inbox = board.events.inbox((CELL,))
        self._seen: dict[int, Cell | None] = {}
        self._clearing: list[Tester] = []  # they still show the rejection of a cell that has gone

    def controller_for(self, tester: Tester) -> "Callable[[], None]":
        """To follow every sample, ahead of the tester."""
        return lambda: self._notice(tester)

    def _notice(self, tester: Tester) -> None:
        channel = tester.channel
        cell = channel.holder.cell
        if cell and not cell.id:
            self._name(tester, cell)
        if cell is not self._seen.get(channel.number):
            self._seen[channel.number] = cell
            if cell and cell.id != tester.result.id:
                tester.unread = False
            if cell and not cell.is_back and channel.bms.fault in _VERDICTS:
                if cell.bar():  # it only may be the cell that this verdict was on
                    channel.supervisor.stop(cell.bar(), True)
                else:
                    self._clearing.append(tester)
            channel.events.post(CELL, tester)
        # The BMS clears nothing while a limit is still met: the last cell may have warmed the thermometer.
        if tester in self._clearing and (channel.bms.fault not in _VERDICTS or channel.bms.clear()):
            self._clearing.remove(tester)

    def _name(self, tester: Tester, cell: Cell) -> None:
        result, run = tester.result, tester.run
        if run and result.typed and result.found_mv is None and not tester.channel.bms.fault:
            cell.name(result.id)  # its id was typed as it went in
            return
        held = [each.channel.holder.cell_id() for each in self._board.testers]
        cell.name_afresh(tester.register.offer_id(tester.channel.settings["first_id"], held))
        if run and result.run and not result.id:  # it was started as the cell went in
            tester.register.reserve(cell.id)

    async def autostart(self) -> None:
        while True:
            await self._inbox.wait()
            while self._inbox.events:
                tester = self._inbox.events.pop(0)[1]
                if isinstance(tester, Tester) and _is_due(tester):
                    await self._start(tester)

    async def _start(self, tester: Tester) -> None:
        channel = tester.channel
        if channel.bms.fault in _THE_CELLS_OWN:
            channel.bms.clear()
        try:
            request = Request("sort" if channel.settings["autostart"] == 2 else "test")
            await self._board.start(tester, request, self._board.offs)
        except ValueError:
            pass  # the slot shows its fault, or its verdict


def _is_due(tester: Tester) -> bool:
    cell, idle = tester.channel.holder.cell, not tester.run and not tester.is_guided
    return bool(cell and cell.dropped_in and idle and tester.channel.settings["autostart"])
