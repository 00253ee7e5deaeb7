"""Compares a cell that has come back with the rest voltage at which it left."""

import asyncio

from firmware.overlay import borrow
from firmware.storage.journal import PER_FILE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.board import Board
    from firmware.storage.journal import Journal

_HEALTHY_MV_PER_DAY = 1  # 3 % a month


async def compare(board: "Board", result: dict, mv: int) -> None:
    """Adds `lost_mv`, `leaking` and, if both dates are known, `days`."""
    earlier = await _last_result(board.recorder.results, result["id"])
    if "rest_mv" not in earlier or "end" in result:
        return
    now, allowed_mv = board.clock.now(), board.config.settings["leak_mv"]
    if now and "time" in earlier:
        days = result["days"] = max(0, now - earlier["time"]) // 86_400
        allowed_mv += days * _HEALTHY_MV_PER_DAY
    result["leaking"] = int(earlier["rest_mv"] - mv > allowed_mv)
    result["lost_mv"] = earlier["rest_mv"] - mv


async def _last_result(journal: "Journal", cell_id: str) -> dict:
    """The last one that moved charge, or that noted a rest voltage."""
    entries, found = borrow("storage.reader").entries, {}
    for last in range(journal.last, journal.first - 1, -PER_FILE):
        for entry in entries(journal, last - PER_FILE + 1, last):
            if entry.get("id") == cell_id and (entry["mah"] or entry.get("in_mah") or "rest_mv" in entry):
                found = entry
            elif not entry:
                await asyncio.sleep_ms(0)
        if found:
            break
    return found
