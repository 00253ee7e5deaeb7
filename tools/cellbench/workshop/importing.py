"""Whatever a person imports: a list of cells, a tester's log, a folder of logs, or a whole catalogue."""

import contextlib
import hashlib
from array import array
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from cellbench import progress
from cellbench.catalogue import corrections, editing, merging
from cellbench.catalogue.listing import LoggedTest
from cellbench.catalogue.store import Catalogue
from cellbench.errors import Cure, Refusal, Words
from cellbench.files import shape, tables, texts, traces
from cellbench.files.cell import LONGEST_ID, Cell
from cellbench.files.form import Form
from cellbench.files.lists import own
from cellbench.files.lists import reading as lists
from cellbench.files.lists.voltages import Voltage
from cellbench.files.logs import layout
from cellbench.files.logs import reading as logs
from cellbench.files.logs.kind import is_a_log
from cellbench.files.logs.reading import Log
from cellbench.files.taken import GIVEN, Taken
from cellbench.workshop.cells import Imported, import_list

_CURVE_ROWS = 1000
_MOST_NOTICES = 200
_USUAL_MAH = (300, 8000)
FIRST_ROWS = 5


@dataclass(frozen=True)
class Wishes:
    lot: str = ""
    rated_mah: int | None = None
    prefix: str = ""
    update: bool = False
    # For logs alone.
    cell_id: str | None = None
    cutoff_mv: int | None = None
    tester: str = ""  # for a list or a log that names none


@dataclass
class Found:
    cells: list[Cell] = field(default_factory=list)
    tests: list[LoggedTest] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    only_adds: bool = False  # to cells that the catalogue may have already
    # Of the logs so far, so that each file of a large folder takes no longer than the first.
    said: set[str] = field(default_factory=set)
    cells_by_id: dict[str, Cell] = field(default_factory=dict)
    files_by_digest: dict[str, str] = field(default_factory=dict)
    exported: frozenset[str] = frozenset()  # the ids whose rows are as cellbench wrote them
    catalogue: Path | None = None  # if it is a whole one
    columns: list[Taken] = field(default_factory=list)  # of the list, or of the first log
    first_rows: list[dict[str, float]] = field(default_factory=list)  # of that log
    voltages: dict[str, list[Voltage]] = field(default_factory=dict)  # by id
    flagged: dict[str, list[str]] = field(default_factory=dict)  # by id: each flag, and why
    is_a_folder: bool = False
    corrections: dict[str, Form] = field(default_factory=dict)  # to be remembered, by the shape of the file


def read(path: Path, form: Form, wishes: Wishes, remembered: Mapping[str, Form] | None = None) -> Found:
    """Nothing is changed until `add`. `remembered` are earlier corrections, by the shape of the file."""
    if path.is_dir():
        return _folder(path, form, wishes, remembered or {})
    if merging.is_a_catalogue(path):
        if replace(wishes, prefix="", update=False) != Wishes() or form != Form():
            raise Refusal(f"{path} is a whole catalogue. Leave out the options for a list or a log.")
        return Found(catalogue=path)
    document = tables.load(path, traces.MAX_BYTES, form.encoding)
    return _as_corrected(document, form, remembered or {}, lambda form: _file(document, form, wishes))


def _as_corrected(
    document: tables.Document, form: Form, remembered: Mapping[str, Form], reading: Callable[[Form], Found]
) -> Found:
    key, said = shape.of(document, form.sheet), corrections.lasting(form)
    if said == Form() and key in remembered:
        with contextlib.suppress(Refusal):  # then it is no file of that kind
            recalled = replace(form, **corrections.options_of(remembered[key]))
            if not shape.has_titles(key) and layout.names_a_log(recalled):
                _refuse_unless_a_cells(logs.from_document(document, recalled))
            found = reading(recalled)
            found.columns = [
                replace(each, why="as you said for a file like it") if each.sureness == GIVEN else each
                for each in found.columns
            ]
            found.notices.append(
                f"{document.path}: read with {corrections.in_words(remembered[key])}, as you last read a "
                "file like it."
                + Words(
                    " --forget ends that.", "", Cure("Read it afresh, and forget that", {"forget": "true"})
                )
            )
            return found
    found = reading(form)
    found.corrections |= {key: said} if key and said != Form() else {}
    return found


def _refuse_unless_a_cells(in_file: list[Log]) -> None:
    """Two loggers' bare numbers can look alike, and be in other units."""
    for log in in_file:
        moved = log.trace.moved_amp_s()
        mah = max((abs(sum(moved[part.first : part.last])) / 3.6 for part in log.parts), default=0)
        if not _USUAL_MAH[0] <= mah <= _USUAL_MAH[1]:
            raise Refusal(f"No usual cell holds {mah:.0f} mAh.")


