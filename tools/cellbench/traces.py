"""Reads and writes traces in the Battery Data Format."""

import contextlib
import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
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
_TEMPERATURE = _Column(
    "Surface Temperature T1 / degC",
    ("surface temperature", "surface temperature t1", "temperature t1", "temperature", "temp"),
    {"degc": 1, "c": 1, "celsius": 1},
    500,
)
_COLUMNS = (_TIME, _VOLTAGE, _CURRENT)


@dataclass
class Trace:
    """Current is positive while charging. Temperatures and steps are empty if they were not recorded."""

    seconds: list[float] = field(default_factory=list)
    volts: list[float] = field(default_factory=list)
    amps: list[float] = field(default_factory=list)
    temps_c: list[float] = field(default_factory=list)
    steps: list[int] = field(default_factory=list)

    def add(self, seconds: float, volts: float, amps: float, temp_c: float | None, step: int) -> None:
        for column, value in zip((self.seconds, self.volts, self.amps), (seconds, volts, amps), strict=True):
            column.append(value)
        self.steps.append(step)
        if temp_c is not None or self.temps_c:
            known = self.temps_c[-1] if temp_c is None else temp_c
            self.temps_c += [known] * (len(self.seconds) - len(self.temps_c))


def from_board(lines: Iterable[str]) -> Trace:
    """The rows of a reply to TRACE."""
    trace = Trace()
    for line in lines:
        try:
            seconds, mv, ma, temp_c, step = line.split(",")
            trace.add(
                int(seconds), int(mv) / 1000, int(ma) / 1000, float(temp_c) if temp_c else None, int(step)
            )
        except ValueError:
            raise Refusal(f"A line of the trace was garbled on its way: {line[:40]!r}. Try again.") from None
    return trace


def write(path: Path, trace: Trace, soc_pct: Sequence[float] = ()) -> None:
    columns: dict[str, Sequence[float]] = {
        _TIME.label: trace.seconds,
        _VOLTAGE.label: trace.volts,
        _CURRENT.label: trace.amps,
        _TEMPERATURE.label: trace.temps_c,
        "Step Count / 1": trace.steps,
        "State of Charge / %": [round(percent, 3) for percent in soc_pct],
    }
    columns = {label: values for label, values in columns.items() if values}
    with path.open("w", newline="", encoding="ascii") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows([f"{value:.12g}" for value in row] for row in zip(*columns.values(), strict=True))


def read(path: Path) -> Trace:
    """Raises Refusal, with the line and the cause, for anything that could be misread."""
    lines = read_text(path, MAX_BYTES).split("\n")
    header_line, separator, header = _find_header(path, lines)
    places = [_place(f"{path}, line {header_line}", header, column) for column in _COLUMNS]
    width = max(index for index, title in enumerate(header) if title.strip()) + 1
    trace, thermometer = Trace(), None
    with contextlib.suppress(Refusal):  # it is optional
        thermometer = _place("", header, _TEMPERATURE)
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
        has_temp = thermometer and "".join(row[thermometer[0] :][:1]).strip()
        trace.add(
            seconds,
            volts,
            amps,
            _value(where, row, *thermometer, _TEMPERATURE) if thermometer and has_temp else None,
            0,
        )
    trace.steps.clear()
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
