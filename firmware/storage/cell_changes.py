"""Changes a file of cells' records. It is apart, since screens and listings only read."""

from firmware.bench.result import Result
from firmware.channel.cell import CellRecord
from firmware.storage import record_files, sealed
from firmware.tables.lithium import LEAK_SHOWS_DAYS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.storage.cell_file import CellFile

MOST_ROWS = 70  # about what fits a block of the flash. Only bars go beyond it
_PIECE_ROWS = 4  # a heap that is in use still has room for so many
_USELESS = ("too_low", "high_resistance", "too_weak")


def save(file: "CellFile") -> None:
    texts = [file.head()]
    for at in range(0, len(file.rows), _PIECE_ROWS):
        texts.append(";" + ";".join(file.rows[at : at + _PIECE_ROWS]))
    sealed.replace(file.path, texts, file.exists, file.is_damaged)
    file.exists, file.is_damaged = True, False


def learn(file: "CellFile", result: Result) -> bool:
    """True if that has changed it."""
    record = file.find(result.id)
    if record.id != result.id and not result.rated_by:  # to the first release, A7 and a7 were two cells
        record = CellRecord(result.id)
    before = record.row()
    record_files.learn(record, result)
    _learn_its_worth(record, result)
    if record.row() == before:
        return False
    if before in file.rows:
        file.rows.remove(before)
    if record.row() != record.id:  # or nothing is known of it
        file.rows.append(record.row())
    _make_room(file.rows)
    return True


def _make_room(rows: list[str]) -> None:
    """The cell that has been away longest is forgotten, but never one that is barred, nor the newest."""
    if len(rows) > MOST_ROWS:
        for row in rows[:-1]:
            if not row.split(",", 2)[1]:
                rows.remove(row)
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
