"""Compares a cell that has come back with the rest voltage at which it left."""

from firmware.bench import verdict
from firmware.bench.result import Result
from firmware.bench.run import Run
from firmware.dates import DAY_S
from firmware.overlay import overlay
from firmware.storage.journal import PER_FILE, Journal
from firmware.turns import turns

_ROW_MS = 8  # what checking one takes, and perhaps taking it apart


async def compare(journal: Journal, run: Run, now: int) -> None:
    """Adds `lost_mv`, `leaking` and, if both dates are known, `days`."""
    result = run.result
    earlier = await _last_result(journal, result)
    if not earlier or earlier.rest_mv is None or result.end:
        return
    if now and earlier.time:
        result.days = max(0, now - earlier.time) // DAY_S
    result.lost_mv = earlier.rest_mv - run.began_mv
    result.leaking = int(verdict.leaks(result.lost_mv, result.days or 0, run.settings))


async def _last_result(journal: Journal, running: Result) -> Result | None:
    """This cell's last one that moved charge, or that noted a rest voltage. None once the run has ended."""
    async with overlay:
        from firmware.storage import reader
    found, cell_id = None, running.id
    for last in range(journal.last, journal.first - 1, -PER_FILE):
        for entry in reader.rows(journal, last - PER_FILE + 1, last):
            await (turns.take(_ROW_MS) if entry else turns.take())
            if running.end:
                return None
            # Looking for the id first is far quicker than taking each row apart.
            result = reader.as_result(entry[1]) if entry and f",{cell_id}," in entry[1] else None
            if (
                result
                and result.id == cell_id
                and (result.mah or result.in_mah or result.rest_mv is not None)
            ):
                found = result
        if found:
            break
    return found
