"""Saves a board's settings and calibration to a file, and puts them back."""

import re
from pathlib import Path
from typing import Protocol

from cellbench.device.protocol import Reply, values
from cellbench.errors import Refusal
from cellbench.files.textfile import read_text

VERSION = 1
MAX_BYTES = 100_000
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
    reply = board.ask("BACKUP")
    write(path, reply["board"], reply.lines[:-1])
    return sum(line[-1].isdigit() for line in reply.lines[:-1])


def write(path: Path, board: str, commands: list[str]) -> None:
    if path.exists() and not read_text(path, MAX_BYTES).startswith("# cellbench backup"):
        raise Refusal(f"{path} exists, and is not a backup. Choose another name.")
    path.write_text(
        "\n".join([f"# cellbench backup version={VERSION} board={board}", *commands, ""]), encoding="ascii"
    )


def write_for_a_pack(path: Path, series: int, settings: dict[str, int]) -> None:
    room = ["SET soc_min 0"] * ("soc_min" in settings)  # which makes room for any window
    write(path, f"pack-{series}s", room + [f"SET {name} {value}" for name, value in settings.items()])


def restore(board: Board, path: Path, settings_only: bool) -> int:
    """All or nothing. Returns the number of values."""
    made_on, commands = _read(path)
    before = board.ask("BACKUP")
    if made_on.startswith("pack-"):
        cells = values(board.send("STATUS 1").text).get("cells_mv")
        if not cells or made_on != f"pack-{cells.count('/') + 1}s":
            raise Refusal(
                f"{path} is for a solar board with a {made_on[5:].upper()} pack, and this is not "
                "one. Restore it onto such a board."
            )
    elif settings_only:
        commands = {number: line for number, line in commands.items() if line.upper().startswith("SET")}
    elif made_on != before["board"]:
        raise Refusal(f"{path} is from a {made_on}, and this is a {before['board']}. Use --settings-only.")
    chemistry = board.ask("GET chemistry")["chemistry"]
    if any(re.match(rf"SET chemistry (?!{chemistry}$)", line, re.IGNORECASE) for line in commands.values()):
        raise Refusal(f"{path} is for another chemistry. If the pack really is, send SET chemistry first.")
    for slot in range(1, int(board.ask("INFO")["slots"]) + 1):
        if "program=" in board.ask(f"STATUS {slot}").text:
            raise Refusal(f"A program is running in slot {slot}. Wait for it, or send OFF.")
    for number, command in commands.items():
        reply = board.send(command)
        if not reply.ok:
            for undo in before.lines[:-1]:
                board.send(undo)
            raise Refusal(
                f"{path}, line {number}: {reply.lines[-1].removeprefix('ERR ')}. Nothing was changed."
            )
    return sum(line[-1].isdigit() for line in commands.values())


def _read(path: Path) -> tuple[str, dict[int, str]]:
    lines = {n: " ".join(line.split()) for n, line in enumerate(read_text(path, MAX_BYTES).split("\n"), 1)}
    header = next((values(line) for line in lines.values() if line.startswith("# cellbench backup")), {})
    if "board" not in header:
        raise Refusal(f"{path} is not a backup: it lacks the heading. Make one with `cellbench backup`.")
    if header.get("version") != str(VERSION):
        raise Refusal(f"{path} is from a newer cellbench. Upgrade this one.")
    commands = {number: line for number, line in lines.items() if line and not line.startswith("#")}
    for number, line in commands.items():
        if not _ALLOWED.fullmatch(line):
            raise Refusal(
                f"{path}, line {number}: {line[:40]!r} is not a setting or a calibration value. "
                "Delete that line."
            )
    return header["board"], commands