def _file(document: tables.Document, form: Form, wishes: Wishes) -> Found:
    path = document.path
    if _is_a_log(document, form):
        found = Found(only_adds=bool(wishes.cell_id))
        _take(found, path, logs.from_document(document, form), wishes)
        return found
    if wishes.cell_id or wishes.cutoff_mv:
        raise Refusal(
            f"{path} does not look like a log, and only a log takes an id or a cut-off. " + layout.HOW
        )
    listed = lists.from_document(document, form.columns, form.sheet)
    notices = [f"{path}: {notice}." for notice in listed.first_notices()]
    found = Found(listed.cells, [], notices, listed.only_adds, exported=frozenset(listed.exported))
    return replace(found, columns=listed.columns, voltages=listed.voltages, flagged=listed.flagged)


def shapes_in(path: Path, form: Form) -> Iterator[str]:
    """Of a file, or of a folder's files."""
    for file in logs.files_in(path, below=True) if path.is_dir() else [path]:
        with contextlib.suppress(Refusal):
            yield shape.of(tables.load(file, traces.MAX_BYTES, form.encoding), form.sheet)


def is_a_list(path: Path, form: Form) -> bool:
    """Whether `read` would take this file for one."""
    return not _is_a_log(tables.load(path, traces.MAX_BYTES, form.encoding), form)


def _is_a_log(document: tables.Document, form: Form) -> bool:
    return bool(layout.names_a_log(form) or not own.table(document, form.sheet) and is_a_log(document, form))


def add(catalogue: Catalogue, found: Found, name: str, wishes: Wishes) -> Imported:
    if found.catalogue:
        merged = merging.merge(catalogue, found.catalogue, wishes.update, wishes.prefix)
        counts = {"read": merged.read, "new": merged.new, "changed": merged.changed}
        held = texts.counted(merged.read, "cell")
        in_words = f"A catalogue of {held}. {merged.new} new, {merged.changed} changed."
        return Imported(counts, in_words, merged.notices)
    update, tester = wishes.update or found.only_adds, editing.tester_called(catalogue, wishes.tester)
    cells = [replace(cell, tester=cell.tester or tester) for cell in found.cells]
    tests = [replace(test, tester=tester or test.tester) for test in found.tests]
    with catalogue.all_or_nothing():
        before = {cell.number: cell for cell in catalogue.cells()}
        twins = _held_under_other_ids(catalogue, before, tests, wishes) if found.is_a_folder else {}
        cells, tests = (
            [each for each in cells if each.id not in twins],
            [each for each in tests if each.cell not in twins],
        )
        done = import_list(
            catalogue,
            cells,
            name,
            wishes.lot,
            wishes.rated_mah,
            wishes.prefix,
            update,
            tests,
            found.exported,
            found.voltages,
        )
        done.warnings.extend(
            f"Left out {new}: the catalogue has that log as cell {old}." for new, old in twins.items()
        )
        corrections.remember(catalogue, found.corrections)
        if not found.exported:
            done.warnings.extend(_newly_set_aside(before, catalogue.cells(), found, wishes.prefix.lstrip()))
    if found.only_adds and not found.tests and before and done.counts["new"]:
        done.warnings.append(f"{done.counts['new']} of its ids were not in the catalogue, and are new cells.")
    return done


def _held_under_other_ids(
    catalogue: Catalogue, cells: dict[int, Cell], tests: list[LoggedTest], wishes: Wishes
) -> dict[str, str]:
    """In a folder that has grown, a file may get another id than it had. It is no second cell."""
    if wishes.prefix or wishes.cell_id:
        return {}
    ids = {number: cell.id for number, cell in cells.items()}
    held = {
        run: ids[cell] for run, cell in catalogue.db.execute("SELECT run, cell FROM tests") if cell in ids
    }
    known = set(ids.values())
    return {each.cell: held[each.digest] for each in tests if each.digest in held and each.cell not in known}


def _newly_set_aside(before: dict[int, Cell], after: list[Cell], found: Found, prefix: str) -> list[str]:
    """Each cell that has been flagged or held, and why. Those with one reason share a line."""
    whys = {(prefix + cell_id).lower(): each for cell_id, each in found.flagged.items()}
    ids: dict[str, list[str]] = {}
    for cell in after:
        old = before.get(cell.number) or Cell(cell.id)
        for flag in sorted(cell.flags - old.flags):
            why = next(
                (each for each in whys.get(cell.id.lower(), ()) if each.startswith(flag)),
                f"{flag}, by its voltages",
            )
            ids.setdefault(f"Flagged {why}", []).append(cell.id)
        if cell.is_held and cell.doubt != old.doubt:
            ids.setdefault(f"Held out of packs. {cell.doubt[:-1]}", []).append(cell.id)
    return [
        f"{'Cells' if each[1:] else 'Cell'} {', '.join(each)}: {why[0].lower()}{why[1:]}."
        for why, each in ids.items()
    ]


