"""HELP, INFO and TIME."""

import gc

from firmware import VERSION
from firmware.link.arguments import NARROW, finish
from firmware.link.caller import Caller
from firmware.system.overlay import overlay
from firmware.system.table_texts import text_of
from firmware.system.turns import turns
from firmware.text import dates
from firmware.text.messages import wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.link.arguments import Reply
    from firmware.link.commands import Row


async def explain(caller: Caller, words: list[str]) -> "Reply":
    if [word.upper() for word in words] in ([], ["ALL"]):
        return await _listing(caller, bool(words))
    name, usage, _, _, meaning = await _row(caller, words.pop(0))
    finish(words)
    paragraphs = [text_of(meaning)]
    if name == "CAL":
        async with overlay:
            from firmware.control import corrections
        paragraphs += corrections.usage()
    return _help((name + " " + usage).strip(), paragraphs)


async def _row(caller: Caller, name: str) -> "Row":
    async with overlay:
        from firmware.link import commands
    return await commands.find(caller.board, name)


async def _listing(caller: Caller, is_all: bool) -> list[str]:
    async with overlay:
        from firmware.link import commands
    rows = commands.TABLE if is_all else commands.of_this(caller.board)
    lines = [(row[0] + " " + row[1]).strip() for row in rows]
    lines[0] += " for plain sentences"
    return lines + ["OK HELP <command> says more" if is_all else "OK HELP <command> or HELP ALL says more"]


def _help(heading: str, paragraphs: list[str]) -> "Reply":
    yield heading
    for paragraph in paragraphs:
        yield from wrap(paragraph, NARROW)
    yield "OK"


async def info(caller: Caller, words: list[str]) -> list[str]:
    finish(words)
    board = caller.board
    calibrated = bool(board.testers) and all(t.channel.calibration.calibrated() for t in board.testers)
    # Collecting and counting each go through the whole heap, and together would hold up the BMS.
    await turns.take(tidy=True)
    free_bytes = gc.mem_free()
    await turns.take()
    line = f"OK version={VERSION} board={board.name} slots={len(board.testers)} free_bytes={free_bytes}"
    line += f" calibrated={int(calibrated)} uid={board.uid} results={max(0, board.recorder.results.last)}"
    line += f" flash={'failing' if board.recorder.failing else 'ok'} locked={int(caller.locked())}"
    return (["setup: " + board.problem] if board.problem else []) + [line]


async def time(caller: Caller, words: list[str]) -> list[str]:
    clock = caller.board.clock
    if words:
        fields = "".join(" " if c in "-:/Tt" else c for c in " ".join(words)).split()
        if len(fields) not in (5, 6) or not "".join(fields).isdigit():
            raise ValueError("write it like this: TIME 2026-12-21 14:05")
        try:
            clock.set(dates.seconds(*[int(field) for field in fields]))
        except OSError:
            raise ValueError("the clock chip does not answer: check its wires") from None
    now = clock.now()
    return [f"OK time={dates.text(now) if now else 'unknown'} run_s={clock.run_s()}"]
