"""GET, SET and BACKUP."""

from firmware.display.text import wrap
from firmware.link.arguments import NARROW, finish
from firmware.numbers import parse
from firmware.overlay import borrow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.link.session import Session

BACKUP_VERSION = 1


def _shown(session: "Session", name: str) -> str:
    value = session.board.config.settings[name]
    return f"{name}={'hidden' if name == 'pin' and value else value}"


def _row(rows: list, name: str) -> tuple:
    for row in rows:
        if row[0] == name:
            return row
    raise ValueError("no setting named " + name[:24] + ": GET lists them")


def get(session: "Session", words: list) -> list:
    rows = session.board.config.rows()
    if not words:
        return [_shown(session, row[0]) for row in rows] + ["OK"]
    if [word.upper() for word in words] == ["TABLE"]:
        return [f"{_shown(session, row[0])}|" + "|".join(str(cell) for cell in row[1:]) for row in rows] + [
            "OK"
        ]
    name, unit, default, lowest, highest, meaning = _row(rows, words.pop(0).lower())
    finish(words)
    bounds = f"{lowest} to {highest} {unit}".strip() + f", default {default}"
    return wrap(meaning, NARROW) + [bounds, "OK " + _shown(session, name)]


def change(session: "Session", words: list) -> list:
    config = session.board.config
    words = " ".join(words).lower().replace("=", " ").split()
    if words == ["defaults"]:
        config.replace_settings(
            {name: value for name, value in config.chosen.items() if name in ("pin", "chemistry")}
        )
        return ["OK"]
    if len(words) != 2:
        raise ValueError("write it like this: SET cutoff_mv 2800")
    name = words[0]
    unit, chemistries = _row(config.rows(), name)[1], borrow("settings").CHEMISTRIES
    if name == "chemistry" and words[1] in chemistries:
        words[1] = str(chemistries.index(words[1]))
    thousandths = parse(words[1], 3)
    if thousandths % 1000:
        raise ValueError(f"{name} is a whole number" + (unit and " of " + unit))
    if name == "pin" and thousandths and not "1" <= words[1][0] <= "9":
        raise ValueError("a pin must begin with 1 to 9")
    config.change_settings({name: thousandths // 1000})
    return ["OK " + _shown(session, name)]


def backup(session: "Session", words: list) -> list:
    """The PIN is left out, and so is `legacy`, which would cut off a restore by radio."""
    finish(words)
    board, complete = session.board, session.board.config.complete
    lines = ["SET DEFAULTS"]
    done: dict = {}
    left = [name for name in sorted(board.config.chosen) if name not in ("pin", "legacy")]
    # Some settings bound each other, so each comes only once those before it allow it.
    for _ in range(len(left)):
        for name in list(left):
            value = board.config.chosen[name]
            try:
                complete(dict(done, **{name: value}))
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
