"""One of the files that hold the cells' records. An id decides its file, so a record takes one read."""

from firmware.bench import verdict
from firmware.bench.result import Result
from firmware.channel.cell import CellRecord
from firmware.storage.json_file import JsonFile
from firmware.storage.record_files import RECORDS_VERSION, learn, number_for

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.storage.records import Records

MOST_ROWS = 70  # what fits a block of the flash. Only bars go beyond it
_MOST_BYTES = 16_384  # some 300 bars, and still a piece of RAM that a board can find


class CellFile:
    def __init__(self, number: int) -> None:
        self.number = number
        self.file = JsonFile(f"cells/{number}", RECORDS_VERSION)
        self.rows: list[str] = []  # the cell that was here last is last
        self.is_whole = True  # or a bar may be missing from it

    def load(self, files: int) -> "CellFile":
        """`files` has a bit for each that has been written.

        Raises ValueError if it is damaged or missing, and OSError if it cannot be read just now.
        """
        if files >> self.number & 1:
            values = self.file.read(_MOST_BYTES)
            if not isinstance(values.get("cells"), list):
                raise ValueError("is damaged")
            self.rows, self.is_whole = values["cells"], values.get("whole") is True
        return self

    def save(self) -> None:
        self.file.save({"whole": self.is_whole, "cells": self.rows})

    def find(self, cell_id: str) -> CellRecord:
        """In any letter case, but first as it is spelled. A cell that is not there gets a blank one."""
        start = cell_id + ","
        rows = [row for row in self.rows if row.startswith(start)]
        rows = rows or [row for row in self.rows if row[: len(start)].lower() == start.lower()]
        return CellRecord(rows[-1] if rows else cell_id)

    def learn(self, result: Result) -> bool:
        """True if that has changed it."""
        record = self.find(result.id)
        if record.id != result.id and not result.rated_by:  # to the first release, A7 and a7 were two cells
            record = CellRecord(result.id)
        before = record.row()
        learn(record, result)
        if record.row() == before:
            return False
        if before in self.rows:
            self.rows.remove(before)
        if record.row() != record.id:  # or nothing is known of it
            self.rows.append(record.row())
        self._make_room()
        return True

    def _make_room(self) -> None:
        """The cell that has been away longest is forgotten, but never one that is barred, nor the newest."""
        if len(self.rows) > MOST_ROWS:
            for row in self.rows[:-1]:
                if not row.split(",", 2)[1]:
                    self.rows.remove(row)
                    return


def regraded(records: "Records | None", row: str) -> str:
    """A stored result, by the rating that its cell has now. As it was stored, if that cannot be read."""
    try:
        result = Result(row)
        if not records or result.soh is None and result.capacity_mah is None:
            return row
        here = [cell.rating() for cell in records.cells() if cell.id == result.id and cell.record]
        rated_mah = (
            here[0] if here else CellFile(number_for(result.id)).load(records.files).find(result.id).rated_mah
        )
    except (OSError, ValueError):
        return row
    return (
        verdict.regraded(result, rated_mah, "record").row()
        if rated_mah and rated_mah != result.rated_mah
        else row
    )
