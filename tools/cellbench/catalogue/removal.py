"""Takes a cell, a test, a flag or a whole batch out of the catalogue, and puts it back.

Nothing is deleted. A removal is a batch whose readings set others aside, and undoing it sets its own aside.
"""

from typing import Any

from cellbench import moved
from cellbench.catalogue import current, details, harm, story
from cellbench.catalogue.batch import EDIT, IMPORT, REMOVAL, SYNC, Batch
from cellbench.catalogue.reading import STANDING, now
from cellbench.catalogue.rules import Worked
from cellbench.catalogue.store import Catalogue
from cellbench.errors import Refusal, Words
from cellbench.files.texts import counted

Row = dict[str, Any]

_TITLES = {IMPORT: "the import of {}", SYNC: "the sync of {}", EDIT: "the edit of {}"}
_STANDING = "undone IS NULL AND kind = 'removal'"
_NOT_REMOVED = f"id NOT IN (SELECT removes FROM batches WHERE removes NOT NULL AND {_STANDING})"


def cell(catalogue: Catalogue, cell_id: str) -> str:
    """Each of these returns what it removed, in words."""
    with catalogue.changing(REMOVAL) as batch:
        found = catalogue.cell(cell_id)
        if found.pack:
            raise Refusal(f"Cell {found.id!r} is in the pack {found.pack!r}. Replace it there first.")
        batch.name = f"cell {found.id}"
        batch.note(found.number, "removed", story.of(catalogue.db, found.number).count)
    return batch.name


def test(catalogue: Catalogue, number: int) -> str:
    """A flag that a board set stays: a cell is made safe only on purpose."""
    with catalogue.changing(REMOVAL) as batch:
        found = catalogue.cell(catalogue.test(number).cell)
        batch.name = f"test {number} of cell {found.id}"
        readings = story.of(catalogue.db, found.number).readings
        details.withdraw(batch, (each for each in readings if each.test == number))
    return batch.name


def flag(catalogue: Catalogue, cell_id: str, name: str) -> str:
    with catalogue.changing(REMOVAL) as batch:
        found = catalogue.cell(cell_id)
        if name not in found.flags:
            raise Refusal(
                f"Cell {found.id!r} has no flag {name!r}."
                + Words(" `cellbench cell ID` lists its flags.", "")
            )
        batch.name = f"the flag {name} of cell {found.id}"
        details.lift(batch, name, catalogue.worked_out(found).evidence[name])
        if name == "too_low":  # a cell that was too low and is used after all has been revived
            details.flag(batch, found.number, ["revived"])
    return batch.name


def checkup(catalogue: Catalogue, number: int) -> str:
    """By the number of its reading. Whatever else came with it stays, such as the rest of a light's sync."""
    with catalogue.changing(REMOVAL) as batch:
        query = (
            f"SELECT pack, CAST(date AS TEXT) FROM readings WHERE id = ? AND kind = 'checkup' AND {STANDING}"
        )
        if not (found := catalogue.db.execute(query, (number,)).fetchone()):
            raise Refusal("That check-up is not on record. It may have been taken back already.")
        batch.name = f"the check-up of {current.pack_names(catalogue.db).get(found[0])} on {found[1][:10]}"
        batch.note(None, "withdrawn", about=number)
    return batch.name


def whole_import(catalogue: Catalogue, number: int) -> str:
    query = f"SELECT id FROM batches WHERE kind = 'import' AND number = ? AND {_NOT_REMOVED}"
    if not (found := catalogue.db.execute(query, (number,)).fetchone()):
        raise Refusal(f"There is no import {number}." + Words(" `cellbench imports` lists them.", ""))
    return change(catalogue, found[0])


def change(catalogue: Catalogue, number: int, with_its_flags: bool = False) -> str:
    """An import, a sync or an edit. A cell that has been worked on since stays as it is.

    So do flags, unless somebody takes back an edit `with_its_flags`, as one that was a slip.
    """
    with catalogue.changing(REMOVAL) as batch:
        query = f"SELECT kind, CAST(name AS TEXT) FROM batches WHERE id = ? AND {_NOT_REMOVED}"
        kind, name = catalogue.db.execute(query, (number,)).fetchone() or ("", "")
        if kind not in _TITLES:
            raise Refusal(f"There is no change {number}." + Words(" `cellbench changes` lists them.", ""))
        numbers = _cells_of(catalogue, number)
        is_a_slip = kind == EDIT and with_its_flags
        fates = [_take_back(batch, number, each, is_a_slip) for each in catalogue.each_worked_out(numbers)]
        if kind == EDIT and "kept" in fates:
            raise Refusal(
                f"Cannot remove the edit of {name}, since that cell has been worked on since. "
                "Remove the later changes first; or remove its test, or correct the value."
            )
        of_packs = "SELECT id FROM readings WHERE batch = ? AND cell IS NULL"
        for (reading,) in catalogue.db.execute(of_packs, (number,)).fetchall():
            batch.note(None, "withdrawn", about=reading)
        batch.name = _TITLES[kind].format(name)
        if kept := fates.count("kept"):
            batch.name += f", but for {kept} of its cells, which have newer records"
        if flagged := fates.count("flagged"):
            batch.name += f", but not the flags that it gave {counted(flagged, 'older cell')}"
        catalogue.db.execute("UPDATE batches SET removes = ? WHERE id = ?", (number, batch.stored()))
        catalogue.settle(batch)
        _refuse_a_double(catalogue, numbers, f"Cannot remove {batch.name}")
    return batch.name


