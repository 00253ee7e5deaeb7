"""Compares a cell that has come back with the rest voltage at which it left."""

from firmware.bench import verdict
from firmware.bench.result import Result
from firmware.bench.run import Run
from firmware.storage.journal import PER_FILE, Journal
from firmware.system.clock import Clock
from firmware.system.overlay import overlay
from firmware.system.turns import turns
from firmware.tables.reasons import NEVER_CHARGED_AGAIN
from firmware.text.dates import DAY_S
from firmware.text.numbers import divide

_ROW_MS = 8  # what checking one takes, and perhaps taking it apart


async def compare(journal: Journal, run: Run, clock: Clock) -> None:
    """Adds `lost_mv`, `leaking` and, if it can be known, `days`. The id gets its spelling on file.

    A cell that has been given no rating gets the last one that it had.
    """
    result = run.result
    ratings: list[tuple[bool, int, int]] = []
    earlier = await _last_result(journal, result, ratings)
    if earlier:  # a rating under another spelling may be another cell's
        ratings = [each for each in ratings if each[0] == (earlier.id == result.id)]
    if ratings and result.rated_by == "setting" and not result.end:
        run.settings["rated_mah"], result.rated_by = max(ratings)[2], "record"
    if not earlier or result.end:
        return
    result.id = earlier.id
    if run.cell:
        run.cell.id = earlier.id
    if not result.pardoned:
        result.barred = result.barred or earlier.barred or earlier.end * (earlier.end in NEVER_CHARGED_AGAIN)
    left_mv = verdict.as_read_today(earlier, result)
    if left_mv:
        result.days = _days_since(earlier, clock)
        result.lost_mv = left_mv - run.began_mv
        result.leaking = int(verdict.leaks(result.lost_mv, result.days or 0, run.settings))


def _days_since(earlier: Result, clock: Clock) -> int | None:
    now, then_s = clock.now(), earlier.run_s or 0
    running_s = clock.run_s() - then_s
    if now and earlier.time:
        return divide(max(running_s, now - earlier.time), DAY_S)
    # With no dates, nobody knows for how long the power was off.
    return divide(running_s, DAY_S) if then_s > clock.booted_s else None


async def _last_result(
    journal: Journal, running: Result, ratings: list[tuple[bool, int, int]]
) -> Result | None:
    """This cell's last one that moved charge, noted a rest voltage or barred it. None once the run has ended.

    Another letter case counts only if the id is nowhere as it was typed: two on record are two cells.
    `ratings` gathers those that it has had: whether under this spelling, the result's number, and the mAh.
    """
    async with overlay:
        from firmware.storage import reader
    exact: Result | None = None
    alike: Result | None = None
    wanted = running.id.lower()
    for last in range(journal.last, journal.first - 1, -PER_FILE):
        from_later_file = alike
        for entry in reader.rows(journal, last - PER_FILE + 1, last):
            await (turns.take(_ROW_MS) if entry else turns.take())
            if running.end:
                return None
            # Looking at the id first is far quicker than taking each row apart.
            is_alike = entry and entry[1] and entry[1].split(",", 2)[1].lower() == wanted
            result = reader.as_result(entry[1]) if entry and is_alike else None
            if entry and result and result.rated_mah and result.rated_by in ("given", "record"):
                ratings.append((result.id == running.id, entry[0], result.rated_mah))
            if result and (result.mah or result.in_mah or result.rest_mv is not None or result.barred):
                if result.id == running.id:
                    exact = result
                alike = from_later_file or result
        if exact:
            break
    return exact or alike
