"""Looks after a bench's holders: it names each cell that comes, and starts what `autostart` says."""

from firmware.bench.register import Register
from firmware.bench.tester import Tester
from firmware.channel.holder import Cell
from firmware.system.events import CELL, Events
from firmware.system.overlay import overlay
from firmware.tables.reasons import REJECTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# These faults leave with the cell.
_THE_CELLS_OWN = REJECTED + ("removed", "hot", "under_voltage", "timeout", "over_rating")


class Attendant:
    def __init__(self, register: Register, events: Events) -> None:
        self._register = register
        self._inbox = events.inbox((CELL,))
        self._seen: dict[int, Cell | None] = {}

    def follower_for(self, tester: Tester) -> "Callable[[], None]":
        """To follow every sample, ahead of the tester."""
        return lambda: self._notice(tester)

    def _notice(self, tester: Tester) -> None:
        channel, run = tester.channel, tester.run
        cell = channel.holder.cell
        if cell is self._seen.get(channel.number):
            return
        self._seen[channel.number] = cell
        if cell and not cell.id:
            awaited = run and not run.cell and run.step_number == 1  # its id was typed as it went in
            cell.id = awaited and tester.result.id or self._register.new_id(channel.settings["first_id"])
        if cell and cell.id != tester.result.id:
            tester.unread = False
        channel.events.post(CELL, tester)

    async def autostart(self) -> None:
        while True:
            await self._inbox.wait()
            while self._inbox.events:
                tester = self._inbox.events.pop(0)[1]
                if isinstance(tester, Tester) and _is_due(tester):
                    await self._start(tester)

    async def _start(self, tester: Tester) -> None:
        async with overlay:
            from firmware.bench import programs
        if not _is_due(tester):  # any more
            return
        if tester.channel.bms.fault in _THE_CELLS_OWN:
            tester.channel.bms.clear()
        try:
            programs.start(
                tester, self._register, "sort" if tester.channel.settings["autostart"] == 2 else "test"
            )
        except ValueError:
            pass  # the slot shows its fault, or its verdict


def _is_due(tester: Tester) -> bool:
    cell, idle = tester.channel.holder.cell, not tester.run and not tester.guide_step
    return bool(cell and cell.dropped_in and idle and tester.channel.settings["autostart"])
