"""The task that reads the record of the cell in each holder, and files each result."""

import asyncio

from firmware.storage.records import Records
from firmware.storage.sealed import TROUBLES
from firmware.system.overlay import overlay

_TRIES, _RETRY_MS = 5, 1000  # a long reply can take the RAM that reading needs, but not for long


async def keep(records: Records) -> None:
    failures = 0
    while True:
        await records.inbox.wait()
        while records.has_work():
            try:
                await _work(records)
                failures = 0
            except TROUBLES + (ValueError,):
                failures += 1
                if not await _is_worth_another_try(records, failures):
                    break


async def _work(records: Records) -> None:
    """Apart from its task, whose stack would keep these in RAM."""
    async with overlay:
        from firmware.storage.cell_file import CellFile
    async with overlay:
        from firmware.storage.filing import Filing
    await Filing(records, CellFile).do_the_next_job()


async def _is_worth_another_try(records: Records, failures: int) -> bool:
    if len(records.heard) > _TRIES:  # the journal has most of them, and RAM is short
        records.heard, records.is_behind = [result for result in records.heard if not result.n], True
    if failures % _TRIES and records.waiting():
        await asyncio.sleep_ms(_RETRY_MS)
        return True
    for cell in records.waiting():
        cell.record_trouble = "record_unread"
    return False
