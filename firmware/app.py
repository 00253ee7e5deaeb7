"""Runs the board's tasks on one loop, and sees that every way out of it opens the switches."""

import asyncio
import gc

from firmware.hal.watchdog import Watchdog
from firmware.overlay import borrow, fit_to
from firmware.policy.sample import OPEN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.board import Board
    from firmware.policy.bms import Bms

_RESTART_MS = 1000
_FEED_MS = 500


def run() -> None:
    board, tasks = borrow("assembly").assemble()
    gc.collect()
    fit_to(gc.mem_free())
    watchdog = None
    try:
        watchdog = Watchdog()
        asyncio.run(_main(board, tasks, watchdog))
    except KeyboardInterrupt:
        # After any other exit the watchdog bites, and a running test resumes.
        if watchdog:
            watchdog.release()
        raise
    finally:
        # Here and not in a task: Ctrl-C skips the `finally` of every suspended task.
        for tester in board.testers:
            tester.channel.slot.switches.move(OPEN)


async def _main(board: "Board", tasks: list, watchdog: Watchdog) -> None:
    while tasks:
        asyncio.create_task(_keep_running(board, *tasks.pop(0)))
    channels = [tester.channel for tester in board.testers]
    while True:
        await asyncio.sleep_ms(_FEED_MS)
        # It is fed only when every slot's protection has run since the last time.
        for channel in channels:
            if not channel.protected:
                break
        else:
            watchdog.feed()
            for channel in channels:
                channel.protected = False


async def _keep_running(board: "Board", task: "Callable[[], Awaitable[None]]", guards: "Bms | None") -> None:
    """A task that fails is started again. If a cell depends on it, that cell is disconnected first."""
    told = ""
    while True:
        try:
            await task()
        except Exception as error:
            if guards:
                guards.trip("crashed")
            try:
                if repr(error) != told:
                    told = repr(error)
                    board.announce("error " + told)
            except MemoryError:
                pass
        await asyncio.sleep_ms(_RESTART_MS)
