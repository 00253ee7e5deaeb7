"""One of the files that hold the cells' records. An id decides its file, so a record takes one read.

It is read and written in pieces, since a heap that is in use has no large one.
"""

import binascii
import errno

from firmware.bench import verdict
from firmware.bench.result import Result
from firmware.channel.cell import CellRecord
from firmware.storage import sealed
from firmware.storage.record_files import learn, number_for
from firmware.system.file_room import file_room
from firmware.tables.lithium import LEAK_SHOWS_DAYS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.storage.records import Records

VERSION = 1
MOST_ROWS = 70  # about what fits a block of the flash. Only bars go beyond it
_PIECE_BYTES, _PIECE_ROWS = 200, 4  # a heap that is in use still has room for such
_MOST_BYTES = 32_768  # some 500 bars. Any more is junk, and must not fill the RAM
_USELESS = ("too_low", "high_resistance", "too_weak")


class CellFile:
    is_whole = True  # or a bar may be missing from it
    exists = is_damaged = False

    def __init__(self, number: int) -> None:
        self.number = number
        self._path = f"{sealed.CELLS}/{number}"
        self.rows: list[str] = []  # the cell that was here last is last

    def load(self, files: int, only_id: str = "") -> "CellFile":
        """`files` has a bit for each that has been written. With `only_id`, it keeps no other's row.

        Raises ValueError if it is damaged or missing, and OSError if it cannot be read just now.
        """
        if not files >> self.number & 1:
            return self
        try:
            head, *rows = self._read(only_id.lower())
        except OSError as error:
            if error.errno == errno.ENOENT:
                raise ValueError("is missing") from None
            raise
        version, whole = head.split(",")
        if int(version) != VERSION:
            raise ValueError("is from a newer firmware")
        self.rows, self.is_whole, self.exists = rows, whole == "1", True
        return self

    def save(self) -> None:
        texts = [f"{VERSION},{int(self.is_whole)}"]
        for at in range(0, len(self.rows), _PIECE_ROWS):
            texts.append(";" + ";".join(self.rows[at : at + _PIECE_ROWS]))
        sealed.replace(self._path, texts, self.exists, self.is_damaged)
        self.exists, self.is_damaged = True, False

    def _read(self, start: str) -> list[str]:
        rows, crc = [""], 0
        with file_room.open(self._path, "rb") as file:
            seal = file.read(9)
            for _ in range(_MOST_BYTES // _PIECE_BYTES):
                piece = file.read(_PIECE_BYTES).rstrip()
                if not piece:
                    break
                crc = binascii.crc32(piece, crc)
                rows += (rows.pop() + piece.decode()).split(";")
                if start and len(rows) > 2:  # the first is its head, and the last may go on in the next piece
                    rows[1:-1] = [row for row in rows[1:-1] if row.lower().startswith(start)]
        if seal != f"{crc:08x} ".encode():
            raise ValueError("is damaged")
        return rows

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
        _learn_its_worth(record, result)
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


def _learn_its_worth(record: CellRecord, result: Result) -> None:
    """What no program goes by, and so only the flash needs to know."""
    if result.n and result.program != "rated":  # which is only a note for a PC
        record.result = result.n
    if result.capacity_mah is not None or result.soh is not None:  # releases gave only the count
        record.capacity_mah, record.rejected = result.capacity_mah or result.mah, ""
    if result.mohm is not None:
        record.mohm = result.mohm
    if result.end in _USELESS:
        record.rejected = result.end
    if result.days is None:  # whoever asks for a leak check vouches for the rest. That outweighs no leak
        has_rested = result.program == "check" and not record.leaking
    else:
        has_rested = result.days >= LEAK_SHOWS_DAYS
    if result.leaking or result.leaking == 0 and has_rested:
        record.leaking, record.days = result.leaking, result.days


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
