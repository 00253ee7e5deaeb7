"""A capture: one slot's raw readings around a finding, with all that is needed to play them again."""

import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from cellbench.errors import Refusal
from cellbench.files import whole
from cellbench.files.textfile import read_text

VERSION = 1
MARK = b"cellbench capture"
_MAX_BYTES = 2_000_000


class Row(NamedTuple):
    """One sample, as the sensors gave it. None is a reading that failed, or a sensor that is not fitted."""

    dt_ms: int
    switch: int
    switch_ms: int
    uv: int
    raw_ma: int | None
    raw_dc: int | None
    zero_ma: int
    other: int  # what a sink is set to, or a panel's voltage
    pins: int
    failed: str  # "sensor_voltage", "reversed", "below_range" or ""
    taps_mv: list[int]


class TraceRow(NamedTuple):
    """The run before that, calibrated and smoothed."""

    seconds: int
    mv: int
    ma: int
    dc: int | None
    step: int


@dataclass(frozen=True)
class Capture:
    firmware: str
    slot: int
    fault: str  # "" if it was taken on request
    shown_by: str
    profile: dict[str, Any]  # with that slot alone
    settings: dict[str, int]
    calibration: dict[str, int]
    coil_ma: int  # a relay's pull, where the board has had to find that out itself
    rows: list[Row]
    # Of the program that was running, if one was.
    trace: list[TraceRow]
    program: str = ""
    rated_by: str = ""
    step: int = 0
    step_name: str = ""
    run_ms: int = 0


def write(path: Path, capture: Capture) -> None:
    """A line for each row, so that a person can read it too."""
    values: dict[str, Any] = {"format": MARK.decode(), "version": VERSION, "columns": Row._fields} | asdict(
        capture
    )
    tables = {name: values.pop(name) for name in ("trace", "rows")}
    lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in values.items()]
    lines += [f'"{name}": [\n' + ",\n".join(map(json.dumps, rows)) + "\n]" for name, rows in tables.items()]
    whole.write(path, ("{" + ",\n".join(lines) + "}\n").encode())


def is_one(path: Path) -> bool:
    if not path.is_file():
        return False
    if path.suffix.lower() == ".json":  # no tester's log is one, so a damaged capture is named as that
        return True
    with path.open("rb") as file:
        text = file.read(_MAX_BYTES).replace(b"\0", b"")  # an editor may have saved it as UTF-16
    return re.search(rb'"format":\s*"' + MARK, text) is not None


def read(path: Path) -> Capture:
    try:
        values = json.loads(read_text(path, _MAX_BYTES))
        if (version := int(values.pop("version"))) != VERSION:
            raise Refusal(f"{path} is a capture of version {version}. Update cellbench to read it.")
        del values["format"], values["columns"]
        values["rows"] = [Row(*row) for row in values["rows"]]
        values["trace"] = [TraceRow(*row) for row in values["trace"]]
        capture = Capture(**values)
        _check(capture)
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise Refusal(
            f"{path} is no capture, or a damaged one. Take it again with cellbench capture."
        ) from None
    return capture


def _check(capture: Capture) -> None:
    numbers = [capture.slot, capture.step, capture.run_ms, capture.coil_ma, *capture.settings.values()]
    texts = [capture.fault, capture.shown_by, capture.program, capture.step_name, capture.firmware]
    for row in capture.rows:
        numbers += [*row[:4], row.raw_ma or 0, row.raw_dc or 0, *row[6:9], *row.taps_mv]
        texts.append(row.failed)
    numbers += [value or 0 for row in capture.trace for value in row]
    is_sound = all(type(number) is int and abs(number) < 1 << 31 for number in numbers)
    if not (is_sound and capture.rows and all(type(text) is str and text.isprintable() for text in texts)):
        raise ValueError
