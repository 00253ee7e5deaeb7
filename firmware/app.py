"""Runs the board's tasks on one loop, and sees that every way out of it opens the switches."""

import asyncio
import gc
import sys

from firmware.channel.channel import Channel
from firmware.control.board import Board
from firmware.hal.sample import OPEN
from firmware.hal.watchdog import Watchdog
from firmware.system import module_files
from firmware.system.overlay import overlay, unload
from firmware.system.turns import turns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

_RESTART_MS = 1000  # so that a task which fails at once leaves time for the others
_FEEDING_MS = 500  # several times within the watchdog's timeout
_TICK_MS = 500  # what is done by the clock is done to the second
_LISTENING_MS = 4  # what a tick's listeners need for each slot, at worst


def run() -> None:
    channels: list[Channel] = []
    watchdog = Watchdog()
    try:
        asyncio.run(_main(channels, watchdog))
    except KeyboardInterrupt:
        watchdog.release()  # after any other exit it bites, and a running test resumes
        raise
    finally:
        # Here and not in a task: Ctrl-C skips the `finally` of every suspended task.
        for channel in channels:
            channel.slot.move(OPEN)


async def _main(channels: list[Channel], watchdog: Watchdog) -> None:
    board = await _start(channels)
    if board.ble and sys.platform == "esp32":
        from firmware.hal import esp32_radio

        esp32_radio.has_worked()
    gc.threshold(-1)
    gc.collect()
    overlay.fit_to(gc.mem_free())
    turns.fit_to(gc.mem_free())
    watchdog.arm()
    while True:
        await asyncio.sleep_ms(_FEEDING_MS)
        # It is fed only when every slot's limits have been applied since the last time.
        if all(channel.protected for channel in channels):
            watchdog.feed()
            for channel in channels:
                channel.protected = False


async def _start(channels: list[Channel]) -> Board:
    module_files.mount()
    from firmware.startup import assembly

    board, vital, others = await assembly.assemble()
    unload(assembly.__name__)
    channels += [tester.channel for tester in board.testers]
    others.append(lambda: _tick(board))
    for task in vital + others:
        asyncio.create_task(_keep_running(board, task, task in vital))
    return board


async def _tick(board: Board) -> None:
    """Apart from the watchdog's loop, which must never wait for a turn."""
    while True:
        await asyncio.sleep_ms(_TICK_MS)
        await turns.book(_LISTENING_MS * len(board.testers))
        board.events.tick()


async def _keep_running(board: Board, task: "Callable[[], Awaitable[None]]", is_vital: bool) -> None:
    """A task that fails is started again. Each task has one of these in RAM, so it holds little."""
    while True:
        try:
            await task()
        except Exception as error:
            _crashed(board, error, is_vital)
        await asyncio.sleep_ms(_RESTART_MS)


def _crashed(board: Board, error: Exception, is_vital: bool) -> None:
    """The cells that depend on the task are disconnected first."""
    testers = board.testers if is_vital else ()
    for tester in testers:
        tester.channel.supervisor.stop("crashed")
    place = board.crashes.report(error)
    for tester in testers:
        tester.channel.supervisor.crashed_at = place
