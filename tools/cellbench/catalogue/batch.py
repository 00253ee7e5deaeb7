"""Adds readings to the catalogue. An import, a sync, an edit and a removal are each one batch."""

import json
import secrets
import sqlite3
from datetime import datetime, timedelta
from typing import Any

from cellbench.catalogue import harm
from cellbench.catalogue.reading import Origin, now

IMPORT, SYNC, EDIT, PACK, REMOVAL, UPGRADE = "import", "sync", "edit", "pack", "removal", "upgrade"
_TYPED_NOW = Origin()
_INSERT = (
    "INSERT INTO readings (uid, entered, batch, cell, kind, value, source, date, is_estimated, tester, test, "
    "pack, about, other) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
)


def next_number(db: sqlite3.Connection, kind: str) -> int:
    """Each kind of batch is counted by itself."""
    return int(
        db.execute("SELECT coalesce(max(number), 0) + 1 FROM batches WHERE kind = ?", (kind,)).fetchone()[0]
    )


class Batch:
    """It is stored with its first reading, so one that changes nothing leaves no trace."""

    def __init__(self, db: sqlite3.Connection, kind: str, name: str = "") -> None:
        self.db, self.kind, self.name = db, kind, name
        self.id: int | None = None
        self.touched: set[int] = set()  # the cells that have to be worked out again
        self.entered = self.date = ""

    def begin(self) -> None:
        """In each transaction that it takes. What it adds comes after all else, whatever the clock says."""
        entered = datetime.now()
        for (text,) in self.db.execute("SELECT CAST(entered AS TEXT) FROM batches ORDER BY entered DESC"):
            try:
                entered = max(entered, datetime.fromisoformat(text) + timedelta(microseconds=1))
                break
            except (ValueError, TypeError, OverflowError):  # a bad byte
                continue
        self.entered, self.date = entered.isoformat(timespec="microseconds"), now()

    def end(self) -> None:
        if self.id:
            query = "UPDATE batches SET entered = ?, name = ? WHERE id = ?"
            self.db.execute(query, (self.entered, self.name, self.id))

    def stored(self, number: int | None = None) -> int:
        if not self.id:
            self.id = self.db.execute(
                "INSERT INTO batches (uid, kind, number, date, entered, name) VALUES (?, ?, ?, ?, ?, ?)",
                (
                    _uid(),
                    self.kind,
                    number or next_number(self.db, self.kind),
                    self.date,
                    self.entered,
                    self.name,
                ),
            ).lastrowid
        return self.id or 0

    def new_cell(self, cell_id: str, origin: Origin = _TYPED_NOW) -> int:
        """Returns its number."""
        number = self.db.execute("INSERT INTO cells DEFAULT VALUES").lastrowid or 0
        self.note(number, "id", cell_id, origin)
        return number

    def new_pack(self, name: str) -> int:
        return self.db.execute("INSERT INTO packs (name) VALUES (?)", (name,)).lastrowid or 0

    def note(
        self,
        cell: int | None,
        kind: str,
        value: Any = None,
        origin: Origin = _TYPED_NOW,
        *,
        pack: int | None = None,
        about: int | None = None,
        other: int | None = None,
    ) -> None:
        source, date, *rest = origin
        what = cell, kind, json.dumps(value), source, date or self.date, *rest
        self.db.execute(_INSERT, (_uid(), self.entered, self.stored(), *what, pack, about, other))
        self.touched.update(each for each in (cell, other) if each)
        if cell is None:
            self.touched |= harm.cells_concerned(self.db, self.stored())

    def test(self, cell: int, result: dict[str, str], origin: Origin, /, **columns: Any) -> Origin:
        """Keeps a result, a log or a row as it came. Returns the origin of the readings that it gives."""
        row = {"cell": cell, "date": origin.date or self.date, "date_estimated": origin.is_estimated}
        row |= {"result": json.dumps(result), **columns}
        query = f"INSERT INTO tests ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"
        origin = origin._replace(test=self.db.execute(query, tuple(row.values())).lastrowid)
        is_spoiled = result.get("outcome") == "not_measured"
        self.note(cell, "test", result.get("part", "") * is_spoiled, origin)
        return origin


def _uid() -> int:
    """It tells this batch or reading from those of every other catalogue."""
    return secrets.randbits(63)
