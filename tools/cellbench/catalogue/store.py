"""Opens the catalogue, and reads its cells and their tests."""

import contextlib
import os
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import platformdirs

from cellbench import moved, progress
from cellbench.catalogue import current, rules, schema, stored, story, trouble
from cellbench.catalogue.batch import Batch
from cellbench.catalogue.reading import WITHDRAWN
from cellbench.catalogue.reading import now as now
from cellbench.device.protocol import SIMULATED_UID
from cellbench.errors import Refusal, Words
from cellbench.files import texts, traces, whole
from cellbench.files.cell import Cell
from cellbench.files.cell_models import ModelTable
from firmware.bench import verdict
from firmware.bench.result import Result

WAIT_S = 30  # for another program's lock. Importing 20,000 cells holds it for about five
BRIEF_WAIT_S = 1  # while a person waits for a test to start
_ROWS_AT_ONCE = 500  # nobody can write to the catalogue while a query is being read
DAMAGED = {"program": "damaged"}  # stands for a result that cannot be read
_OF_A_TEST = "date_estimated, " + ", ".join(map(stored.as_text, ("board", "date", "result", "trace")))
_WITHDRAWN_TESTS = f"SELECT test FROM readings WHERE kind = 'test' AND id IN ({WITHDRAWN})"


@dataclass(frozen=True)
class Test:
    cell: str
    board: str | None
    date: str
    date_estimated: bool
    result: dict[str, str]
    rows: str
    id: int = 0

    @property
    def trace(self) -> traces.Trace:
        try:
            return traces.from_board(self.rows.split())
        except Refusal:
            raise Refusal(f"The curve of test {self.id} is damaged in the catalogue.") from None

    def regraded(self, rated_mah: int | None) -> dict[str, str]:
        """Its result, with any grade held against this rating in place of the one that the board had."""
        result = self.result
        if not rated_mah or "groups" in result or not ("soh" in result or "capacity_mah" in result):
            return result
        typed = Result()
        for key in ("mah", "soh", "capacity_mah", "error_mah"):
            setattr(typed, key, int(result[key]) if key in result else None)
        typed.rated_mah, typed.grade = rated_mah, result.get("grade", "")
        verdict.regrade(typed)
        graded = ("rated_mah", "soh", "grade", "est_soh", "est_error", "est_grade")
        return result | {key: str(getattr(typed, key)) for key in graded if key in result}


def default_path() -> Path:
    return (
        Path(os.environ.get("CELLBENCH_HOME") or platformdirs.user_data_dir("cellbench")) / "catalogue.sqlite"
    )


def simulated_path() -> Path:
    return default_path().with_name("simulated.sqlite")


def path_for(uid: str, wanted: Path, keep_simulated: bool) -> Path:
    """Where a board's results go. Simulated ones do not belong among real ones."""
    return simulated_path() if uid.startswith(SIMULATED_UID) and not keep_simulated else wanted


@contextlib.contextmanager
def opened(
    path: Path | str | None = None, wait_s: float = WAIT_S, copy_of: "Path | Catalogue | None" = None
) -> Iterator["Catalogue"]:
    """With `copy_of`, it begins as a copy of that, which is only read."""
    path = path or default_path()
    try:
        if isinstance(path, Path):
            path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Refusal(f"Cannot make the catalogue {path}: {whole.cause_and_cure(error)}.") from None
    try:
        with contextlib.closing(sqlite3.connect(path, timeout=wait_s, isolation_level=None)) as db:
            db.text_factory = partial(str, encoding="utf-8", errors="replace")  # a bad byte stops no query
            if isinstance(copy_of, Catalogue):
                copy_of.db.backup(db)
            elif copy_of and copy_of.exists():
                with contextlib.closing(sqlite3.connect(copy_of, timeout=wait_s)) as original:
                    original.backup(db)
            try:
                schema.bring_up_to_date(db)
            except ValueError as error:
                raise Refusal(f"Cannot open the catalogue {path}: {error}.") from None
            db.execute("PRAGMA foreign_keys = ON")
            catalogue = Catalogue(db)
            if current.is_stale(db):
                with catalogue.all_or_nothing():
                    current.rebuild(db)
            yield catalogue
    except sqlite3.DatabaseError as error:
        raise trouble.refusal(path, error) from None


def known_models() -> ModelTable:
    """For a command that needs no catalogue, and must not make one."""
    if not default_path().exists():
        return ModelTable()
    with opened() as catalogue:
        return catalogue.models


