"""Keeps every cell as it is now at hand, so that a search need not go through all the readings.

Nothing is stored only here. A row that is damaged, or that other rules made, is worked out again.
"""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from cellbench.catalogue import rules, stored, story
from cellbench.files import texts
from cellbench.files.cell import Cell, natural
from cellbench.files.cell_models import CellModel, ModelTable
from cellbench.sources import ROOT

_BLANK = vars(Cell(""))
_PACKAGE = Path(__file__).parents[1]
# All that decides what a row holds.
_RULES = (
    *(_PACKAGE / "catalogue" / f"{name}.py" for name in ("current", "reading", "story")),
    *(_PACKAGE / "catalogue" / f"{name}.py" for name in ("harm", "leaks", "rules")),
    *(_PACKAGE / "files" / f"{name}.py" for name in ("cell", "cell_models", "dates", "texts")),
    _PACKAGE / "data" / "cell_models.csv",
    *(ROOT / "firmware" / name for name in ("bench/verdict.py", "tables/lithium.py", "tables/settings.py")),
)


@cache
def _digest_of_the_rules() -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in _RULES)).hexdigest()


def models(db: sqlite3.Connection) -> ModelTable:
    text, number = stored.as_text, stored.as_number
    query = (
        f"SELECT {text('model')}, '', '', rated_mah, {text('chemistry')}, top_mv, {text('source')}, "
        f"{text('size')} FROM models WHERE {number('rated_mah')} AND {number('top_mv')}"
    )
    return ModelTable([CellModel(*row) for row in db.execute(query)])


def pack_names(db: sqlite3.Connection) -> dict[int, str]:
    return dict(db.execute(f"SELECT number, {stored.as_text('name')} FROM packs"))


def is_stale(db: sqlite3.Connection) -> bool:
    return db.execute("SELECT digest FROM current_rules").fetchall() != [(_digest_of_the_rules(),)]


def rebuild(db: sqlite3.Connection) -> None:
    db.execute("DELETE FROM current")
    refresh(db, models(db), [number for (number,) in db.execute("SELECT number FROM cells").fetchall()])
    db.execute("DELETE FROM current_rules")
    db.execute("INSERT INTO current_rules VALUES (?)", (_digest_of_the_rules(),))


def refresh(db: sqlite3.Connection, table: ModelTable, numbers: Iterable[int]) -> None:
    joins, names, numbers = story.Joins(db), pack_names(db), set(numbers)
    gone = {member for number in numbers for member in joins.members(number)}
    db.executemany("DELETE FROM current WHERE cell = ?", [(number,) for number in gone])
    for each in story.of_each(db, joins, numbers):
        if each.readings and not each.is_removed:
            db.execute(
                f"INSERT INTO current VALUES (?{', ?' * 11})", _row(rules.work_out(each, table, names))
            )


def _row(worked: rules.Worked) -> tuple[Any, ...]:
    cell = worked.cell
    known = {key: value for key, value in vars(cell).items() if value != _BLANK[key]}
    text = json.dumps(known, default=sorted, separators=(",", ":"))
    return (
        *(cell.number, cell.id, cell.id.lower(), _in_natural_order(cell.id), searched_text(cell), cell.lot),
        *(cell.leak_due * (not cell.is_unsafe), cell.is_questioned, worked.maybe),
        *(worked.places[-1].pack if worked.places else None, text, zlib.crc32(text.encode())),
    )


def searched_text(cell: Cell) -> str:
    parts = cell.id, cell.lot, cell.model, cell.note, cell.pack, cell.tester, *cell.flags
    return texts.for_a_search(" ".join(parts))


def _in_natural_order(cell_id: str) -> str:
    return "\1".join(f"{length:03}{part}" for length, part in natural(cell_id))


def cells(db: sqlite3.Connection, table: ModelTable, where: str = "1", *key: object) -> list[Cell]:
    """In the order of their ids."""
    query = f"SELECT cell, CAST(known AS BLOB), crc FROM current WHERE {where} ORDER BY place, cell"
    rows = db.execute(query, key).fetchall()
    texts = [known if known and zlib.crc32(known) == crc else b"null" for _, known, crc in rows]
    found = []
    for (number, *_), known in zip(rows, json.loads(b"[" + b",".join(texts) + b"]"), strict=True):
        if known:
            known["flags"] = set(known.get("flags", ()))
            found.append(Cell(**known))
        else:
            found.append(rules.work_out(story.of(db, number), table, pack_names(db)).cell)
    _pair_the_rivals(db, found)
    return found


def _pair_the_rivals(db: sqlite3.Connection, found: list[Cell]) -> None:
    """Each of the two is known by the id that it has now."""
    asking = db.execute(
        "SELECT cell, CAST(id AS TEXT), maybe FROM current WHERE maybe IS NOT NULL"
    ).fetchall()
    if not asking:
        return
    joins, by_number = story.Joins(db), {cell.number: cell for cell in found}
    for number, cell_id, maybe in asking:
        other = joins.root(maybe)
        if number in by_number:
            named = db.execute("SELECT CAST(id AS TEXT) FROM current WHERE cell = ?", (other,)).fetchone()
            by_number[number].maybe = named[0] if named else None
        if other in by_number:
            by_number[other].rival = cell_id
