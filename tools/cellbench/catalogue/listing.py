"""Takes a list of cells, or testers' logs, into the catalogue as one batch."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import median
from typing import Any

from cellbench import progress
from cellbench.catalogue import details, doubts, listed_voltages, places, results
from cellbench.catalogue.batch import IMPORT, Batch
from cellbench.catalogue.identity import SAME_OR_NOT
from cellbench.catalogue.reading import LIST, LOG, Origin
from cellbench.catalogue.store import Catalogue
from cellbench.errors import Refusal
from cellbench.files import dates, texts
from cellbench.files.cell import Cell
from cellbench.files.lists.voltages import Voltage

_GIVEN = ("lot", "model", "note", "size", "chemistry", "keep_mah")
_FROM_A_LIST = Origin(LIST)


@dataclass(frozen=True)
class LoggedTest:
    """What another tester's log shows of a cell."""

    cell: str
    digest: str  # tells it from every other log
    capacity_mah: int | None
    error_mah: int | None
    result: dict[str, str]
    rows: str
    date: str = ""
    tester: str = ""


@dataclass
class Added:
    new: list[int] = field(default_factory=list)  # the cells' numbers
    changed: list[int] = field(default_factory=list)
    same: list[int] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def add(
    catalogue: Catalogue,
    cells: list[Cell],
    update: bool,
    name: str = "a list",
    logged: Sequence[LoggedTest] = (),
    exported: frozenset[str] = frozenset(),
    voltages: Mapping[str, Sequence[Voltage]] | None = None,
) -> Added:
    """A list never takes a flag away. `exported` are the ids whose rows are as cellbench wrote them."""
    with catalogue.changing(IMPORT, name) as batch:
        return _Import(catalogue, batch, logged, exported).run(cells, update, voltages or {})


