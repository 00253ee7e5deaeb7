"""GET. It is apart from SET so that a small heap has room for the table of settings beside either."""

from firmware.link.arguments import NARROW, finish
from firmware.link.caller import Caller
from firmware.overlay import overlay
from firmware.prose import wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.link.arguments import Reply
    from firmware.settings import Row


async def get(caller: Caller, words: list[str]) -> "Reply":
    config = caller.board.config
    async with overlay:
        from firmware import settings
    rows = settings.rows(config.kind, config.preset, config.settings["chemistry"])
    if not words or len(words) == 1 and words[0].upper() == "TABLE":
        return _listing(config.settings, rows, bool(words))
    name, unit, default, lowest, highest, meaning = settings.named(rows, words.pop(0).lower())
    finish(words)
    bounds = f"{lowest} to {highest} {unit}".strip() + f", default {_shown(name, default)}"
    return wrap(meaning, NARROW) + [bounds, f"OK {name}={_shown(name, config.settings[name])}"]


def _listing(values: dict[str, int], rows: "Iterator[Row]", in_full: bool) -> "Reply":
    for name, unit, default, lowest, highest, meaning in rows:
        line = f"{name}={_shown(name, values[name])}"
        yield f"{line}|{unit}|{_shown(name, default)}|{lowest}|{highest}|{meaning}" if in_full else line
    yield "OK"


def _shown(name: str, value: int) -> int | str:
    return "hidden" if name == "pin" and value else value
