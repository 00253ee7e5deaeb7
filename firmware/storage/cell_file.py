"""One of the files that hold the cells' records. An id decides its file, so a record takes one read.

It is read in pieces, since a heap that is in use has no large one. `cell_changes` writes it.
"""

import binascii
import errno

from firmware.bench import verdict
from firmware.bench.result import Result
from firmware.channel.cell import CellRecord
from firmware.storage import sealed
from firmware.storage.record_files import number_for
from firmware.system.file_room import file_room

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.storage.records import Records

VERSION = 1
_PIECE_BYTES = 200  # a heap that is in use still has room for that
_MOST_BYTES = 32_768  # some 500 bars. Any more is junk, and must not fill the RAM


class CellFile:
    is_whole = True  # or a bar may be missing from it
    exists = is_damaged = False

    def __init__(self, number: int) -> None:
        self.number = number
        self.path = f"{sealed.CELLS}/{number}"
        self.rows: list[str] = []  # the cell that was here last is last

    def head(self) -> str:
        """What comes before the rows."""
        return f"{VERSION},{int(self.is_whole)}"

    def load(self, files: int, only_id: str = "") -> "CellFile":
        """With `only_id`, it keeps no other's row. The rest is as for `bundles`."""
        bundles = self.bundles(files, only_id)
        while bundles:
            self.rows += bundles.pop(0).split(";")
        return self

    def bundles(self, files: int, only_id: str = "") -> list[str]:
        """Its rows, a few at a time with `;` between them, which takes less RAM than each by itself.

        `files` has a bit for each file that has been written. Raises ValueError if this one is damaged or
        missing, and OSError if it cannot be read just now.
        """
        if not files >> self.number & 1:
            return []
        try:
            head, bundles = self._read(only_id.lower())
        except OSError as error:
            if error.errno == errno.ENOENT:
                raise ValueError("is missing") from None
            raise
        version, whole = head.split(",")
        if int(version) != VERSION:
            raise ValueError("is from a newer firmware")
        self.is_whole, self.exists = whole == "1", True
        return bundles

    def _read(self, start: str) -> tuple[str, list[str]]:
        """Its head, and the rows that begin with `start`."""
        head, bundles, rest, crc = "", [], "", 0
        with file_room.open(self.path, "rb") as file:
            seal = file.read(9)
            for _ in range(_MOST_BYTES // _PIECE_BYTES):
                piece = file.read(_PIECE_BYTES).rstrip()
                crc = binascii.crc32(piece, crc)
                rows = rest + piece.decode()
                if piece:  # its last row may go on in the next
                    rows, _, rest = rows.rpartition(";")
                if not head:
                    head, _, rows = rows.partition(";")
                rows = _those_of(start, rows) if start else rows
                if rows:
                    bundles.append(rows)
                if not piece:
                    break
        if seal != f"{crc:08x} ".encode():
            raise ValueError("is damaged")
        return head, bundles

    def find(self, cell_id: str) -> CellRecord:
        """In any letter case, but first as it is spelled. A cell that is not there gets a blank one."""
        start = cell_id + ","
        rows = [row for row in self.rows if row.startswith(start)]
        rows = rows or [row for row in self.rows if row[: len(start)].lower() == start.lower()]
        return CellRecord(rows[-1] if rows else cell_id)


def _those_of(start: str, bundle: str) -> str:
    if start not in bundle.lower():  # as nearly always, and far quicker than taking it apart
        return ""
    return ";".join([row for row in bundle.split(";") if row.lower().startswith(start)])


def regraded(records: "Records | None", row: str) -> str:
    """A stored result, by the rating that its cell has now. As it was stored, if that cannot be read."""
    try:
        result = Result(row)
        if not records or result.soh is None and result.capacity_mah is None:
            return row
        here = [cell.rating() for cell in records.cells() if cell.id == result.id and cell.record]
        file = None if here else CellFile(number_for(result.id)).load(records.files, result.id)
        rated_mah = file.find(result.id).rated_mah if file else here[0]
    except (OSError, ValueError):
        return row
    return (
        verdict.regraded(result, rated_mah, "record").row()
        if rated_mah and rated_mah != result.rated_mah
        else row
    )


def regrader(records: "Records | None") -> "Callable[[str], str]":
    """For a listing. A function that its command made would keep that command in RAM until the last line."""
    return lambda row: regraded(records, row)
