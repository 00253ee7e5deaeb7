"""Reads and writes traces in the Battery Data Format."""

import csv
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from cellbench.errors import Refusal
from cellbench.textfile import read_text

MAX_BYTES = 100_000_000
_HEADER_WITHIN_LINES = 50
_COMMENT = re.compile(r"#(?![A-Z#][A-Z0-9/#]*[!?]?$)")  # but #N/A and #DIV/0! are spoilt values
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True)
class _Column:
    label: str
    names: tuple[str, ...]
    units: dict[str, float]
    largest: float


_SECONDS = {
    "s": 1,
    "sec": 1,
    "second": 1,
    "ms": 1e-3,
    "millisecond": 1e-3,
    "min": 60,
    "h": 3600,
    "hour": 3600,
}
_TIME = _Column("Test Time / s", ("test time", "time"), _SECONDS, 1e10)
_VOLTAGE = _Column("Voltage / V", ("voltage",), {"v": 1, "volt": 1, "mv": 1e-3}, 36)
_CURRENT = _Column("Current / A", ("current",), {"a": 1, "ampere": 1, "ma": 1e-3}, 100)
_COLUMNS = (_TIME, _VOLTAGE, _CURRENT)


@dataclass
class Trace:
    """Current is positive while charging."""

    seconds: list[float]
    volts: list[float]
    amps: list[float]


@dataclass(frozen=True)
class Reading:
    seconds: float
    volts: float
    amps: float
    temp_c: float
    step: int


def write(path: Path, readings: Iterable[Reading]) -> None:
    with path.open("w", newline="", encoding="ascii") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*(c.label for c in _COLUMNS), "Surface Temperature T1 / degC", "Step Count / 1"])
        for r in readings:
            writer.writerow(
                (f"{r.seconds:.1f}", f"{r.volts:.3f}", f"{r.amps:.3f}", f"{r.temp_c:.1f}", r.step)
            )


def read(path: Path) -> Trace:
    """Raises Refusal, with the line and the cause, for anything that could be misread."""
    lines = read_text(path, MAX_BYTES).split("\n")
    header_line, separator, header = _find_header(path, lines)
    places = [_place(f"{path}, line {header_line}", header, column) for column in _COLUMNS]
    width = max(index for index, title in enumerate(header) if title.strip()) + 1
    trace = Trace([], [], [])
    for number, row in _rows(path, lines, header_line, separator):
        where = f"{path}, line {number}"
        if any(cell.strip() for cell in row[width:]):
            raise Refusal(f"{where}: more values than the header has columns. With decimal commas, use ';'.")
        seconds, volts, amps = (
            _value(where, row, index, scale, column)
            for (index, scale), column in zip(places, _COLUMNS, strict=True)
        )
        if trace.seconds and seconds < trace.seconds[-1]:
            raise Refusal(
                f"{where}: time goes back from {trace.seconds[-1]:g} to {seconds:g} s. Sort the rows."
            )
        trace.seconds.append(seconds)
        trace.volts.append(volts)
        trace.amps.append(amps)
    if len(trace.seconds) < 2:
        raise Refusal(f"{path} needs at least two rows of readings under its header.")
    return trace


def _find_header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """The line that names most of the columns; a title may stand above it."""
    best, found = (1, ",", [""]), 0
    for number, line in enumerate(lines[:_HEADER_WITHIN_LINES], 1):
        for separator in ",;\t|":
            header = next(csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True), [])
            names = {_split_title(title)[0] for title in header}
            count = sum(bool(names.intersection(column.names)) for column in _COLUMNS)
            if count > found:
                best, found = (number, separator, header), count
    if not found:
        labels = ", ".join(repr(column.label) for column in _COLUMNS)
        raise Refusal(f"{path}, line 1: found no header. A trace needs the columns {labels}.")
    return best


def _split_title(title: str) -> tuple[str, str]:
    """ "Voltage / V", "voltage (v)" and "voltage_v" all give the name and the unit."""
    words = re.findall(r"[^\W_]+", title.lower())
    if len(words) < 2 or " ".join(words) in _TIME.names:
        return " ".join(words), ""
    return " ".join(words[:-1]), words[-1]


def _place(where: str, header: list[str], column: _Column) -> tuple[int, float]:
    """The column's index, and what its values are multiplied by."""
    titles = [_split_title(title) for title in header]
    for name in column.names:
        named = [index for index, title in enumerate(titles) if title[0] == name]
        usable = [index for index in named if titles[index][1] in column.units]
        if len(usable) > 1:
            raise Refusal(f"{where}: two columns could be {column.label!r}. Remove or rename one.")
        if usable:
            return usable[0], column.units[titles[usable[0]][1]]
        if named:
            raise Refusal(f"{where}: {header[named[0]]!r} lacks a known unit. Write it as {column.label!r}.")
    raise Refusal(f"{where}: the header has no column {column.label!r}.")


def _rows(path: Path, lines: list[str], header_line: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    # Strict, or one stray quote would swallow the rest of the file.
    rest = (line.rstrip(" ") + "\n" for line in lines[header_line:])
    reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
    number = header_line + 1
    try:
        for row in reader:
            if any(cell.strip(" \t\xa0\x1a") for cell in row) and not _COMMENT.match(row[0]):
                yield number, row
            number = header_line + reader.line_num + 1
    except csv.Error as error:
        raise Refusal(f"{path}, line {number}: broken CSV ({error}). Check its quotes.") from None


def _value(where: str, row: list[str], index: int, scale: float, column: _Column) -> float:
    text = row[index].strip() if index < len(row) else ""
    if not text:
        raise Refusal(f"{where}: {column.label!r} is empty.")
    plain = text.replace(",", ".").replace("\u2212", "-")
    if not _NUMBER.fullmatch(plain):
        raise Refusal(f"{where}: {column.label!r} is {text[:30]!r}, which is not a number.")
    value = float(plain) * scale
    if not math.isfinite(value) or abs(value) > column.largest:
        raise Refusal(f"{where}: {column.label!r} is {value:g}, beyond {column.largest:g}. Check its unit.")
    return value