class _Import:
    def __init__(
        self, catalogue: Catalogue, batch: Batch, logged: Sequence[LoggedTest], exported: frozenset[str]
    ) -> None:
        self._catalogue, self._batch, self._exported = catalogue, batch, exported
        self._mover, self._added = places.Mover(catalogue, batch), Added()
        self._logs = defaultdict(list)
        for test in logged:
            self._logs[test.cell].append(test)
        self._found_before: list[str] = []  # the ids whose voltage as found stays

    def run(self, cells: list[Cell], update: bool, voltages: Mapping[str, Sequence[Voltage]]) -> Added:
        added, batch = self._added, self._batch
        known = {cell.id: cell for cell in self._catalogue.cells()}
        ids, taken = self._as_stored(cells, known), {}
        for listed, cell_id in zip(progress.each(cells, "Adding the cells"), ids, strict=True):
            old = known.get(cell_id) or Cell(cell_id, number=batch.new_cell(cell_id, _FROM_A_LIST))
            has_other_values = self._take_row(old, listed)
            is_retested = self._take_logs(old, self._logs.get(listed.id, []))
            if cell_id in known and not update and (has_other_values or is_retested and old.capacity_mah):
                raise Refusal(
                    f"The catalogue already has a cell {cell_id!r}, with other values. Nothing was imported. "
                    + SAME_OR_NOT
                )
            if listed.id in voltages:
                added.notices += listed_voltages.take(
                    batch, self._catalogue.worked_out(old), listed, voltages[listed.id]
                )
            self._take_a_doubtful_note(old, listed)
            kind = added.changed if cell_id in known else added.new
            (kind if old.number in batch.touched else added.same).append(old.number)
            taken[old.number] = listed
        self._catalogue.settle(batch)
        self._look_again({number: taken[number] for number in added.new + added.changed}, cells)
        if self._found_before:
            added.notices.append(
                f"The voltage as found stays as it was for {texts.named(self._found_before)}. "
                "The new one is kept beside it."
            )
        return added

    def _as_stored(self, cells: list[Cell], known: dict[str, Cell]) -> list[str]:
        """The catalogue's spelling of each id. A list that has two spellings means two cells."""
        listed, taken = Counter(cell.id.lower() for cell in cells), {cell_id.lower() for cell_id in known}
        return [
            self._catalogue.cell(cell.id).id
            if cell.id not in known and cell.id.lower() in taken and listed[cell.id.lower()] == 1
            else cell.id
            for cell in cells
        ]

    def _take_row(self, old: Cell, listed: Cell) -> bool:
        """True if it has said anything new."""
        batch, changes = self._batch, self._batch.db.total_changes
        given = {name: value for name in _GIVEN if (value := getattr(listed, name))}
        of_its_model = Cell("", model=listed.model)
        self._catalogue.models.complete(of_its_model)
        for name in ("size", "chemistry"):  # so that they go on following the model
            if given.get(name) == getattr(of_its_model, name):
                del given[name]
        new = replace(old, **given, flags=old.flags | listed.flags)
        new.lot = texts.one_line(new.lot)
        new.found_mv = listed.found_mv if old.found_mv is None else old.found_mv
        is_the_models = listed.rated_by == "model" and listed.rated_mah == of_its_model.rated_mah
        if listed.rated_mah and listed.rated_mah != old.rated_mah and not is_the_models:
            new.rated_mah, new.rated_by = listed.rated_mah, "setting" * (listed.rated_by == "setting")
        details.change(batch, old, new, self._catalogue.models, _FROM_A_LIST)
        if listed.id not in self._logs:  # whose tests bring the capacity
            self._take_values(old, listed)
        self._take_leak_check(old, listed)
        if listed.pack and listed.pack != old.pack:
            self._mover.move(old, listed.pack, listed.place)
        return batch.db.total_changes > changes

    def _take_values(self, old: Cell, listed: Cell) -> None:
        origin = Origin(LIST, listed.tested, not dates.read(listed.tested), listed.tester)
        dc_mohm, old_dc_mohm = (
            None if each.resistance_is_ac else each.resistance_mohm for each in (listed, old)
        )
        capacity = (
            {"mah": listed.capacity_mah, "error_mah": listed.error_mah} if listed.capacity_mah else None
        )
        is_its_capacity = listed.capacity_mah == old.capacity_mah and listed.tester in ("", old.tester)
        # A release took an AC resistance for any other, so that list says nothing new.
        is_its_ac = listed.ac_mohm in (old.ac_mohm, old.resistance_mohm if listed.resistance_is_ac else None)
        values: dict[str, Any] = {
            "capacity": None if is_its_capacity else capacity,
            "dc_mohm": None if dc_mohm == old_dc_mohm else dc_mohm,
            "ac_mohm": None if is_its_ac else listed.ac_mohm,
            "voltage": None if old.found_mv in (None, listed.found_mv) else listed.found_mv,
        }
        values = {kind: value for kind, value in values.items() if value is not None}
        if values and (old.capacity_mah or old.resistance_mohm or old.found_mv is not None):
            for each in self._catalogue.worked_out(old).story.of(*values):
                is_that_reading = each.date == listed.tested or each.kind == "voltage" and origin.is_estimated
                if is_that_reading and each.value == values.get(each.kind) and each.tester == listed.tester:
                    del values[each.kind]
        if not values and (not listed.not_measured or listed.not_measured == old.not_measured):
            return
        shown = {"mah": listed.capacity_mah, "error_mah": listed.error_mah, "mohm": dc_mohm}
        shown |= {"ac_mohm": listed.ac_mohm, "mv": values.get("voltage")}
        result = {"program": "import"} | {
            key: str(value) for key, value in shown.items() if value is not None
        }
        result |= {"tester": listed.tester} if listed.tester else {}
        result |= {"outcome": "not_measured", "part": listed.not_measured} if listed.not_measured else {}
        origin = self._batch.test(old.number, result, origin)
        for kind, value in values.items():
            self._batch.note(old.number, kind, value, origin)
        # An export's date may be only the day on which its capacity was typed.
        if "capacity" in values and not origin.is_estimated and listed.id not in self._exported:
            self._batch.note(old.number, "used", None, origin)
        self._found_before += [old.id] * ("voltage" in values)

    def _take_a_doubtful_note(self, old: Cell, listed: Cell) -> None:
        """Unless it has been asked about before."""
        if not listed.is_held or listed.doubt == old.doubt:
            return
        if all(each.value != listed.doubt for each in self._catalogue.worked_out(old).story.of("held")):
            self._batch.note(old.number, "held", listed.doubt, _FROM_A_LIST)

    def _take_leak_check(self, old: Cell, listed: Cell) -> None:
        """One that an export has carried over."""
        origin = Origin(LIST, listed.charged_on, not listed.charged_on)
        if listed.leak_checked and not old.leak_checked and "leaking" not in old.flags:
            self._batch.note(old.number, "leaks", False, origin)
        if listed.charged_mv and listed.charged_on > old.charged_on:
            charged = {"mv": listed.charged_mv, "error_mv": listed.charged_error_mv}
            story = self._catalogue.worked_out(old).story if old.leak_checked or old.flags else None
            if not story or all(each.value != charged for each in story.of("charged")):
                self._batch.note(old.number, "charged", charged, origin)

    def _take_logs(self, old: Cell, logged: list[LoggedTest]) -> bool:
        """True if any is new."""
        if not logged:
            return False
        batch, has_new = self._batch, False
        readings = self._catalogue.worked_out(old).story.readings
        mahs = {each.test: each.value["mah"] for each in readings if each.kind == "capacity"}
        query = "SELECT run FROM tests WHERE id = ?"
        held = {
            (*batch.db.execute(query, (each.test,)).fetchone(), mahs.get(each.test))
            for each in readings
            if each.kind == "test" and each.source == LOG
        }
        for test in logged:
            if (test.digest, test.capacity_mah) in held:
                continue
            held.add((test.digest, test.capacity_mah))
            origin, has_new = Origin(LOG, test.date, not test.date, test.tester), True
            origin = batch.test(old.number, test.result, origin, run=test.digest, trace=test.rows)
            results.note_values(batch, old.number, origin, test.capacity_mah, test.error_mah, None)
            if test.date:
                batch.note(old.number, "used", None, origin)
        return has_new

    def _look_again(self, taken: dict[int, Cell], cells: list[Cell]) -> None:
        """At the cells as they now are, for what only then shows."""
        batch, now = self._batch, self._catalogue.cells()
        numbers, by_number = {cell.id: cell.number for cell in now}, {cell.number: cell for cell in now}
        usual_mah = median([cell.capacity_mah for cell in cells if cell.capacity_mah] or [0])
        unlikely, outdated, new = [], [], set(self._added.new)
        for number, listed in taken.items():
            cell = by_number[number]
            if listed.id in self._exported:
                why = listed.doubt * (not listed.is_held)
                if listed.question and not cell.question:
                    batch.note(number, "question", listed.question, other=numbers.get(listed.maybe or ""))
                if "revived" in cell.flags - listed.flags and number in new:  # a person had lifted it
                    details.lift(batch, "revived", self._catalogue.worked_out(cell).evidence["revived"])
            else:
                why = doubts.of_a_capacity(cell, usual_mah) if listed.capacity_mah else ""
            if why and (not cell.doubt or cell.is_held):
                batch.note(number, "doubt", {"mah": cell.capacity_mah, "why": why}, _FROM_A_LIST)
                unlikely.append(f"Cell {cell.id}: {why}")
            brought = [each.capacity_mah for each in self._logs.get(listed.id, ())] or [listed.capacity_mah]
            outdated += [cell.id] * (any(brought) and cell.capacity_mah not in brought)
        if outdated:
            self._added.notices.append(f"A later capacity still counts for {texts.named(outdated)}.")
        if unlikely:
            more = f" And {len(unlikely) - 5} more such." * (len(unlikely) > 5)
            self._added.notices.append(f"{' '.join(unlikely[:5])}{more} Correct or confirm such a value.")
