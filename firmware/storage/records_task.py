"""The task that reads the record of the cell in each holder, and files each result."""

import asyncio

from firmware.storage.records import Records
from firmware.storage.sealed import TROUBLES
from firmware.system.overlay import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_LOOK_MS = 250  # a cell that comes meanwhile hardly waits
_TRIES, _RETRY_MS = 5, 1000  # a long reply can take the RAM that reading needs, but not for long


async def keep(records: Records, is_quiet: "Callable[[], bool]") -> None:
    """`is_quiet`: no program runs, and nobody is giving commands."""
    failures = 0
    while True:
        if records.has_work(is_quiet()):
            records.inbox.busy = True
            try:
                await _work(records)
                failures = 0
                continue
            except TROUBLES + (ValueError,):
                failures += 1
            if _is_worth_another_try(records, failures):
                records.inbox.busy = False
                await asyncio.sleep_ms(_RETRY_MS)
                continue
        elif records.is_behind:  # nothing tells it when the board has gone quiet
            records.inbox.busy = False
            await asyncio.sleep_ms(_LOOK_MS)
            continue
        await records.inbox.wait()


async def _work(records: Records) -> None:
    """Apart from its task, whose stack would keep these in RAM."""
    async with overlay:
        from firmware.storage.cell_file import CellFile
    async with overlay:
        from firmware.storage.cell_changes import learn, save
    async with overlay:
        from firmware.storage.filing import Filing
    await Filing(records, CellFile, learn, save).do_the_next_job()


def _is_worth_another_try(records: Records, failures: int) -> bool:
    if len(records.heard) > _TRIES:  # the journal has most of them, and RAM is short
        records.is_behind = True
    if failures % _TRIES and records.waiting():
        return True
    for cell in records.waiting():
        cell.record_trouble = "record_unread"
    return False
