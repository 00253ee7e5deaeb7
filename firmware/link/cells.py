"""CELL and TALLY."""

from firmware.bench.result import Result
from firmware.channel.cell import CellRecord
from firmware.control.board import Board
from firmware.link import pairs
from firmware.link.arguments import finish
from firmware.link.caller import Caller
from firmware.storage.journal import Journal
from firmware.system.overlay import overlay

_SHOWN = ("capacity_mah", "mohm", "rated_mah", "barred", "rejected", "suspect", "rest_mv", "result")
_COUNTED = ("keep", "recycle", "unsafe", "open", "due", "maybe_due")


async def cell(caller: Caller, words: list[str]) -> list[str]:
    board = caller.board
    if not words:
        raise ValueError("give the cell's id, as in CELL 7")
    cell_id = words.pop(0).lstrip("#")
    finish(words)
    number, line = await _described(board, cell_id)
    return await _last_result(board, number) + ["OK " + line]


async def tally(caller: Caller, words: list[str]) -> list[str]:
    finish(words)
    box = await caller.board.box()
    counts = await box.tally()
    line = "".join(f" {kind}={counts.get(kind, 0)}" for kind in _COUNTED)
    return [f"OK{line} keep_mah={caller.board.config.settings['keep_mah']} whole={int(box.is_whole)}"]


async def _described(board: Board, cell_id: str) -> tuple[int, str]:
    """With the number of its last result, or 0."""
    box = await board.box()
    slots = [
        t.channel.number
        for t in board.testers
        if t.channel.holder.cell and t.channel.holder.cell_id().lower() == cell_id.lower()
    ]
    record = await box.find(cell_id)
    if not (record or slots):
        later = "" if box.is_whole else " Some records are not filed yet, or lost"
        raise ValueError(f"unknown_cell: this board knows no cell {cell_id[:12]}.{later}")
    record = record or CellRecord(cell_id)
    leak = box.leak_check(record)
    line = f"id={record.id} fate={box.fate(record)} leak_check={leak}"
    days = record.days if record.leaking is not None else box.days(record) if leak != "none" else None
    for key, value in [(key, getattr(record, key)) for key in _SHOWN] + [("days", days)]:
        line += "" if value in (None, "") else f" {key}={value}"
    return record.result or 0, line + (f" slot={slots[0]}" if slots else "")


async def _last_result(board: Board, number: int) -> list[str]:
    """None if it has been erased."""
    journal = board.recorder.results
    if not journal.first <= number <= journal.last:
        return []
    row = await _stored_row(journal, number)
    async with overlay:
        from firmware.storage.cell_file import regraded
    return [pairs.of_row(Result.KEYS, number, row and regraded(board.recorder.records, row))]


async def _stored_row(journal: Journal, number: int) -> str:
    """Apart, so that the reader is freed before the records are opened. "" if it is damaged."""
    async with overlay:
        from firmware.storage import reader
    result = await reader.result(journal, number)
    return result.row() if result else ""
