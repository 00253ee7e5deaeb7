"""Reads and writes traces in the Battery Data Format."""

import contextlib
import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

from cellbench.errors import Refusal
from cellbench.files.lists import quantities, tables

MAX_BYTES = 100_000_000
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")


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
_TIME = _Column("Test Time / s", ("test time", "time", "elapsed time", "tempo"), _SECONDS, 1e10)
_VOLTAGE = _Column("Voltage / V", ("voltage", "tensao", "voltagem"), {"v": 1, "volt": 1, "mv": 1e-3}, 36)
_CURRENT = _Column("Current / A", ("current", "corrente"), {"a": 1, "ampere": 1, "ma": 1e-3}, 100)
_TEMPERATURE = _Column(
    "Surface Temperature T1 / degC",
    ("surface temperature", "surface temperature t1", "temperature t1", "temperature", "temperatura", "temp"),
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
    rows = tables.read(path, MAX_BYTES, _score)
    head = list(islice(rows, tables.HEADER_WITHIN_ROWS))
    if not any(_score(row) for _, row in head):
        labels = ", ".join(repr(column.label) for column in _COLUMNS)
        raise Refusal(f"{path}, line 1: found no header. A trace needs the columns {labels}.")
    at = max(range(len(head)), key=lambda index: _score(head[index][1]))
    (header_line, header), head = head[at], head[at + 1 :]
    if head and not any(re.search(r"\d", cell) for cell in head[0][1]):  # a row of units
        units = head.pop(0)[1] + [""] * len(header)
        header = [
            title if _split_title(title)[1] else f"{title} {unit}"
            for title, unit in zip(header, units, strict=False)
        ]
    sample = head[0][1] if head else []
    places = [_place(f"{path}, line {header_line}", header, sample, column) for column in _COLUMNS]
    width = max(index for index, title in enumerate(header) if title.strip()) + 1
    trace, thermometer = Trace(), None
    with contextlib.suppress(Refusal):  # it is optional
        thermometer = _place("", header, sample, _TEMPERATURE)
    for number, row in chain(head, rows):
        where = f"{path}, line {number}"
        if row == header:
            continue
        if any(row[width:]):
            raise Refusal(f"{where}: more values than the header has columns. With decimal commas, use ';'.")
        seconds, volts, amps = (
            _value(where, row, *place, column) for place, column in zip(places, _COLUMNS, strict=True)
        )
        if trace.seconds and seconds < trace.seconds[-1]:
            raise Refusal(
                f"{where}: time goes back from {trace.seconds[-1]:g} to {seconds:g} s. Sort the rows."
            )
        has_temp = thermometer and any(row[thermometer[0] :][:1])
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


def _score(row: list[str]) -> int:
    names = {_split_title(title)[0] for title in row}
    return sum(bool(names.intersection(column.names)) for column in _COLUMNS)


def _split_title(title: str) -> tuple[str, str]:
    """ "Voltage / V", "voltage (v)" and "voltage_v" all give the name and the unit."""
    words = tables.words(title)
    if len(words) < 2 or " ".join(words) in _TIME.names + _TEMPERATURE.names:
        return " ".join(words), ""
    return " ".join(words[:-1]), words[-1]


def _place(where: str, header: list[str], sample: list[str], column: _Column) -> tuple[int, float]:
    """The column's index, and what its values are multiplied by: 0 if each must name its own unit."""
    titles = [_split_title(title) for title in header]
    for name in column.names:
        named = [index for index, title in enumerate(titles) if title[0] == name]
        usable = [index for index in named if titles[index][1] in column.units]
        if len(usable) > 1:
            raise Refusal(f"{where}: two columns could be {column.label!r}. Remove or rename one.")
        if usable:
            return usable[0], column.units[titles[usable[0]][1]]
        if len(named) == 1 and not titles[named[0]][1] and "".join(sample[named[0] :][:1])[-1:].isalpha():
            return named[0], 0
        if named:
            raise Refusal(f"{where}: {header[named[0]]!r} lacks a known unit. Write it as {column.label!r}.")
    raise Refusal(f"{where}: the header has no column {column.label!r}.")


def _value(where: str, row: list[str], index: int, scale: float, column: _Column) -> float:
    text = row[index] if index < len(row) else ""
    if not text:
        raise Refusal(f"{where}: {column.label!r} is empty.")
    try:
        plain = _PLAIN.fullmatch(text)  # most are, and that is quicker
        number, unit = (text, "") if plain else quantities.split(text)
        scale = column.units.get("".join(tables.words(unit)), 0) if unit else scale
        if not scale:
            raise ValueError("has no known unit")
        value = (float(number) if plain else quantities.to_float(number)) * scale
    except ValueError as error:
        raise Refusal(f"{where}: {column.label!r} is {text[:30]!r}, which {error}.") from None
    if not abs(value) <= column.largest:
        raise Refusal(f"{where}: {column.label!r} is {value:g}, beyond {column.largest:g}. Check its unit.")
    return value
