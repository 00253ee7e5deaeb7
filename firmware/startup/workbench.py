"""Puts together what only a tester of single cells has. `light` does the same for a solar light."""

from firmware.bench import inquiries  # noqa: F401
from firmware.bench.cell_tester import CellTester

# The steps of a test are loaded at boot, or one slot's start would hold up the BMS of the others.
from firmware.bench.steps import charge, check, discharge, resistance, rest, settle, store  # noqa: F401
from firmware.channel.bms_task import BmsTask
from firmware.channel.cell_channel import CellChannel
from firmware.channel.channel import Channel
from firmware.control.attendant import Attendant
from firmware.control.board import Board
from firmware.display.panel import Panel
from firmware.hal.slot import Slot
from firmware.storage import records_task
from firmware.storage.records import Records

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable


def put_together(board: Board, slots: list[Slot], tasks: "list[Callable[[], Awaitable[None]]]") -> BmsTask:
    """It adds its own to the `tasks`."""
    attendant, config = Attendant(board), board.config
    records = board.recorder.records = Records(board.events, board.recorder.results, board.testers)
    tasks += [attendant.autostart, lambda: records_task.keep(records, board.is_quiet)]
    queue: list[Channel] = []
    for number, slot in enumerate(slots, 1):
        channel = CellChannel(number, slot, config.settings, board.events, len(slots))
        tester = CellTester(channel, board.register, board.clock, config.sized, board.testers)
        channel.charge_queue = queue
        channel.controllers += [attendant.controller_for(tester), tester.update]
        board.testers.append(tester)
    return BmsTask([tester.channel for tester in board.testers], board.crashes)


def panel_for(board: Board) -> Panel:
    return Panel(board)
