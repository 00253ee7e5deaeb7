"""Opens the catalogue, and reads and changes its cells."""

import contextlib
import json
import os
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import platformdirs

from cellbench import progress
from cellbench.catalogue import leaks, schema, stored, trouble
from cellbench.device.protocol import SIMULATED_UID
from cellbench.errors import Refusal
from cellbench.files import traces, whole
from cellbench.files.cell import Cell, natural
from cellbench.files.cell_models import CellModel, ModelTable
from firmware.bench import verdict
from firmware.bench.result import Result

WAIT_S = 10  # for another program's lock. Importing 20,000 cells holds it for about four
BRIEF_WAIT_S = 1  # while a person waits for a test to start
_ROWS_AT_ONCE = 500  # nobody can write to the catalogue while a query is being read
DAMAGED = {"program": "damaged"}  # stands for a result that cannot be read
# What the table of cells holds of a `Cell`.
COLUMNS = (
    *("id", "lot", "model", "rated_mah", "found_mv", "flags", "note"),
    *("pack", "pack_group", "pack_size", "rated_by", "question", "maybe"),
)
_NUMBERS = (
    "rated_mah",
    "found_mv",
    "pack_group",
    "pack_size",
    "capacity_mah",
    "error_mah",
    "resistance_mohm",
)


def _read(*columns: str) -> str:
    return ", ".join(stored.as_number(name) if name in _NUMBERS else stored.as_text(name) for name in columns)


_OF_A_TEST = "date_estimated, " + _read("cell", "board", "date", "result", "trace")
_SAVE = (
    f"INSERT INTO cells ({', '.join(COLUMNS)}) VALUES ({', '.join(':' + name for name in COLUMNS)}) "
    f"ON CONFLICT (id) DO UPDATE SET {', '.join(f'{name} = :{name}' for name in COLUMNS[1:])}"
)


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


def as_row(cell: Cell) -> dict[str, Any]:
    return {name: getattr(cell, name) for name in COLUMNS} | {"flags": " ".join(sorted(cell.flags))}


def now() -> str:
    return datetime.now().isoformat(timespec="seconds")