def _folder(folder: Path, form: Form, wishes: Wishes, remembered: Mapping[str, Form]) -> Found:
    found, left_out = Found(only_adds=bool(wishes.cell_id), is_a_folder=True), list[str]()
    files = logs.files_in(folder, below=True)
    stems, beside = Counter(path.stem for path in files), Counter(path.parent for path in files)
    beside_others = {path.stem for path in files if beside[path.parent] > 1}

    def take(document: tables.Document) -> None:
        path = document.path
        # Folders are often named for the cell, and their logs all alike.
        own = "-".join(path.relative_to(folder).parts[:-1]) * (stems[path.stem] > 1)
        name = own and own + f"-{path.stem}" * (path.stem in beside_others)

        def reading(form: Form) -> Found:
            _take(found, path, logs.of_a_document(document, form), wishes, name)
            return found

        _as_corrected(document, form, remembered, reading)

    for done, path in enumerate(files, 1):
        try:
            take(tables.load(path, traces.MAX_BYTES, form.encoding))
        except Refusal as why:
            left_out.append(str(why))
        progress.tell(f"Reading {len(files)} files", done / len(files))
    if not found.cells:
        raise Refusal(" ".join([f"{folder} holds no log that can be imported.", *left_out[:3]]))
    more = len(found.notices) - _MOST_NOTICES
    found.notices[_MOST_NOTICES:] = [f"And {more} more such."] * (more > 0)
    found.notices += [f"Left out: {why}" for why in left_out]
    return found


def _take(found: Found, path: Path, in_file: list[Log], wishes: Wishes, name: str = "") -> None:
    """All of a file's batteries, or none."""
    from cellbench.analysis.logged import judge  # it brings the simulator, which a list does not need

    if wishes.cell_id and len(in_file) > 1:
        raise Refusal(f"{path} holds several cells, and one id was given. " + logs.choose_one(in_file))
    judged = [
        (log, _id_for(path, log, len(in_file), wishes, name), judge(path, log, wishes.cutoff_mv))
        for log in in_file
    ]
    cells = found.cells_by_id
    for log, cell_id, _ in judged:
        if cell_id in cells and not wishes.cell_id and not _is_named(log):
            raise Refusal(f"{path} would be a second cell {cell_id!r}. Rename it.")
    for log, cell_id, shown in judged:
        digest = _digest(log)
        if not found.tests:
            trace, found.columns = log.trace, log.columns
            first = islice(zip(trace.seconds, trace.volts, trace.amps, strict=True), FIRST_ROWS)
            found.first_rows = [dict(zip(("seconds", "volts", "amps"), row, strict=True)) for row in first]
        if twin := found.files_by_digest.get(digest):
            shown.notices.append(f"it is the same log as {twin}")
        found.files_by_digest.setdefault(digest, path.name)
        # A hundred logs of one tester are read alike, and that is said once.
        unsaid = [notice for notice in log.notices if notice not in found.said]
        found.said.update(unsaid)
        where = f"{path}, channel {log.channel}" if len(in_file) > 1 else path
        found.notices += [f"{where}: " + notice + "." for notice in unsaid + shown.notices]
        result = {"program": "log", "file": path.name, "instrument": log.instrument} | shown.result
        rows = traces.as_from_a_board(shown.trace, _CURVE_ROWS)
        values = shown.capacity_mah, shown.error_mah, result, rows
        found.tests.append(LoggedTest(cell_id, digest, *values, log.date, log.instrument))
        if cell_id not in cells:
            found.cells.append(cells.setdefault(cell_id, Cell(cell_id)))
        cells[cell_id].chemistry = shown.chemistry or cells[cell_id].chemistry
        if shown.capacity_mah:
            cells[cell_id].capacity_mah, cells[cell_id].error_mah = shown.capacity_mah, shown.error_mah


def _digest(log: Log) -> str:
    return hashlib.sha256(array("d", log.trace.seconds + log.trace.volts + log.trace.amps)).hexdigest()[:16]


def _is_named(log: Log) -> bool:
    """By the person who ran the test, where other logs only have a slot's number."""
    return log.instrument == "Batlab" and bool(log.channel)


def _id_for(path: Path, log: Log, count: int, wishes: Wishes, name: str) -> str:
    # A Maccor numbers its files by the ending, so that is part of the name.
    stem = name or (path.name if path.suffix[1:].isdigit() else path.stem.removesuffix(".bdf"))
    own = log.channel if _is_named(log) else stem + f"-{log.channel}" * (count > 1)
    # A board takes no space in an id. The end of a long name is what tells it from the next.
    cell_id = (wishes.cell_id or "").strip() or "_".join(own.split())[-LONGEST_ID:]
    return texts.checked_id(cell_id, f"{path}: ")
