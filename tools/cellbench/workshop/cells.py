"""Cells on their way into the catalogue, and all that is known of one cell."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from cellbench.analysis import testers
from cellbench.catalogue import flags, listing
from cellbench.catalogue.store import Catalogue, Test
from cellbench.files import texts
from cellbench.files.cell import STEPS, Cell, by_step
from cellbench.files.cell_models import ModelTable
from cellbench.files.lists.voltages import Voltage
from cellbench.workshop import telling


@dataclass(frozen=True)
class Imported:
    counts: dict[str, int]
    in_words: str
    warnings: list[str]


def summary(cells: list[Cell]) -> str:
    mahs = [cell.capacity_mah for cell in cells if cell.capacity_mah]
    mean = f", mean {sum(mahs) / len(mahs):.0f} mAh" if mahs else ""
    return f"{texts.counted(len(cells), 'cell')}, {len(mahs)} tested{mean}"


def steps_in_words(cells: list[Cell]) -> str:
    counts = by_step(cells)
    words = {name: f"{count} {STEPS[name]}" for name, count in counts.items()}
    if "resting" in words:
        first = min(cell.leak_due for cell in cells if cell.leak_due and cell.next_step.name == "resting")
        words["resting"] += f" ({'the first ' * (counts['resting'] > 1)}until {first})"
    return ", ".join(words.values())


def model_warnings(table: ModelTable, cells: list[Cell]) -> list[str]:
    models = dict.fromkeys(cell.model for cell in cells)
    return [f"{model}: {warning}" for model in models if (warning := table.warning(model))]


def import_list(
    catalogue: Catalogue,
    cells: list[Cell],
    name: str,
    lot: str,
    rated_mah: int | None,
    prefix: str,
    update: bool,
    logged: list[listing.LoggedTest] | None = None,
    exported: frozenset[str] = frozenset(),
    voltages: dict[str, list[Voltage]] | None = None,
) -> Imported:
    for cell in cells:
        cell.lot, cell.rated_mah = cell.lot or lot, cell.rated_mah or rated_mah
        if prefix:
            cell.id, cell.maybe = texts.checked_id(prefix + cell.id), cell.maybe and prefix + cell.maybe
    prefix = prefix.lstrip()
    logged = [replace(test, cell=prefix + test.cell) for test in logged or ()]
    voltages = {prefix + cell_id: found for cell_id, found in (voltages or {}).items()}
    added = listing.add(
        catalogue, cells, update, name, logged, frozenset(prefix + each for each in exported), voltages
    )
    numbers = {*added.new, *added.changed, *added.same}
    cells = [cell for cell in catalogue.cells() if cell.number in numbers]
    unfit = Counter(why for cell in cells if (why := cell.unfit()))
    aside = f" Not for a pack: {', '.join(f'{n} {why}' for why, n in unfit.items())}." if unfit else ""
    return Imported(
        {"read": len(cells), "new": len(added.new), "changed": len(added.changed)},
        f"{summary(cells)}. {len(added.new)} new, {len(added.changed)} changed.{aside}",
        model_warnings(catalogue.models, cells) + added.notices,
    )


def left_out_of_a_list(catalogue: Catalogue, cells: list[Cell]) -> str:
    """What a row cannot hold of these cells."""
    ids = {cell.id for cell in cells}
    tests = Counter(cell_id for cell_id in catalogue.owners_of_tests() if cell_id in ids)
    curves = sum(cell_id in ids for cell_id in catalogue.with_a_curve(None).values())
    counts = {"earlier test": tests.total() - len(tests), "curve": curves}
    parts = [texts.counted(count, thing) for thing, count in counts.items() if count]
    listed = ", ".join([*parts, "the history of cells and packs", "daily logs and your own models"])
    return f"A list has each cell as it is now. It leaves out {listed}."


def remarks(cell: Cell) -> list[str]:
    """What a list says beside its figures."""
    found = sorted(cell.flags)
    if cell.question or cell.rival:
        found.append("id in question" if cell.maybe or cell.rival else "new id?")
    if cell.doubt or cell.is_over_twice_its_rating:
        found.append("safety in question" if cell.is_held else "value in question")
    return found + ["leak check due"] * cell.is_due + [f"in {cell.pack}"] * bool(cell.pack)


def record(catalogue: Catalogue, cell_id: str) -> dict[str, Any]:
    cell = catalogue.cell(cell_id)
    worked = catalogue.worked_out(cell)
    of_tests = {each.test: each for each in worked.story.readings if each.test}
    by_reading = worked.leak_checks.checks
    checks = {each.test: by_reading[each.id] for each in worked.story.readings if each.id in by_reading}

    def judged(test: Test) -> Test:
        check = checks[test.id]._asdict() if test.id in checks else {}
        return replace(test, result=test.result | {k: str(v) for k, v in check.items() if v is not None})

    tests = list(map(judged, catalogue.tests(cell.id)))
    return cell.as_json() | {
        "flag_evidence": [vars(each) for each in flags.evidence(cell, tests)],
        "tests": [
            {"date": test.date, "date_estimated": test.date_estimated, "board": test.board}
            | {"tester": of_tests[test.id].tester if test.id in of_tests else ""}
            | {"test": test.id, "has_curve": bool(test.rows), **test.regraded(cell.rated_mah)}
            for test in tests
        ],
        "history": telling.history(catalogue, worked.story),
        "testers": [each.in_words for each in testers.differences([cell])],
    }
