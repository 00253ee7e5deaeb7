"""`cellbench capture`, and what `cellbench replay` does with its file."""

import json
import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from cellbench.cli import options
from cellbench.errors import Refusal
from cellbench.files import captures
from firmware.hal.sample import CHARGE, LOAD, SOURCE
from firmware.tables.wording import WORDS

if TYPE_CHECKING:
    from cellbench.analysis.playback import Played

_WIDTH, _LEVELS = 54, "▁▂▃▄▅▆▇█"
_LETTERS = {CHARGE: "C", LOAD: "L", SOURCE: "S"}
_PICTURES = {".png": b"PNG", ".svg": b"<?xml"}
# An inquiry turns each of these suspicions into one of several ends.
_SUSPICIONS = {
    "stall": "The charge made no progress for 20 minutes.",
    "short": "The charge ended, and the cell did not rest like a full one.",
    "warming": "The cell warmed up.",
}


@click.command()
@options.port
@click.option("--out", type=Path, required=True, metavar="FILE", help="Such as fault.json.")
@click.option("--now", is_flag=True, help="The latest readings, in place of those around the last finding.")
@click.option("--slot", type=click.IntRange(1, 8), metavar="N", help="Which slot's, with --now.")
def capture(port: str | None, out: Path, now: bool, slot: int | None) -> None:
    """Save the readings around a board's last finding, for replay."""
    from cellbench.device.capture import fetch
    from cellbench.device.connection import Connection

    if slot and not now:
        raise Refusal(
            "--slot goes with --now. A board keeps one capture, of whichever slot had the last finding."
        )
    options.claim(out, captures.MARK)
    with Connection(port) as board:
        taken = fetch(board, (slot or 1) if now else None)
    if _holds_another_finding(out, taken):
        raise Refusal(
            f"{out} holds another finding, which the board may no longer have. Choose another name."
        )
    captures.write(out, taken)
    click.echo(f"{out}: {_heading(taken)}\nSee it with: cellbench replay {out}")


def _holds_another_finding(path: Path, taken: captures.Capture) -> bool:
    try:
        saved = captures.read(path)
    except (Refusal, OSError):
        return False
    return bool(saved.fault) and saved.rows != taken.rows


def replay(path: Path, out: Path | None, as_json: bool) -> None:
    from cellbench.analysis.playback import play

    if out and out.suffix.lower() not in _PICTURES:
        raise Refusal(f"{out}: a capture is drawn as a picture. Name it .png or .svg.")
    options.claim(out, _PICTURES[out.suffix.lower()] if out else b"")
    taken = captures.read(path)
    played = play(taken)
    cause = played.cause_of(taken.fault)
    if out:
        from cellbench.pages import plots

        plots.capture(played, taken.trace, _heading(taken), out)
    if as_json:
        spoke = cause or played.owner
        found = {key: getattr(taken, key) for key in ("fault", "shown_by", "slot", "program", "firmware")}
        found |= {"check": spoke and spoke.check, "spoken": [asdict(each) for each in played.spoken]}
        click.echo(json.dumps(found | {"readings": len(taken.rows)}))
        return
    lines = [_heading(taken), "", *_strips(played), ""]
    for number, each in enumerate(played.spoken, 1):
        often = f", {each.times} times" if each.times > 1 else ""
        lines.append(
            f"{number}. At {each.at_s:.1f} s, {each.check} found {each.fault} by {each.shown_by}{often}."
        )
        lines += textwrap.wrap(
            f"{each.why} See {each.file}.", 100, initial_indent="   ", subsequent_indent="   "
        )
    if cause:
        lines.append(f"So it was {cause.check} that spoke on the board.")
    elif owner := played.owner:
        lines += textwrap.wrap(
            f"On the board, {owner.check} found {taken.fault} by {taken.shown_by}. It goes by more than "
            f"these readings, and does not speak again here. {owner.why} See {owner.file}.",
            100,
        )
    elif taken.fault:
        lines.append(f"No check finds {taken.fault} here: the program concluded that, or it began earlier.")
    elif not played.spoken:
        lines.append("No check speaks.")
    if cause and taken.trace and cause.action == "end":
        lines.append("Its time is only roughly the board's, since it also goes by the run's coarser trace.")
    click.echo("\n".join(lines + ["For a picture, add --out capture.png"] * (not out)))


def _heading(taken: captures.Capture) -> str:
    where = f"{taken.profile.get('name')}, slot {taken.slot}"
    if taken.program:
        where += f", {taken.program.upper()} in its step '{taken.step_name}'"
    if not taken.fault:
        return f"{where}. The latest readings, with no finding."
    if suspicion := _SUSPICIONS.get(taken.fault):
        return f"{where}. {taken.fault}: {suspicion} The cell may be UNSAFE: its result has the verdict."
    return f"{where}. {taken.fault}: {WORDS.get(taken.fault, '')}"


def _strips(played: "Played") -> list[str]:
    count = len(played.seconds)
    width = min(_WIDTH, count)
    columns = [range(at * count // width, (at + 1) * count // width) for at in range(width)]
    lines = []
    for unit, values, scale in (("V", played.mv, 1000), ("A", played.ma, 1000), ("°C", played.dc, 10)):
        if known := [value for value in values if value is not None]:
            strip = "".join(_bar([values[row] for row in rows], known) for rows in columns)
            lines.append(f"{unit:7}{strip}  {min(known) / scale:g} to {max(known) / scale:g}")
    switches = "".join(_LETTERS.get(max(played.switches[row] for row in rows), "·") for rows in columns)
    marks = [" "] * width
    for number, each in reversed(list(enumerate(played.spoken[:9], 1))):
        marks[next(at for at, rows in enumerate(columns) if played.seconds[rows[-1]] >= each.at_s)] = str(
            number
        )
    legend = f"C charger, L load; {played.seconds[-1]:.0f} s"
    return [*lines, f"{'switch':7}{switches}  {legend}", f"{'':7}{''.join(marks)}".rstrip()]


def _bar(values: Sequence[int | None], known: list[int]) -> str:
    """The one that is furthest from the usual, so that no spike is hidden."""
    if None in values:
        return "?"
    lowest, usual = min(known), sorted(known)[len(known) // 2]
    value = max((each for each in values if each is not None), key=lambda each: abs(each - usual))
    return _LEVELS[(value - lowest) * (len(_LEVELS) - 1) // max(1, max(known) - lowest)]
