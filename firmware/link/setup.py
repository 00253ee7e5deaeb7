"""GET, SET and BACKUP."""

from firmware.link.arguments import NARROW, finish
from firmware.link.caller import Caller
from firmware.numbers import parse
from firmware.overlay import overlay
from firmware.prose import wrap
from firmware.storage.config import Config
from firmware.turns import turns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.link.arguments import Reply
    from firmware.settings import Row

BACKUP_VERSION = 1
_CHEMISTRIES = ("li-ion", "lfp")  # in the order of their numbers


def _shown(caller: Caller, name: str) -> str:
    value = caller.board.config.settings[name]
    return f"{name}={'hidden' if name == 'pin' and value else value}"


async def _rows(config: Config) -> "Iterator[Row]":
    async with overlay:
        from firmware import settings
    return settings.rows(config.kind, config.preset, config.settings["chemistry"])


def _row(rows: "Iterator[Row]", name: str) -> "Row":
    for row in rows:
        if row[0] == name:
            return row
    raise ValueError("no setting named " + name[:24] + ": GET lists them")


def _listing(caller: Caller, rows: "Iterator[Row]", in_full: bool) -> "Reply":
    for row in rows:
        yield _shown(caller, row[0]) + "".join(f"|{cell}" for cell in row[1:] if in_full)
    yield "OK"


async def get(caller: Caller, words: list[str]) -> "Reply":
    rows = await _rows(caller.board.config)
    if [word.upper() for word in words] in ([], ["TABLE"]):
        return _listing(caller, rows, bool(words))
    name, unit, default, lowest, highest, meaning = _row(rows, words.pop(0).lower())
    finish(words)
    bounds = f"{lowest} to {highest} {unit}".strip() + f", default {default}"
    return wrap(meaning, NARROW) + [bounds, "OK " + _shown(caller, name)]


async def change(caller: Caller, words: list[str]) -> list[str]:
    board = caller.board
    words = " ".join(words).lower().replace("=", " ").split()
    if words == ["defaults"]:
        await board.config.change_settings(board.testers, None)
        return ["OK"]
    if len(words) != 2:
        raise ValueError("write it like this: SET cutoff_mv 2800")
    name = words[0]
    unit = _row(await _rows(board.config), name)[1]
    if name == "chemistry" and words[1] in _CHEMISTRIES:
        words[1] = str(_CHEMISTRIES.index(words[1]))
    thousandths = parse(words[1], 3)
    if thousandths % 1000:
        raise ValueError(f"{name} is a whole number" + (unit and " of " + unit))
    if name == "pin" and thousandths and not "1" <= words[1][0] <= "9":
        raise ValueError("a pin must begin with 1 to 9")
    await board.config.change_settings(board.testers, {name: thousandths // 1000})
    return ["OK " + _shown(caller, name)]


async def backup(caller: Caller, words: list[str]) -> list[str]:
    """The PIN is left out, and so is `legacy`, which would cut off a restore by radio."""
    finish(words)
    async with overlay:
        from firmware.settings import complete
    board, config = caller.board, caller.board.config
    lines = ["SET DEFAULTS"]
    chosen = config.chosen  # another link may change the settings meanwhile
    done: dict[str, int] = {}
    left = [name for name in sorted(chosen) if name not in ("pin", "legacy")]
    # Some settings bound each other, so each comes only once those before it allow it.
    for _ in range(len(left)):
        for name in list(left):
            value = chosen[name]
            await turns.take()
            try:
                complete(config.kind, config.preset, dict(done, **{name: value}))
            except ValueError:
                continue
            done[name] = value
            left.remove(name)
            lines.append(f"SET {name} {value}")
    for tester in board.testers:
        number, measured = tester.channel.number, tester.channel.calibration.measured
        lines.append(f"CAL {number} RESET")
        lines += [f"CAL {number} {name} {measured[name]}" for name in sorted(measured)]
    return lines + [f"OK version={BACKUP_VERSION} board={board.name}"]