class Catalogue:
    def __init__(self, db: sqlite3.Connection) -> None:
        self.db = db
        self.damaged: dict[int, str] = {}  # the tests that could not be read so far, and their cells

    @cached_property
    def models(self) -> ModelTable:
        return current.models(self.db)

    @contextlib.contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Inside another, it is a part of that one."""
        if self.db.in_transaction:
            yield
            return
        self.db.execute("BEGIN IMMEDIATE")
        with self.db:
            yield

    @contextlib.contextmanager
    def changing(self, kind: str, name: str = "") -> Iterator[Batch]:
        """A new batch, of which all is stored or nothing."""
        with self.adding_to(Batch(self.db, kind, name)) as batch:
            yield batch

    @contextlib.contextmanager
    def adding_to(self, batch: Batch) -> Iterator[Batch]:
        with self.all_or_nothing():
            batch.begin()
            yield batch
            batch.end()
            self.settle(batch)

    def settle(self, batch: Batch) -> None:
        """So that the cells show what it has added so far."""
        if batch.touched:
            current.refresh(self.db, self.models, batch.touched)
            batch.touched.clear()

    def cells(self, only: str | None = None) -> list[Cell]:
        """As they are now, in the order of their ids."""
        if only is None:
            return current.cells(self.db, self.models)
        return current.cells(self.db, self.models, "lower_id = ? AND id = ?", only.lower(), only)

    def search(self, text: str) -> list[Cell]:
        """Those that have each of its words somewhere."""
        words = texts.for_a_search(text).split()[:50]  # SQLite takes only so many conditions
        where = " AND ".join(["instr(searched, ?)"] * len(words))
        return current.cells(self.db, self.models, where or "1", *words)

    def numbered(self, number: int) -> Cell | None:
        """Or the cell that it has been joined to. None if it has been removed."""
        found = current.cells(self.db, self.models, "cell = ?", story.Joins(self.db).root(number))
        return found[0] if found else None

    def asking(self) -> list[Cell]:
        """Those that may be another cell."""
        return current.cells(self.db, self.models, "maybe IS NOT NULL")

    def measured_on_several_testers(self) -> list[Cell]:
        return current.cells(self.db, self.models, """instr(known, '"mah_by_tester"')""")

    def worked_out(self, cell: Cell) -> rules.Worked:
        return next(self.each_worked_out([cell.number]))

    def each_worked_out(self, numbers: Iterable[int]) -> Iterator[rules.Worked]:
        names = current.pack_names(self.db)
        for each in story.of_each(self.db, story.Joins(self.db), numbers):
            yield rules.work_out(each, self.models, names)

    def _rows(self, columns: str, cell_id: str | None, where: str = "1") -> Iterator[Any]:
        """Of one cell's tests or of all, in order, each with its number and its cell's id first."""
        joins, withdrawn = story.Joins(self.db), {test for (test,) in self.db.execute(_WITHDRAWN_TESTS)}
        query = f"SELECT id, cell, {columns} FROM tests WHERE {where} AND "
        if cell_id is not None:
            ids = {cell.number: cell.id for cell in self.cells(cell_id)}
            members = ", ".join(str(member) for number in ids for member in joins.members(number))
            parts: Iterable[str] = [f"cell IN ({members})"]
        else:
            ids = dict(self.db.execute("SELECT cell, CAST(id AS TEXT) FROM current"))
            (last,) = self.db.execute("SELECT coalesce(max(id), 0) FROM tests").fetchone()
            starts = progress.each(range(1, last + 1, _ROWS_AT_ONCE), "Reading the catalogue")
            parts = (f"id BETWEEN {start} AND {start + _ROWS_AT_ONCE - 1}" for start in starts)
        for part in parts:
            for number, cell, *rest in self.db.execute(f"{query}{part} ORDER BY id").fetchall():
                if number not in withdrawn and joins.root(cell) in ids:
                    yield number, ids[joins.root(cell)], *rest

    def look_for_damage(self) -> None:
        for number, cell_id, board, date, text in self._rows("board, date, CAST(result AS TEXT)", None):
            if not stored.result(text) or board and not stored.is_a_date(str(date)[:10]):
                self.damaged[number] = cell_id

    def damage_in_words(self) -> str:
        """Of what has been read so far, or ""."""
        named = [f"test {number} of cell {cell_id}" for number, cell_id in sorted(self.damaged.items())]
        listed = ", ".join(named[:10]) + " and more" * bool(named[10:])
        return listed and (
            f"Damaged in the catalogue, and passed over: {listed}. "
            "Restore the catalogue from a backup, or remove what is damaged."
        )

    def has_cells(self) -> bool:
        return bool(self.db.execute("SELECT 1 FROM current").fetchone())

    def ids(self) -> list[str]:
        return [
            cell_id for (cell_id,) in self.db.execute("SELECT CAST(id AS TEXT) FROM current ORDER BY cell")
        ]

    def spellings(self, cell_id: str) -> list[str]:
        """The stored ids that this one can mean: itself, or else those that differ only in letter case."""
        query = "SELECT CAST(id AS TEXT) FROM current WHERE lower_id = ? ORDER BY id"
        typed = cell_id.encode(errors="replace").decode()  # a terminal can send half a character
        for meant in dict.fromkeys((typed, typed.strip())):
            if found := [stored for (stored,) in self.db.execute(query, (meant.lower(),))]:
                return [meant] if meant in found else found
        return []

    def called(self, name: str) -> list[tuple[str, str, Cell]]:
        """Each board that has a cell of this name in any letter case, its spelling, and the cell."""
        query = "SELECT board, name, cell FROM names WHERE name = ? COLLATE NOCASE ORDER BY rowid"
        rows = self.db.execute(query, (name,)).fetchall()
        last = {(board, spelled): cell for board, spelled, number in rows if (cell := self.numbered(number))}
        return [(*key, cell) for key, cell in last.items()]

    def cell(self, cell_id: str) -> Cell:
        meant = self.spellings(cell_id)
        if len(meant) > 1:
            raise Refusal(f"{cell_id!r} could be {' or '.join(map(repr, meant))}. Write it as one of them.")
        for cell in self.cells(meant[0]) if meant else ():
            return cell
        for cell in self.cells():  # a bad byte may have spoiled what it is looked up by
            if cell.id == cell_id:
                with self.all_or_nothing():
                    current.refresh(self.db, self.models, [cell.number])
                return cell
        raise Refusal(f"The catalogue has no cell {cell_id!r}." + Words(" `cellbench cells` lists them.", ""))

    def typed_cell(self, name: str) -> Cell | None:
        """A typed id means the catalogue's cell, unless another board has its own of that name."""
        meant = self.spellings(name)
        if len(meant) != 1 or any(cell.id == meant[0] for *_, cell in self.called(meant[0])):
            return None
        return self.cell(meant[0])

    def tests(self, cell_id: str | None = None) -> Iterator[Test]:
        return map(self._test, self._rows(_OF_A_TEST, cell_id or None))

    def test(self, number: int) -> Test:
        row = self.db.execute("SELECT cell FROM tests WHERE id = ?", (number,)).fetchone()
        if cell := row and self.numbered(row[0]):
            for found in self._rows(_OF_A_TEST, cell.id, f"id = {int(number)}"):
                return self._test(found)
        raise Refusal(
            f"The catalogue has no test {number}." + Words(" `cellbench cell ID` lists a cell's.", "")
        )

    def _test(self, row: tuple[Any, ...]) -> Test:
        number, cell_id, estimated, board, date, text, trace = row
        if (result := stored.result(text)) is None:
            self.damaged[number] = cell_id
        return Test(cell_id, board, date, bool(estimated), result or dict(DAMAGED), trace or "", number)

    def owners_of_tests(self) -> list[str]:
        """The id of each test's cell."""
        return [cell_id for _, cell_id, _ in self._rows("1", None)]

    def graded(self) -> dict[str, list[int]]:
        """The numbers of each cell's tests that gave a state of health."""
        found: dict[str, list[int]] = {}
        for number, cell_id, _ in self._rows("1", None, """instr(result, '"soh"')"""):
            found.setdefault(cell_id, []).append(number)
        return found

    def pack_tests(self) -> list[Test]:
        """Those that say something of groups in series."""
        of_groups = """(instr(result, '"groups"') OR instr(result, '"cells_mohm"'))"""
        return list(map(self._test, self._rows(_OF_A_TEST, None, of_groups)))

    def with_a_curve(self, cell_id: str | None) -> dict[int, str]:
        """The numbers of those tests, and their cells."""
        return {number: cell for number, cell, _ in self._rows("1", cell_id or None, "trace > ''")}

    def curve(self, number: int) -> str:
        """That test's rows, or ""."""
        found = self.db.execute("SELECT CAST(trace AS TEXT) FROM tests WHERE id = ?", (number,)).fetchone()
        return found and found[0] or ""

    def days(self) -> dict[str, list[dict[str, Any]]]:
        """Each solar board's log."""
        found: dict[str, list[dict[str, Any]]] = {}
        for name, uid, date, day in self.db.execute(
            "SELECT name, uid, date, day FROM days JOIN boards ON uid = board ORDER BY uid, number"
        ):
            if (totals := stored.day(day)) and stored.is_a_date(date):
                found.setdefault(f"{name} {uid}", []).append(totals | {"date": date})
        return found

    save = moved.released_function("save")
    note_values = moved.released_function("note_values")
    not_measured = moved.released_function("not_measured")


moved.keep_released_names(__name__)
