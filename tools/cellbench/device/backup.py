"""Saves a board's settings and calibration to a file, and puts them back."""

import contextlib
import re
from pathlib import Path
from typing import Protocol

from cellbench.device import lights
from cellbench.device.journal import agreed
from cellbench.device.matching import Lost
from cellbench.device.protocol import Reply, values
from cellbench.errors import Cure, Refusal, Words
from cellbench.files import whole
from cellbench.files.textfile import read_text
from firmware.tables.settings import BENCH, LAB, PACK, RACK, complete

VERSION = 1
MAX_BYTES = 100_000
_HEADING = "# cellbench backup"
_TRIES = 6
# A backup can only ever set values: it cannot start a program.
_ALLOWED = re.compile(
    r"SET DEFAULTS|SET [a-z_]+ -?\d+|CAL \d+ (RESET|[a-z]+_[a-z_]+ -?\d+)", re.IGNORECASE | re.ASCII
)


class Board(Protocol):
    def send(self, command: str) -> Reply: ...

    def ask(self, command: str) -> Reply:
        """As `send`, but an ERR is a Refusal."""


def save(board: Board, path: Path) -> int:
    """Returns the number of values."""
    reply = agreed(board.send, "BACKUP")
    write(path, reply["board"], reply.lines[:-1])
    return sum(line[-1].isdigit() for line in reply.lines[:-1])


def write(path: Path, board: str, commands: list[str], more: str = "") -> None:
    """`more` goes into its heading."""
    if path.is_file() and path.stat().st_size and not read_text(path, MAX_BYTES).startswith(_HEADING):
        raise Refusal(f"{path} exists, and is not a backup. Choose another name.")
    last = "".join(commands[-1:]).replace(" ", "/")  # by which a file that was cut off is known
    lines = [f"{_HEADING} version={VERSION} board={board}{more} last={last}", *commands, ""]
    whole.write(path, "\n".join(lines).encode("ascii"))


def write_for_a_pack(path: Path, series: int, settings: dict[str, int], chemistry: str = "li-ion") -> None:
    if series > lights.MOST_GROUPS:
        raise Refusal(
            f"No solar board takes {series} groups in series: the most is {lights.MOST_GROUPS}. "
            "Buy a BMS for this pack; its build sheet has the limits to set."
        )
    room = ["SET soc_min 0"] * ("soc_min" in settings)  # which makes room for any window
    commands = room + [f"SET {name} {value}" for name, value in settings.items()]
    write(path, f"pack-{series}s", commands, " chemistry=lfp" * (chemistry == "lfp"))


def planned(board: Board, path: Path, settings_only: bool) -> tuple[dict[int, str], list[str]]:
    """The commands that `restore` would send, by their lines; and what it has lowered for this board."""
    header, commands = _read(path)
    made_on, name, lowered = header["board"], agreed(board.send, "BACKUP")["board"], []
    if made_on.startswith("pack-"):
        cells = values(board.send("STATUS 1").text).get("cells_mv")
        if not cells or made_on != f"pack-{cells.count('/') + 1}s":
            raise Refusal(
                f"{path} is for a solar board with a {made_on[5:].upper()} pack, and this is not "
                "one. Restore it onto such a board."
            )
        if header.get("chemistry") == "lfp" and board.ask("GET chemistry")["chemistry"] != "1":
            raise Refusal(
                f"{path} is for a LiFePO4 pack, and the board is not. "
                + Words("Send SET chemistry lfp first.", "Set its chemistry first, in Settings.")
            )
        lowered = _lower_the_currents(board, name, commands)
    elif settings_only:
        commands = {number: line for number, line in commands.items() if line.upper().startswith("SET")}
    elif made_on != name:
        raise Refusal(
            f"{path} is from a {made_on}, and this is a {name}. "
            + Words(
                "Use --settings-only.",
                "Its calibration does not fit here.",
                Cure("Restore only its settings", {"settings_only": "true"}),
            )
        )
    return commands, lowered


def _lower_the_currents(board: Board, name: str, commands: dict[int, str]) -> list[str]:
    """A pack's file knows nothing of the board's fuse. Of a board that its user made, only they do."""
    lowered = []
    for number, line in commands.items():
        *_, setting, value = line.lower().split()
        if setting in lights.CURRENTS:
            most = lights.most_ma().get(name) or int(agreed(board.send, f"GET {setting}")[setting])
            if int(value) > most:
                commands[number] = f"SET {setting} {most}"
                why = "is all that its fuse allows" if name in lights.most_ma() else "it has now"
                current = f"a {setting.removesuffix('_max_ma')} of {value} mA"
                lowered.append(f"The pack could bear {current}. {name} gets {most} mA, which {why}.")
    return lowered


