"""Puts together what only a tester of single cells has. `light` does the same for a solar light."""

from firmware.bench.charger import Charger
from firmware.bench.tester import Tester
from firmware.channel import limits
from firmware.channel.bms import Bms
from firmware.channel.bms_task import BmsTask
from firmware.channel.channel import Channel
from firmware.channel.limit import Limit
from firmware.channel.witness import BenchWitness
from firmware.control.attendant import Attendant
from firmware.control.board import Board
from firmware.hal.slot import Slot

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable


def put_together(board: Board, slots: list[Slot], tasks: "list[Callable[[], Awaitable[None]]]") -> BmsTask:
    """It adds its own to the `tasks`."""
    attendant, settings = Attendant(board.register, board.events), board.config.settings
    tasks.append(attendant.autostart)
    queue: list[Charger] = []
    for number, slot in enumerate(slots, 1):
        bms, witness = (
            Bms([Limit(*row) for row in limits.BENCH], settings, slot.move),
            BenchWitness(slot.shunt_uohm),
        )
        channel = Channel(number, slot, settings, bms, witness, board.events)
        if slot.set_sink_ma:
            from firmware.channel.regulator import Regulator

            channel.regulator = Regulator(slot.set_sink_ma)
        tester = Tester(channel, Charger(channel, queue))
        channel.controllers = [tester.charger.update, attendant.follower_for(tester), tester.update]
        board.testers.append(tester)
    return BmsTask([tester.channel for tester in board.testers], board.crashes)