@contextlib.contextmanager
def opened(path: Path | str | None = None, wait_s: float = WAIT_S) -> Iterator["Catalogue"]:
    path = path or default_path()
    try:
        if isinstance(path, Path):
            path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Refusal(f"Cannot make the catalogue {path}: {whole.cause_and_cure(error)}.") from None
    try:
        with contextlib.closing(sqlite3.connect(path, timeout=wait_s, isolation_level=None)) as db:
            db.text_factory = partial(str, encoding="utf-8", errors="replace")  # a bad byte stops no query
            try:
                schema.bring_up_to_date(db)
            except ValueError as error:
                raise Refusal(f"Cannot open the catalogue {path}: {error}.") from None
            db.execute("PRAGMA foreign_keys = ON")
            yield Catalogue(db)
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
        columns = _read("model", "''", "''", "rated_mah", "chemistry") + ", top_mv, " + _read("source")
        own = self.db.execute(f"SELECT {columns} FROM models WHERE {stored.as_number('rated_mah')}")
        return ModelTable([CellModel(*row) for row in own])

    @contextlib.contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        self.db.execute("BEGIN IMMEDIATE")
        with self.db:
            yield

    def cells(self, only: str | None = None) -> list[Cell]:
        """Each with its latest capacity and resistance."""
        where, key = ("WHERE id = ?", (only,)) if only is not None else ("", ())
        found = {}
        for row in self.db.execute(f"SELECT {_read(*COLUMNS)} FROM cells {where}", key):
            columns = dict(zip(COLUMNS, row, strict=True))
            columns["flags"] = set(columns["flags"].split())
            found[columns["id"]] = Cell(**columns)
            self.models.complete(found[columns["id"]])
        for rival, cell_id in self.db.execute("SELECT id, maybe FROM cells WHERE maybe > ''"):
            if cell_id in found:
                found[cell_id].rival = rival
        of_boards = "CASE WHEN board > '' THEN result END"
        of_tests = _read("cell", "capacity_mah", "error_mah", "resistance_mohm", "date", of_boards)
        for number, cell_id, mah, error_mah, mohm, date, text in self._rows(of_tests, only):
            if cell := found.get(cell_id):
                if mah is not None:
                    cell.capacity_mah, cell.error_mah, cell.tested = mah, error_mah, date
                cell.resistance_mohm = mohm or cell.resistance_mohm
                if text is not None:
                    self._follow(cell, date, self._result(number, cell_id, text), number)
        return sorted(found.values(), key=lambda cell: natural(cell.id))

    def _follow(self, cell: Cell, date: str, result: dict[str, str], number: int) -> None:
        cell.keep_mah = int(result["keep_mah"]) if "keep_mah" in result else cell.keep_mah
        try:
            leaks.follow(cell, date, result)
        except ValueError:  # its date
            self.damaged[number] = cell.id

    def _result(self, number: int, cell_id: str, text: str) -> dict[str, str]:
        if (result := stored.result(text)) is None:
            self.damaged[number] = cell_id
        return result or dict(DAMAGED)

    def _rows(self, columns: str, cell_id: str | None) -> Iterator[Any]:
        """Of one cell's tests or of all, in order, each with its number first."""
        query = f"SELECT id, {columns} FROM tests WHERE "
        if cell_id is not None:
            yield from self.db.execute(query + "cell = ? ORDER BY id", (cell_id,)).fetchall()
            return
        (last,) = self.db.execute("SELECT coalesce(max(id), 0) FROM tests").fetchone()
        for after in progress.each(range(0, last, _ROWS_AT_ONCE), "Reading the catalogue"):
            span = after + 1, after + _ROWS_AT_ONCE
            yield from self.db.execute(query + "id BETWEEN ? AND ? ORDER BY id", span).fetchall()

    def damage_in_words(self) -> str:
        """Of what has been read so far, or ""."""
        named = [f"test {number} of cell {cell_id}" for number, cell_id in sorted(self.damaged.items())]
        listed = ", ".join(named[:10]) + " and more" * bool(named[10:])
        return listed and (
            f"Damaged in the catalogue, and passed over: {listed}. "
            "Restore the catalogue from a backup, or remove what is damaged."
        )

    def has_cells(self) -> bool:
        return bool(self.db.execute("SELECT 1 FROM cells").fetchone())

    def spellings(self, cell_id: str) -> list[str]:
        """The stored ids that this one can mean: itself, or else those that differ only in letter case."""
        if self.db.execute("SELECT 1 FROM cells WHERE id = ?", (cell_id,)).fetchone():
            return [cell_id]
        # This reads every id, and SQLite folds the case of ASCII alone.
        query = "SELECT id FROM cells WHERE id = ? COLLATE NOCASE OR ? ORDER BY id"
        rows = self.db.execute(query, (cell_id, not cell_id.isascii()))
        return [stored for (stored,) in rows if stored.lower() == cell_id.lower()]

    def cell(self, cell_id: str) -> Cell:
        meant = self.spellings(cell_id)
        if len(meant) > 1:
            raise Refusal(f"{cell_id!r} could be {' or '.join(map(repr, meant))}. Write it as one of them.")
        for cell in self.cells(meant[0]) if meant else ():
            return cell
        raise Refusal(f"The catalogue has no cell {cell_id!r}. `cellbench cells` lists them.")

    def typed_cell(self, name: str) -> Cell | None:
        """A typed id means the catalogue's cell, unless another board has its own of that name."""
        meant = self.spellings(name)
        query = "SELECT 1 FROM names WHERE name = ?1 COLLATE NOCASE AND cell = ?1"
        if len(meant) != 1 or self.db.execute(query, meant).fetchone():
            return None
        return self.cell(meant[0])

    def tests(self, cell_id: str | None = None) -> Iterator[Test]:
        return map(self._test, self._rows(_OF_A_TEST, cell_id or None))

    def test(self, number: int) -> Test:
        if row := self.db.execute(f"SELECT id, {_OF_A_TEST} FROM tests WHERE id = ?", (number,)).fetchone():
            return self._test(row)
        raise Refusal(f"The catalogue has no test {number}. `cellbench cell ID` lists a cell's.")

    def _test(self, row: tuple[Any, ...]) -> Test:
        number, estimated, cell, board, date, text, trace = row
        return Test(cell, board, date, bool(estimated), self._result(number, cell, text), trace or "", number)

    def graded(self) -> dict[str, list[int]]:
        """The numbers of each cell's tests that gave a state of health."""
        found: dict[str, list[int]] = {}
        for number, cell_id, is_graded in self._rows("""cell, instr(result, '"soh"')""", None):
            if is_graded:
                found.setdefault(cell_id, []).append(number)
        return found

    def pack_tests(self) -> list[Test]:
        """Those that say something of groups in series."""
        query = "SELECT id FROM tests WHERE instr(result, ?) OR instr(result, ?) ORDER BY id"
        rows = self.db.execute(query, ('"groups"', '"cells_mohm"')).fetchall()
        return [self.test(number) for (number,) in rows]

    def with_a_curve(self, cell_id: str | None) -> dict[int, str]:
        """The numbers of those tests, and their cells."""
        rows = self._rows("cell, trace > ''", cell_id or None)
        return {number: cell for number, cell, has_one in rows if has_one}

    def curve(self, number: int) -> str:
        """That test's rows, or ""."""
        found = self.db.execute(f"SELECT {_read('trace')} FROM tests WHERE id = ?", (number,)).fetchone()
        return found and found[0] or ""

    def not_measured(self) -> dict[str, str]:
        """For each cell whose last test the bench spoiled, the part to look at."""
        query = (
            "SELECT cell, result FROM tests "
            "WHERE id IN (SELECT max(id) FROM tests GROUP BY cell) AND instr(result, '\"part\"')"
        )
        results = {cell: stored.result(text) or DAMAGED for cell, text in self.db.execute(query)}
        return {
            cell: result["part"]
            for cell, result in results.items()
            if result.get("outcome") == "not_measured" and "part" in result
        }

    def days(self) -> dict[str, list[dict[str, Any]]]:
        """Each solar board's log."""
        found: dict[str, list[dict[str, Any]]] = {}
        for name, uid, date, day in self.db.execute(
            "SELECT name, uid, date, day FROM days JOIN boards ON uid = board ORDER BY uid, number"
        ):
            if (totals := stored.day(day)) and stored.is_a_date(date):
                found.setdefault(f"{name} {uid}", []).append(totals | {"date": date})
        return found

    def save(self, cell: Cell) -> None:
        """All but its measurements, which are tests."""
        self.db.execute(_SAVE, as_row(cell))

    def note_values(self, cell: Cell, how: str, import_id: int | None = None) -> None:
        """Values that no board gave. They are added, so the earlier ones stay on record."""
        if cell.capacity_mah is not None or cell.resistance_mohm is not None:
            values = {
                "program": how,
                "mah": cell.capacity_mah,
                "error_mah": cell.error_mah,
                "mohm": cell.resistance_mohm,
            }
            self.db.execute(
                "INSERT INTO tests (cell, date, date_estimated, capacity_mah, "
                "error_mah, resistance_mohm, import, result) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                (
                    cell.id,
                    cell.tested or now(),
                    not cell.tested,
                    cell.capacity_mah,
                    cell.error_mah,
                    cell.resistance_mohm,
                    import_id,
                    json.dumps({k: str(v) for k, v in values.items() if v is not None}),
                ),
            )