def _take_back(batch: Batch, number: int, worked: Worked, is_a_slip: bool) -> str:
    """Returns "kept" or "flagged", if something of that batch stays."""
    readings, found = worked.story.readings, worked.cell
    own = [each for each in readings if each.batch == number]
    if not own or worked.story.is_removed:
        return ""
    # A pack may rest on what was known before it was built, but not on a slip that came later.
    is_a_later_slip = is_a_slip and bool(found.pack) and worked.places[-1] < own[0]
    if found.pack and worked.places[-1].batch != number and not is_a_later_slip:
        raise Refusal(f"Its cell {found.id!r} is in the pack {found.pack!r}. Release that first.")
    others = [each for each in readings if each.batch != number and each.kind not in ("placed", "left")]
    if others and others[-1] > own[0]:
        return "kept"
    if not others:
        batch.note(found.number, "removed", worked.story.count)
        return ""
    staying = [each for each in own if each.kind == "flag" and not is_a_slip]
    details.withdraw(batch, (each for each in own if each not in staying))
    return "flagged" * bool(staying)


def _cells_of(catalogue: Catalogue, batch: int) -> set[int]:
    rows = catalogue.db.execute("SELECT cell, other FROM readings WHERE batch = ?", (batch,))
    return {number for row in rows for number in row if isinstance(number, int)}


def _refuse_a_double(catalogue: Catalogue, numbers: set[int], cannot: str) -> None:
    query = "SELECT a.cell, a.id FROM current a JOIN current b USING (lower_id, id) WHERE a.cell != b.cell"
    for number, cell_id in catalogue.db.execute(query).fetchall():
        if number in numbers:
            raise Refusal(
                f"{cannot}: the id {cell_id!r} has been taken since. Rename the cell that has it now."
            )


def _batches(catalogue: Catalogue, columns: dict[str, str], where: str) -> list[Row]:
    """The newest first."""
    query = f"SELECT {', '.join(columns.values())} FROM batches WHERE {where} ORDER BY entered DESC, id DESC"
    return [dict(zip(columns, row, strict=True)) for row in catalogue.db.execute(query)]


_DATE, _NAME = "CAST(date AS TEXT)", "CAST(name AS TEXT)"
_CELLS = "(SELECT count(DISTINCT cell) FROM readings JOIN current USING (cell) WHERE batch = batches.id)"


def imports(catalogue: Catalogue) -> list[Row]:
    columns = {"id": "number", "date": _DATE, "name": _NAME, "cells": _CELLS}
    return _batches(catalogue, columns, f"kind = 'import' AND {_NOT_REMOVED}")


def changes(catalogue: Catalogue) -> list[Row]:
    """Every import, sync and edit that can be removed."""
    columns = {"id": "id", "date": _DATE, "kind": "kind", "name": _NAME, "cells": _CELLS}
    return _batches(catalogue, columns, f"kind IN {tuple(_TITLES)} AND {_NOT_REMOVED}")


def removals(catalogue: Catalogue) -> list[Row]:
    """Those that can be undone."""
    return _batches(catalogue, {"id": "number", "date": _DATE, "what": _NAME}, _STANDING)


def undo(catalogue: Catalogue, number: int | None = None) -> str:
    """With no number, the last one. Returns what is back."""
    db = catalogue.db
    with catalogue.all_or_nothing():
        query = f"SELECT id, {_NAME} FROM batches WHERE {_STANDING} AND number = coalesce(?, number)"
        found = db.execute(query + " ORDER BY entered DESC, id DESC", (number,)).fetchone()
        if not found:
            raise Refusal(
                "There is no such removal to undo."
                + Words(" `cellbench undo --list` lists those there are.", "")
            )
        batch, what = found
        numbers, joins = _cells_of(catalogue, batch), story.Joins(db)
        numbers |= {joins.root(each) for each in numbers}
        db.execute("UPDATE batches SET undone = ? WHERE id = ?", (now(), batch))
        stories = list(story.of_each(db, story.Joins(db), numbers))
        if stories and all(each.is_removed for each in stories):
            raise Refusal(f"Cannot bring back {what}: its cell has been removed since. Undo that first.")
        current.refresh(db, catalogue.models, numbers | harm.cells_concerned(db, batch))
        _refuse_a_double(catalogue, numbers, f"Cannot bring back {what}")
    return str(what)


moved.keep_released_names(__name__)
