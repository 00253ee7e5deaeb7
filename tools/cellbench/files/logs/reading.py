"""Reads a log as its instrument saved it. It says what it concluded, and refuses what stays in doubt."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from cellbench import progress
from cellbench.errors import Cure, Refusal, Words, fill_in, joined
from cellbench.files import tables
from cellbench.files.cell import natural
from cellbench.files.form import AS_COLUMNS, SIGNS, WITH_UNITS, Form
from cellbench.files.logs import (
    clock,
    counter,
    dating,
    direction,
    groups,
    layout,
    mending,
    parts,
    readings,
    titles,
    units,
)
from cellbench.files.logs.group_titles import Family
from cellbench.files.logs.groups import Groups
from cellbench.files.logs.instruments import PLAIN
from cellbench.files.logs.kind import is_a_log
from cellbench.files.logs.layout import LABELS, Layout, Places, Unclear
from cellbench.files.logs.parts import Part
from cellbench.files.logs.readings import Readings
from cellbench.files.logs.titles import COUNTS, READINGS
from cellbench.files.logs.units import Unit
from cellbench.files.recording import Trace
from cellbench.files.tables import Document
from cellbench.files.taken import BY_ITS_TITLE, BY_THE_USER, GIVEN, SURE, Taken

MAX_BYTES = 100_000_000
# By how much the rows may differ from the instrument's own count: unremarked, in doubt, and at all.
_AGREES, _IN_DOUBT, _CONTRADICTS = 0.02, 0.05, 0.25
_LARGEST = {"time": 1e10, "current": units.MOST_AMPS}
_MOST_CHANNELS = 8  # that are offered with a button each


@dataclass
class Log:
    trace: Trace
    instrument: str
    channel: str = ""  # the slot or the cell's name, if the file has one
    notices: list[str] = field(default_factory=list)  # what was concluded
    doubt: str = ""  # why its count is not good enough for a cell's record
    groups: Groups | None = None  # if it is of a pack, and has each group's voltage
    date: str = ""  # on which it was made, if it says
    columns: list[Taken] = field(default_factory=list)

    @cached_property
    def parts(self) -> list[Part]:
        return parts.split(self.trace)

    @property
    def discharges(self) -> list[Part]:
        return [part for part in self.parts if not part.is_charge]


def read(path: Path, form: Form | None = None) -> list[Log]:
    """One for each battery in the file."""
    form = form or Form()
    return of_a_document(tables.load(path, MAX_BYTES, form.encoding), form)


def of_a_document(document: Document, form: Form) -> list[Log]:
    """It refuses a list."""
    if not layout.names_a_log(form) and is_a_log(document, form) is False:
        raise Refusal(
            f"{document.path} is a list of cells, with a row for each, and not a log of one. "
            "If it is a log, name its columns, as in " + AS_COLUMNS + "time=Time."
        )
    return from_document(document, form)


def choose_one(logs: list[Log]) -> Words:
    cures = (Cure(f"Channel {log.channel}", {"channel": log.channel}) for log in logs[:_MOST_CHANNELS])
    return "Choose one" + Words(" with --channel", "", *cures, fill_in("channel")) + f": {_channels(logs)}."


def read_one(path: Path, form: Form | None = None) -> Log:
    logs = read(path, form)
    if len(logs) > 1:
        raise Refusal(f"{path} holds several batteries. " + choose_one(logs))
    return logs[0]


def read_all(
    paths: Iterable[Path], form: Form | None, left_out: list[str], below: bool
) -> Iterator[tuple[Path, list[Log]]]:
    """Files, and folders of them. What else a folder holds goes to `left_out`, with the reason."""
    files: dict[Path, tuple[Path, bool]] = {}
    for path in paths:
        for file in files_in(path, below) if path.is_dir() else [path]:
            files.setdefault(file.resolve(), (file, path.is_dir()))
    for done, (file, is_from_a_folder) in enumerate(files.values(), 1):
        try:
            logs = read(file, form)
        except Refusal as why:
            if not is_from_a_folder:
                raise
            left_out.append(str(why))
        else:
            yield file, logs
        progress.tell(f"Reading {len(files)} files", done / len(files))


def files_in(folder: Path, below: bool) -> list[Path]:
    """In the order in which a person numbers them, and without the hidden ones."""
    found = folder.rglob("*") if below else folder.iterdir()
    shown = (path for path in found if not any(part[0] in ".~" for part in path.relative_to(folder).parts))
    return sorted((path for path in shown if path.is_file()), key=lambda path: natural(str(path)))


def from_document(document: Document, form: Form) -> list[Log]:
    path, given_units = document.path, units.given(form.units)
    if form.sign and form.sign not in SIGNS:
        raise Refusal(Words("--sign", "The sign", fill_in("sign")) + f" takes one of {', '.join(SIGNS)}.")
    # A card that lost its power leaves runs of NUL.
    document.text = (
        re.sub("\0+$", "", document.text, flags=re.MULTILINE) if "\0" in document.text else document.text
    )
    found = layout.find(document, form) or layout.find(document, form, least_readings=2)
    try:
        if not found:
            raise Unclear(
                f"{path}, line 1: found no header with a time, a voltage and a current. " + layout.HOW
            )
        blocks = layout.places(found, f"{path}, line {found.line or 1}", form.columns)
        return _laid_out(document, form, found, blocks, given_units)
    except Unclear:
        if (not found or found.instrument is PLAIN) and (logs := _by_physics(document, form, given_units)):
            return logs
        if not found:
            document.refuse_if_flawed()
        if (form.units or form.columns) and not (found and found.line):
            raise Refusal(
                f"{path}: with those columns and units, no cell could have given it. Check them."
            ) from None
        raise


def _by_physics(document: Document, form: Form, given_units: dict[str, Unit]) -> list[Log]:
    """None, if its values make no sense as a log."""
    from cellbench.files.logs import physics, series, untitled  # they bring numpy, which is slow to load

    table = series.Table(document, form.sheet)
    given = layout.as_given(table.titles, form.columns)[0] if form.columns and table.series else {}
    if not (reading := physics.settled(str(document.path), table, given, given_units)):
        return []
    found = untitled.laid_out(table, reading, given)
    logs = _laid_out(document, form, found.layout, [found.places], found.units)
    columns = reading.taken(given, given_units)
    for log in logs:
        log.columns = columns + [each for each in log.columns if each.role not in (*READINGS, *COUNTS)]
        log.notices[0] = "read by its values: " + "; ".join(
            f"{each.role} is {each.name} in {each.unit}" for each in columns[:3]
        )
        log.notices[0] += f" ({columns[2].why})"
    return logs


def _laid_out(
    document: Document, form: Form, found: Layout, blocks: list[Places], given_units: dict[str, Unit]
) -> list[Log]:
    path, where = document.path, f"{document.path}, line {found.line or 1}"
    is_cut_short = bool(document.text) and not document.text.endswith("\n")
    families = readings.worth_reading(found, layout.group_columns(found, blocks, form.columns))
    if "voltage" not in blocks[0] and not families:
        raise Refusal(f"{where}: the header has no column {LABELS['voltage']!r}. " + layout.HOW)
    group_places = {column.place for family in families for column in family.columns}
    batteries, passed_over = readings.collect(path, found, blocks, is_cut_short, group_places)
    if form.channel:
        chosen = [each for each in batteries if each.channel.lower() == form.channel.lower()]
        if not chosen and (len(batteries) > 1 or batteries[0].channel):
            raise Refusal(
                f"{path} has no channel {form.channel!r}. "
                + Words("--channel takes", "It has", fill_in("channel"))
                + f" {_channels(batteries)}."
            )
        batteries = chosen or batteries
    in_use = [each for each in batteries if any(each.values["current"])] or batteries
    clocks_s = [max(each.values["time"][-1:], default=0) for each in in_use]
    logs = [_settled(path, found, each, families, given_units, form) for each in in_use]
    for log, clock_s in zip(logs, clocks_s, strict=True):
        log.notices += passed_over
        log.date = dating.date_of(document, clock_s)
    return logs


def _channels(batteries: list[Log] | list[Readings]) -> str:
    return ", ".join(each.channel[:40] for each in batteries[:20])


def _settled(
    path: Path,
    found: Layout,
    raw: Readings,
    families: list[Family],
    given_units: dict[str, Unit],
    form: Form,
) -> Log:
    checking, where = f"Checking {path.name}", f"{path}, line {found.line or 1}"
    values, users_units = raw.values, dict(given_units)
    summed = None
    if "voltage" not in raw.places:
        summed = _voltage_from_the_groups(where, raw, families, users_units.pop("voltage", None))
    counts = {
        role: unit.applied(values.pop(role))
        for role in COUNTS
        if role in values and (unit := units.declared(found, raw, role))
    }
    own = counter.of(counts)
    counted_ah = counter.ratio(own, values["time"], values["current"]) if own else None
    # A pack may have more than the firmware's sensors take, if the log shows the groups for it.
    most_v = max(
        [units.MOST_VOLTS, *(len(each.columns) * groups.MOST_GROUP_V for each in families if each.says_so)]
    )
    settled = units.settled(where, found, raw, users_units, counted_ah, most_v)
    largest = _LARGEST | {"voltage": most_v}
    seconds, volts, amps = (
        _within_reason(path, raw, role, settled[role], largest[role]) for role in READINGS
    )
    trace = Trace(seconds, volts, amps)
    log = Log(trace, found.instrument.name, raw.channel, [_in_words(found, raw, settled)])
    named = layout.as_given(found.titles, form.columns)[0] if form.columns else {}
    log.columns = [
        _taken(found, role, place, settled.get(role), role in named or role in given_units)
        for role, place in raw.places.items()
    ]
    progress.tell(checking, 0.25)

    log.notices += _mend_the_clock(path, found, raw, trace)
    if "temperature" in values:
        unit = units.declared(found, raw, "temperature") or Unit("C", 1)
        trace.temps_c = mending.temperatures(unit.applied(values["temperature"]))
    if found.instrument is not PLAIN:
        log.notices += mending.without_empty_holder(trace, raw.lines)
    has_words = any(abs(state) == 1 for state in values.get("state", ()))
    states = values["state"] if has_words else own.directions if own else []
    trace.amps, about_sign = direction.signed(str(path), trace, found, form.sign, states)
    progress.tell(checking, 0.75)

    about_gaps, is_gap_in_doubt = mending.mark_pauses(trace, own, raw.lines)
    log.notices += [about_sign, *about_gaps]
    log.doubt = "nothing shows what flowed in a gap in the log" * is_gap_in_doubt
    if counted_ah:
        _hold_against(
            path, log, counted_ah * 3600 / settled["time"].scale / settled["current"].scale, given_units
        )
    elif found.instrument.stated and (ratio := counter.stated_ratio(found, trace, log.parts)) is not None:
        _hold_against(path, log, ratio, given_units)
    in_series, about_groups = summed or groups.beside(
        trace, families, raw.of_groups, found.instrument.voltage_is_a_mean
    )
    log.groups = in_series if in_series and in_series.titles[1:] else None
    log.notices += about_groups
    progress.tell(checking, 1)
    return log


def _voltage_from_the_groups(
    where: str, raw: Readings, families: list[Family], unit: Unit | None
) -> tuple[Groups, list[str]]:
    """Gives the readings a voltage, as if the log had had that column."""
    found, notices = groups.alone(families, raw.of_groups, unit)
    if not found:
        why = joined("", (" It " + notice + "." for notice in notices[:1]))
        raise Refusal(f"{where}: the header has no column {LABELS['voltage']!r}." + why + " " + layout.HOW)
    raw.values["voltage"] = found.total_volts()
    raw.units_in_cells.add("voltage")
    return found, notices


def _within_reason(path: Path, raw: Readings, role: str, unit: Unit, largest: float) -> list[float]:
    values = unit.applied(raw.values[role])
    if max(values) > largest or min(values) < -largest:
        row = next(row for row, value in enumerate(values) if abs(value) > largest)
        raise Refusal(
            f"{path}, line {raw.lines[row]}: {LABELS[role]!r} is {values[row]:g}, beyond {largest:g}. "
            "That is more than the firmware can measure. Check its unit, and give the right one" + WITH_UNITS
        )
    return values


def _mend_the_clock(path: Path, found: Layout, raw: Readings, trace: Trace) -> list[str]:
    written = trace.seconds

    def refusal(row: int) -> Refusal:
        return Refusal(
            f"{path}, line {raw.lines[row]}: time goes back from {written[row - 1]:g} to {written[row]:g} s. "
            "Sort the rows, or name another clock, as in " + AS_COLUMNS + "time=Clock."
        )

    restarts = found.instrument.clock_restarts or titles.is_a_step_clock(found.titles[raw.places["time"]])
    trace.seconds, notices = clock.made_to_run_on(written, raw.clock_kind, restarts, refusal)
    if trace.seconds[0] > clock.UNIX_S:
        trace.seconds = [seconds - written[0] for seconds in trace.seconds]
    return notices


def _taken(found: Layout, role: str, place: int, unit: Unit | None, is_given: bool) -> Taken:
    why = BY_ITS_TITLE if found.instrument is PLAIN else f"as {found.instrument.name} writes it"
    why = BY_THE_USER if is_given else why + f", and its unit by {unit.by}" if unit and unit.by else why
    return Taken(
        place + 1, found.titles[place], role, unit.name if unit else "", GIVEN if is_given else SURE, why
    )


def _in_words(found: Layout, raw: Readings, settled: dict[str, Unit]) -> str:
    columns = []
    for role, unit in settled.items():
        if role not in raw.places:
            columns.append(f"{role} is the sum of the groups'")
            continue
        title = repr(found.titles[raw.places[role]][:30]) if found.line else f"column {raw.places[role] + 1}"
        columns.append(f"{role} is {title} in {unit.name}" + f" (by {unit.by})" * bool(unit.by))
    header = f"its header on line {found.line}" if found.line else "no header"
    return f"read as {found.instrument.name}, with {header}: {'; '.join(columns)}"


def _hold_against(path: Path, log: Log, ratio: float, given_units: dict[str, Unit]) -> None:
    """`ratio` is the instrument's own count over that of the rows."""
    off = abs(ratio - 1)
    words = f"the instrument's own count is {ratio:.3g} times what its current and its clock add up to"
    if off > _CONTRADICTS and not given_units:
        raise Refusal(
            f"{path}: {words}. Rows are missing, or a unit is wrong. "
            "To count the rows anyway, give their units, such as "
            + Words("--units ", "", fill_in("units"))
            + "s,V,A."
        )
    log.notices.append(words if off > _AGREES else f"the instrument's own count agrees, to {off:.1%}")
    if off > _IN_DOUBT:
        log.doubt = words
