"""Reads each group's voltage as a person has it: typed, in a table with a row a day, or in a BMS's log."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import islice, pairwise
from pathlib import Path
from statistics import median
from typing import TypeVar

from cellbench.errors import Refusal
from cellbench.files import dates, quantities, tables
from cellbench.files.form import AS_COLUMNS, Form
from cellbench.files.logs import group_titles, instruments, titles
from cellbench.files.logs import reading as logs
from cellbench.files.logs.group_titles import Column
from cellbench.files.logs.groups import MOST_GROUP_V
from cellbench.files.logs.reading import Log

Item = TypeVar("Item")
Row = tuple[int, list[str]]  # with the number of its line

_MOST_MOMENTS = 24  # of a file. More say no more, since one instrument errs alike in all of them
_AVERAGED_ROWS = 5
_STEADY_SHARE = 0.1  # of the largest current: across a larger step the groups are not read at one instant
_MILLIVOLTS_FROM = 100
_ONLY_A_UNIT = re.compile(r"[(\[]?(m?v|(milli)?volts?)[)\]]?", re.IGNORECASE)  # as in a row under the titles


@dataclass(frozen=True)
class Moment:
    date: str  # "" if it is not known
    mv: list[int]  # from the minus end
    ma: int = 0  # positive on charge


@dataclass
class Found:
    moments: list[Moment]
    log: Log | None = None  # if it has a current too
    notices: list[str] = field(default_factory=list)


def range_v(moments: list[Moment]) -> tuple[float, float]:
    """The lowest and the highest, of any group at any of them."""
    mvs = [mv for each in moments for mv in each.mv]
    return min(mvs) / 1000, max(mvs) / 1000


def typed(words: list[str], series: int) -> list[int]:
    """In V or mV, of each group or summed from the minus end."""
    parts = [part for word in words for part in re.split(r"[\s;/]+|,(?=\s|$)", word) if part]
    if len(parts) < series:  # commas stand between them, and are no decimal ones
        parts = [each for part in parts for each in part.split(",") if each]
    numbers = [_number(part) for part in parts if part.lower() not in ("v", "mv")]
    if len(numbers) != series:
        raise Refusal(
            f"The pack has {series} groups, and {len(numbers)} voltages were given. Give one for each."
        )
    return _as_groups(numbers)


def _number(text: str) -> float:
    try:
        number, unit = quantities.split(text)
        if unit.lower() not in ("", "v", "mv"):
            raise ValueError
        return quantities.to_float(number)
    except ValueError:
        raise Refusal(f"{text[:30]!r} is no voltage, and no file. Write each like 3.92.") from None


def _as_groups(numbers: list[float]) -> list[int]:
    volts = [
        each / 1000 if max(numbers) >= _MILLIVOLTS_FROM and each > MOST_GROUP_V else each for each in numbers
    ]
    steps = [high - low for low, high in pairwise([0.0, *volts])]
    if volts[-1] > MOST_GROUP_V and all(0 <= step <= MOST_GROUP_V for step in steps) and median(steps) > 2:
        volts = steps
    for number, each in enumerate(volts, 1):
        if (
            not 0 <= each <= MOST_GROUP_V
            or max(numbers) >= _MILLIVOLTS_FROM
            and 0 < each < 0.5 < median(volts)
        ):
            raise Refusal(
                f"No group has {numbers[number - 1]:g}, as group {number} is said to. Check that value."
            )
    return [round(each * 1000) for each in volts]


def read(path: Path, form: Form, series: int) -> Found:
    document = tables.load(path, logs.MAX_BYTES, form.encoding)
    try:
        log, *others = logs.from_document(document, form)
        if others or not log.groups:
            raise Refusal(
                f"{path} has no column for each group of one pack. {' '.join(log.notices[1:])}".strip()
            )
        found = Found(_of_a_log(log), log, log.notices)
    except Refusal as as_a_log:
        head = "\n".join(islice(document.lines(), tables.HEADER_WITHIN_ROWS))
        if instruments.recognised(head).ends_in_groups:  # a charger's own log, which is no table
            raise
        if not (found := _of_a_table(document, form)).moments:
            raise as_a_log from None
    if (count := len(found.moments[0].mv)) != series:
        raise Refusal(f"{path} has {count} groups, and the pack has {series}. Check that it is this pack's.")
    return found


def _of_a_log(log: Log) -> list[Moment]:
    """Some moments, spread over its charge and its rests, with the highest and the lowest."""
    trace, groups = log.trace, log.groups
    assert groups
    step_a = _STEADY_SHARE * max(map(abs, trace.amps))
    every = max(1, len(trace.seconds) // (_MOST_MOMENTS * 20))
    width = _AVERAGED_ROWS if len(trace.seconds) > 10 * _AVERAGED_ROWS else 1
    steady = []
    for first in range(0, len(trace.seconds) - width + 1, max(every, width)):
        amps = trace.amps[max(0, first - width // 2) : first + width + width // 2]
        if max(amps) - min(amps) <= step_a and (
            rows := list(filter(None, map(groups.at, range(first, first + width))))
        ):
            steady.append(
                (first, [round(median(volts) * 1000) for volts in zip(*rows, strict=True)], median(amps))
            )
    if not steady:
        raise Refusal("The log has no moment with every group's voltage and a steady current.")
    resting = [each for each in steady if abs(each[2]) <= step_a]
    extremes = max(steady, key=lambda each: max(each[1])), min(steady, key=lambda each: min(each[1]))
    chosen = {
        each[0]: each for each in (*_spread(steady, _MOST_MOMENTS - 6), *_spread(resting, 4), *extremes)
    }
    ended = datetime.fromisoformat(log.date) if log.date else None
    return [
        Moment(_before(ended, trace.seconds[-1] - trace.seconds[row]), mv, round(amps * 1000))
        for row, mv, amps in sorted(chosen.values())
    ]


def _before(ended: datetime | None, seconds: float) -> str:
    return (ended - timedelta(seconds=round(seconds))).isoformat() if ended else ""


def _spread(items: list[Item], count: int) -> list[Item]:
    """With the first and the last."""
    return (
        items
        if len(items) <= count
        else [items[round(at * (len(items) - 1) / (count - 1))] for at in range(count)]
    )


def _groups_named(row: list[str]) -> int:
    """Readings are numbered alike too, so bare numbers are titles only if they count the groups."""
    bare = [text for text in row if re.fullmatch(r"[-.,]*\d[-\d.,]*", text)]
    if bare not in ([str(number) for number in range(first, first + len(bare))] for first in (0, 1)):
        return 0
    return max((len(family.columns) for family in group_titles.families(row)), default=0)


def _of_a_table(document: tables.Document, form: Form) -> Found:
    """One with no current, whose rows are taken for a pack at rest."""
    path, rows = document.path, list(tables.rows_of(document, _groups_named, form.sheet))
    head = range(len(rows[: tables.HEADER_WITHIN_ROWS]))
    at = max(head, key=lambda at: _groups_named(rows[at][1]), default=0)
    if not form.columns and not (rows and _groups_named(rows[at][1])):
        raise Refusal(
            f"{path} has no column for each group. A table needs titles such as Date, Group 1, Group 2, "
            "and a row for each day. For a log with other titles, name its columns, as in "
            + AS_COLUMNS
            + "time,current,cell,cell."
        )
    families = group_titles.families(rows[at][1]) if rows else []
    if rows and titles.candidates(rows[at][1], "current"):
        return Found([])
    family = max(families, key=lambda each: (each.says_so, len(each.columns)), default=None)
    places, body, gaps = _filled(family.columns if family else (), rows[at + 1 :])
    if not body and (gaps or family and family.says_so):
        lack = gaps[0] if gaps else "there is no voltage under its titles"
        raise Refusal(f"{path}: {lack}. Give one for each group.")
    others = [p for p in range(len(rows[at][1]) if rows else 0) if p not in places]
    # A clock in seconds passes through the numbers that a spreadsheet has for dates.
    dated = [
        p for p in others if sum(bool(dates.read("".join(row[p:][:1]))) for _, row in body) * 2 > len(body)
    ]
    days = ["".join(row[dated[0] :][:1]) if dated else "" for _, row in body]
    day_first, found = dates.comes_day_first(days), []
    if day_first is None and (unsure := next(filter(dates.is_ambiguous, days), "")):
        raise Refusal(f"{path}: the date {unsure} could be read two ways. Write dates like 2026-03-14.")
    for (line, row), day in zip(body, days, strict=True):
        try:
            numbers = [_number(row[place]) for place in places]
            found.append(Moment(dates.read(day, day_first is not False), _as_groups(numbers)))
        except Refusal as why:
            raise Refusal(f"{path}, line {line}: {why}") from None
    if not found:
        return Found([])
    places = list(range(len(found)))
    extremes = max(places, key=lambda at: max(found[at].mv)), min(places, key=lambda at: min(found[at].mv))
    more = f", with {len(gaps) - 1} more like it" * (len(gaps) > 1)
    notices = [f"Its {gap}, so that row is left out{more}" for gap in gaps[:1]]
    chosen = sorted({*_spread(places, _MOST_MOMENTS - 2), *extremes})
    return Found([found[at] for at in chosen], notices=notices)


def _filled(columns: Sequence[Column], rows: list[Row]) -> tuple[list[int], list[Row], list[str]]:
    """The places of the groups, the rows that have a value for each, and where a row has only some."""

    def value(row: list[str], column: Column) -> str:
        text = "".join(row[column.place :][:1])
        return "" if _ONLY_A_UNIT.fullmatch(text) else text

    used = list(columns)
    while used and not any(value(row, used[-1]) for _, row in rows):  # a BMS may have inputs to spare
        used.pop()
    whole, gaps = [], []
    for line, row in rows:
        lacking = [column for column in used if not value(row, column)]
        if used and not lacking:
            whole.append((line, row))
        elif len(lacking) < len(used):
            gaps.append(f"line {line} has no voltage under {lacking[0].title[:30]!r}")
    return [column.place for column in used], whole, gaps
