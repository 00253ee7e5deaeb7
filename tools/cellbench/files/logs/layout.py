"""Finds a log's header, its instrument, and the column of each reading."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from cellbench.errors import Refusal, Words, fill_in
from cellbench.files import tables
from cellbench.files.form import COLUMNS, Form
from cellbench.files.logs import group_titles, instruments, titles
from cellbench.files.logs.group_titles import Family
from cellbench.files.logs.instruments import INSTRUMENTS, PLAIN, Instrument
from cellbench.files.logs.titles import READINGS
from cellbench.files.tables import Document, Row

Places = dict[str, int]  # each role's column

_HEADER_WITHIN_LINES = 5000  # a program's every step may be listed above it
_LONGEST_HEADER = 10_000
_MOST_NUMBER_LINES = 200  # more than any preamble has
_NUMBER = re.compile(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?")
_NAMED = (*READINGS, "count", "temperature", "state", "channel")
_GROUP_NAMES = ("cell", "group", "tap")  # in --columns, where they may come again and again
LABELS = {"time": "Test Time / s", "voltage": "Voltage / V", "current": "Current / A"}
HOW = Words(
    "Name the columns in order, such as --columns time,-,voltage,current, or as in --columns time=Clock.",
    "Name the columns in order, such as time,-,voltage,current, or as in time=Clock.",
    fill_in("columns"),
)


class Unclear(Refusal):
    """The titles leave open what the values may still settle."""


@dataclass
class Layout:
    instrument: Instrument
    line: int  # of the header; 0 if there is none
    titles: list[str]
    preamble: str
    separator: str
    rows: Iterator[Row]


def names_a_log(form: Form) -> bool:
    """Whether the options are those of a log. A list has a voltage too, but no time or current."""
    named = {name.partition("=")[0].strip().lower() for name in (form.columns or "").split(",")}
    return bool(form.units or form.sign or form.channel or named & {"time", "current", "count"})


def find(document: Document, form: Form, least_readings: int = 3) -> Layout | None:
    """None if no line names that many of the time, the voltage and the current."""
    if document.sheets is not None:
        return _in_a_workbook(document, form, least_readings)
    head = []
    number_lines = 0
    for line in islice(document.lines(), _HEADER_WITHIN_LINES):
        head.append(line[:_LONGEST_HEADER].replace("\0", "").strip(" \ufeff"))
        if layout := _without_a_header(document, head) or _from_a_header(document, head, least_readings):
            return layout
        number_lines += head[-1][:1].isdigit()
        if number_lines > _MOST_NUMBER_LINES:
            break
    return _as_named(document, head) if form.columns and names_a_log(form) else None


def _score(row: list[str], instrument: Instrument = PLAIN) -> int:
    missing = [role for role in READINGS if not _columns_of(row, role, instrument)]
    is_made_up_for = missing == ["voltage"] and group_titles.can_stand_for_the_voltage(row)
    return len(READINGS) - len(missing) + is_made_up_for


def _columns_of(row: list[str], role: str, instrument: Instrument) -> list[int]:
    if role not in instrument.columns:
        return titles.candidates(row, role)
    wanted = titles.plain(instrument.columns[role])
    return [index for index, title in enumerate(row) if wanted and titles.plain(title) == wanted]


def _without_a_header(document: Document, head: list[str]) -> Layout | None:
    for instrument in INSTRUMENTS:
        if instrument.row and re.match(instrument.row, head[-1]) and re.search(instrument.mark, head[-1]):
            separator = max(";,", key=head[-1].count)
            rows = tables.cut(document, separator, _score, len(head) - 1)
            header = list(instrument.titles)
            if instrument.ends_in_groups:  # its models differ in how many they take
                count = head[-1].rstrip(separator).count(separator) - len(header)
                header += [f"cell {number}" for number in range(1, count + 1)]
            return Layout(instrument, 0, header, "", separator, rows)
    return None


def _from_a_header(document: Document, head: list[str], least_readings: int) -> Layout | None:
    if len(re.findall(r"[A-Za-z]+", head[-1])) < least_readings:
        return None
    instrument = instruments.recognised(head[-1])
    for separator in tables.SEPARATORS:
        line = re.sub(r" +(?=[(\[/])|(?<=/) +", "", head[-1]) if separator == " " else head[-1]
        row = [title.strip() for title in tables.split(line, separator)]
        row = titles.without_slot_numbers(row) if instrument is PLAIN and _score(row) < len(READINGS) else row
        if _is_a_header(row, instrument, least_readings):
            rows = tables.cut(document, separator, _score, len(head))
            # Words in a preamble can look like titles, but no numbers follow them.
            if (
                separator[0] != " "
                and not row[0].endswith(":")
                or _numbers_follow(document, separator, len(head))
            ):
                return _headed(len(head), row, "\n".join(head), separator, rows)
    return None


def _is_a_header(row: list[str], instrument: Instrument, least_readings: int) -> bool:
    has_numbers = any(_NUMBER.fullmatch(title) for title in row)
    return len(row) > 1 and not has_numbers and _score(row, instrument) >= least_readings


def _numbers_follow(document: Document, separator: str, after_line: int) -> bool:
    lines = islice(document.lines(), after_line, after_line + 3)
    return any(_numbers_in(tables.split(line[:_LONGEST_HEADER], separator)) > 1 for line in lines)


def _numbers_in(row: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell.strip())) for cell in row)


def _headed(line: int, header: list[str], head: str, separator: str, rows: Iterator[Row]) -> Layout:
    following = list(islice(rows, 1))
    if following and not re.search(r"\d", "".join(following[0][1])):  # a row of units
        units = following.pop()[1] + [""] * len(header)
        header = [f"{title} {unit}".strip() for title, unit in zip(header, units, strict=False)]
    return Layout(instruments.recognised(head), line, header, head, separator, chain(following, rows))


def _as_named(document: Document, head: list[str]) -> Layout | None:
    """A table whose titles mean nothing to us, or which has none: it begins with its first numbers."""
    for at, line in enumerate(head):
        for separator in tables.SEPARATORS:
            row = tables.split(line, separator)
            if len(row) >= len(READINGS) and _numbers_in(row) > 1:
                above = [title.strip() for title in tables.split(head[at - 1], separator)] if at else []
                header = above if len(above) >= len(row) - (not row[-1]) else []
                rows = tables.cut(document, separator, _score, at)
                return Layout(PLAIN, at if header else 0, header or [""] * len(row), "", separator, rows)
    return None


def _in_a_workbook(document: Document, form: Form, least_readings: int) -> Layout | None:
    found = {}
    for name, rows in (document.sheets or {}).items():
        head = ""
        for at, (line, row) in enumerate(rows[: tables.HEADER_WITHIN_ROWS * 4]):
            head += "\t".join(row) + "\n"
            if _is_a_header(row, instruments.recognised("\t".join(row)), least_readings):
                found[name] = len(rows), _headed(line, row, head, "\t", islice(rows, at + 1, None))
                break
            if form.columns and names_a_log(form) and _numbers_in(row) > 1:
                line, header = rows[at - 1] if at else (0, [""] * len(row))
                found[name] = len(rows), Layout(PLAIN, line, header, "", "\t", islice(rows, at, None))
                break
    # A cycler adds a sheet with a row for each cycle, under the same titles.
    most_rows = max((count for count, _ in found.values()), default=0)
    names = [form.sheet] if form.sheet else [name for name in found if found[name][0] * 5 > most_rows]
    tables.one_sheet(document, names)
    return found[names[0]][1] if names and names[0] in found else None


def places(layout: Layout, where: str, columns: str | None) -> list[Places]:
    """One for each battery that has columns of its own. It lacks a voltage if only its groups have one."""
    given, of_groups = as_given(layout.titles, columns) if columns else ({}, [])
    taken = {*given.values(), *of_groups}
    found = {
        role: [given[role]]
        if role in given
        else [at for at in _columns_of(layout.titles, role, layout.instrument) if at not in taken]
        for role in titles.UNITS
    }
    has_groups = bool(of_groups) or group_titles.can_stand_for_the_voltage(layout.titles)
    needed = [role for role in READINGS if found[role] or role != "voltage" or not has_groups]
    for role in needed:
        if not found[role]:
            raise Unclear(f"{where}: the header has no column {LABELS[role]!r}. " + HOW)
    count = len(found["voltage"]) or 1
    for role in needed:
        # Slots side by side each have their own voltage and current, but may share a clock.
        if len(found[role]) != count and not (role == "time" and len(found[role]) == 1):
            twice = max(READINGS, key=lambda each: len(found[each]))
            raise Unclear(f"{where}: two columns could be {LABELS[twice]!r}. " + HOW)
    found["time"] *= count // len(found["time"])
    return [{role: at[block] for role, at in found.items() if len(at) == count} for block in range(count)]


def group_columns(layout: Layout, blocks: list[Places], columns: str | None) -> list[Family]:
    """Those that the user has named; or else those that may be, going by their titles."""
    if columns and (named := as_given(layout.titles, columns)[1]):
        return [group_titles.as_given(layout.titles, named)]
    found = group_titles.families(layout.titles, {at for block in blocks for at in block.values()})
    # With no sum to check, a title is all that says what a column is.
    return [family for family in found if "voltage" in blocks[0] or family.says_so and family.columns[1:]]


def as_given(header: list[str], columns: str) -> tuple[Places, list[int]]:
    """Also the groups' columns."""
    given, of_groups = {}, []
    for at, item in enumerate(columns.split(",")):
        role, _, title = (part.strip() for part in item.partition("="))
        role = "temperature" if role.lower() == "temp" else role.lower()
        if role not in (*_NAMED, *_GROUP_NAMES, "-") or role in given:
            raise Refusal(
                COLUMNS + f" has {role!r}. A log's are {', '.join(_NAMED)}, once each, "
                "and cell for each group of a pack; - skips one."
            )
        titled = [index for index, each in enumerate(header) if title and each.lower() == title.lower()]
        place = titled[0] if titled else int(title) - 1 if title.isdecimal() else -1 if title else at
        if role != "-" and not 0 <= place < len(header):
            shown = ", ".join(repr(each[:30]) for each in header[:30])
            raise Refusal(COLUMNS + f": the file has no column for {item.strip()!r}. Its titles are {shown}.")
        if role in _GROUP_NAMES:
            of_groups.append(place)
        elif role != "-":
            given[role] = place
    return given, of_groups