def restore(board: Board, path: Path, settings_only: bool) -> int:
    """All or nothing. Returns the number of values."""
    commands = planned(board, path, settings_only)[0]
    before = agreed(board.send, "BACKUP")
    chemistry = board.ask("GET chemistry")["chemistry"]
    if any(re.match(rf"SET chemistry (?!{chemistry}$)", line, re.IGNORECASE) for line in commands.values()):
        raise Refusal(
            f"{path} is for another chemistry. If the pack really is, "
            + Words("send SET chemistry first.", "set that first, in Settings.")
        )
    for slot in range(1, int(board.ask("INFO")["slots"]) + 1):
        if "program=" in board.ask(f"STATUS {slot}").text:
            raise Refusal(
                f"A program is running in slot {slot}. Wait for it, or "
                + Words("send OFF.", "stop it in Slots.")
            )
    try:
        refused = _apply(board, commands, before.lines[:-1])
    except Refusal as lost:
        raise Refusal(f"{lost} The board has only a part of {path}, so restore it again.") from None
    if refused:
        raise Refusal(f"{path}, {refused}. Nothing was changed.")
    return sum(line[-1].isdigit() for line in commands.values())


def _apply(board: Board, commands: dict[int, str], undo: list[str]) -> str:
    """Returns the line that the board refused and why, once all is undone; or ""."""
    for number, command in commands.items():
        if not (reply := _surely(board, command)).ok:
            for each in undo:
                _surely(board, each)
            return f"line {number}: {reply.lines[-1].removeprefix('ERR ')}"
    return ""


def _surely(board: Board, command: str) -> Reply:
    """A value may be set twice. That mends a command that was lost, or one that was cut to another value."""
    last = None
    for _ in range(_TRIES):
        with contextlib.suppress(Lost):
            if (reply := board.send(command)) == last or reply.ok and _shows(reply, command):
                return reply
            last = reply
    raise Lost("The board's replies are lost or garbled. Check its cable.")


def _shows(reply: Reply, command: str) -> bool:
    name, value = command.lower().split()[-2:]
    return f"{name}={value}" in reply.text.split()


def _read(path: Path) -> tuple[dict[str, str], dict[int, str]]:
    lines = {n: " ".join(line.split()) for n, line in enumerate(read_text(path, MAX_BYTES).split("\n"), 1)}
    header = next((values(line) for line in lines.values() if line.startswith(_HEADING)), {})
    if "board" not in header:
        raise Refusal(
            f"{path} is not a backup: it lacks the heading. "
            + Words("Make one with `cellbench backup`.", 'Make one with "Save a backup".')
        )
    if header.get("version") != str(VERSION):
        raise Refusal(f"{path} is from a newer cellbench. Upgrade this one.")
    commands = {number: line for number, line in lines.items() if line and not line.startswith("#")}
    last = header.get("last", "").replace("/", " ")  # an earlier release's has none
    names = {line.upper().rstrip("-0123456789") for line in commands.values()}
    if not commands or last and last.upper().rstrip("-0123456789") not in names:
        raise Refusal(
            f"{path} has been cut off: its last line is missing. Use a whole backup; or, if you took that "
            "line out, take last=... out of the first line too."
        )
    for number, line in commands.items():
        if not _ALLOWED.fullmatch(line):
            raise Refusal(
                f"{path}, line {number}: {line[:40]!r} is not a setting or a calibration value. "
                + ("Delete that line." if number < len(lines) else "The file may have been cut off there.")
            )
    unended = commands.get(len(lines), last)
    if unended != last and unended[-1].isdigit():  # 180 may have been 1800
        raise Refusal(
            f"{path}, line {len(lines)}: {_what_is_wrong(unended)}The file may have been cut off there. "
            "Use a whole backup; or, once that line is right, press Enter after it and save the file."
        )
    return header, commands


def _what_is_wrong(command: str) -> str:
    """With a value that no board would take, as a sentence; or ""."""
    name, value = command.lower().split()[-2:]
    errors = []
    for kind in (BENCH | LAB | RACK, PACK):
        try:
            complete(kind, {}, {name: int(value)})
        except ValueError as error:
            errors.append(f"{error}. ")
    return errors[0] if len(errors) == 2 and errors[0].startswith(name) else ""
