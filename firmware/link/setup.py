"""GET and SET."""

from firmware.link.arguments import NARROW, finish
from firmware.link.caller import Caller
from firmware.storage.config import Config
from firmware.system.overlay import overlay
from firmware.system.table_texts import text_of
from firmware.text.messages import suggest, wrap
from firmware.text.numbers import parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.link.arguments import Reply
    from firmware.tables.settings import Row

_IN_WORDS = {"chemistry": ("li-ion", "lfp"), "autostart": ("off", "test", "sort")}  # from 0 up


async def get(caller: Caller, words: list[str]) -> "Reply":
    config = caller.board.config
    if words and words[0].upper() != "TABLE":
        await _need_setting(config, words[0].lower())
    async with overlay:
        from firmware.tables import settings
    rows = settings.rows(config.kind, config.preset, config.settings["chemistry"])
    if not words or len(words) == 1 and words[0].upper() == "TABLE":
        return _listing(config.settings, rows, bool(words))
    name, unit, default, lowest, highest, meaning = settings.named(rows, words.pop(0).lower())
    finish(words)
    bounds = f"{lowest} to {highest} {unit}".strip() + f", default {_shown(name, default)}"
    return wrap(text_of(meaning), NARROW) + [bounds, f"OK {name}={_shown(name, config.settings[name])}"]


def _listing(values: dict[str, int], rows: "Iterator[Row]", in_full: bool) -> "Reply":
    for name, unit, default, lowest, highest, meaning in rows:
        line = f"{name}={_shown(name, values[name])}"
        if in_full:
            yield ""  # its help may be on the flash
            line += f"|{unit}|{_shown(name, default)}|{lowest}|{highest}|{text_of(meaning)}"
        yield line
    yield "OK"


def _shown(name: str, value: int) -> int | str:
    return "hidden" if name == "pin" and value else value


async def change(caller: Caller, words: list[str]) -> list[str]:
    board = caller.board
    if not board.testers:  # the stored settings were not loaded, and would be written over
        raise ValueError("setup: " + board.problem)
    words = " ".join(words).lower().replace("=", " ").split()
    async with overlay:
        from firmware.storage import new_settings
    if words == ["defaults"]:
        await new_settings.change(board.config, board.testers, None)
        return ["OK"]
    if len(words) != 2:
        raise ValueError("write it like this: SET cutoff_mv 2800")
    name = words[0]
    unit = await _unit(board.config, name)
    if words[1] in _IN_WORDS.get(name, ()):
        words[1] = str(_IN_WORDS[name].index(words[1]))
    thousandths = parse(words[1], 3)
    if thousandths % 1000:
        raise ValueError(f"{name} is a whole number" + (unit and " of " + unit))
    if name == "pin" and thousandths and not "1" <= words[1][0] <= "9":
        raise ValueError("a pin must begin with 1 to 9")
    await new_settings.change(board.config, board.testers, {name: thousandths // 1000})
    return [f"OK {name}={'hidden' if name == 'pin' and thousandths else thousandths // 1000}"]


async def _need_setting(config: Config, name: str) -> None:
    if name not in config.settings:
        raise ValueError(
            f"no setting named {name[:24]}: {await suggest(name, list(config.settings))}GET lists them"
        )


async def _unit(config: Config, name: str) -> str:
    await _need_setting(config, name)
    async with overlay:
        from firmware.tables import settings
    return settings.named(settings.rows(config.kind, config.preset), name)[1]
