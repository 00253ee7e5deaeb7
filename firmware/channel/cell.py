"""The cell in a holder, and its record."""

from firmware.system.entry import Entry

# In place of a verdict: the cell may be one that was rejected. It ends once the cell has been away.
MAY_BE_BARRED = "was_rejected"


class CellRecord(Entry):
    """What outlasts a cell's visits, its results and their erasing. `storage/records.py` keeps it."""

    OF_THE_REST = ("rest_mv", "slot", "calibrated", "volt_gain", "run_s", "time")
    _MEASURED = ("capacity_mah", "mohm", "rejected", "leaking", "days", "result")
    KEYS = ("id", "barred", "rated_mah") + OF_THE_REST + ("suspect",) + _MEASURED

    id = ""
    barred = ""  # the verdict for which it must never be charged again
    rated_mah: int | None = None  # as a person last gave it
    suspect: int | None = None  # it warmed, and was taken away before the board had found out why
    # For the leak check: the voltage at which it was left, and how that was read. The time is that of then.
    rest_mv: int | None = None
    slot: int | None = None
    calibrated: int | None = None
    volt_gain: int | None = None
    # As last measured.
    capacity_mah: int | None = None
    mohm: int | None = None
    rejected = ""  # why it is of no use, where that is neither a bar nor a leak
    leaking: int | None = None  # by the last leak check that could tell
    days: int | None = None  # that it had rested by then
    result: int | None = None  # the number of its last one


class Cell:
    """What is known of a cell for as long as it stays in the holder."""

    id = ""
    record: CellRecord | None = None  # None until it has been read
    record_trouble = ""  # why it could not be read, or may lack a bar
    barred = ""  # by what happened in this holder, under whichever id
    rated_mah = 0  # as a person has given it on this visit
    mohm: int | None = None  # as last measured
    is_suspect = False  # it warmed, and nobody has yet found out why
    warmed_on_charge = False  # once, and cooled when that stopped
    poor_contact = False  # its owner has looked at the holder, and wants it measured as it is
    calibrating = False  # a meter is on it, and the load may not yet be what the board believes
    used_as = ""  # the id under which it has last had current, on this visit
    dropped_in = False  # into a holder that was seen to be empty
    is_back = False  # it was here before a reset, or has been seated again

    def __init__(self, found_mv: int) -> None:
        self.found_mv = found_mv

    def bar(self) -> str:
        return self.record and self.record.barred or self.barred

    def refusal(self) -> str:
        """Why its bar keeps it from a charge, or "". LiFePO4 is no rejection."""
        return self.bar() and ("lfp" if self.bar() == "lfp" else "was_rejected")

    def may_be_charged(self) -> bool:
        """The BMS asks this, for every source of current."""
        return bool(self.record) and not (self.record_trouble or self.is_suspect or self.bar())

    def rating(self) -> int:
        return self.rated_mah or self.record and self.record.rated_mah or 0

    def name(self, cell_id: str) -> None:
        """The record of another id has to be read. No change of id lifts a bar."""
        if cell_id != self.id or self.record_trouble:
            self.barred = self.barred or MAY_BE_BARRED * bool(cell_id != self.id and self.bar())
            self.id, self.record, self.record_trouble = cell_id, None, ""

    def name_afresh(self, cell_id: str) -> None:
        """With an id that no cell has had, so that there is no record to read."""
        self.name(cell_id)
        self.record = CellRecord(cell_id)

    def pardon(self) -> None:
        self.record = self.record or CellRecord(self.id)
        self.record.barred = self.barred = self.record_trouble = ""

    def remembered(self) -> list:
        """What stays with it through a reset, or when it is seated again. It may only grow at its end."""
        return [self.barred, self.rated_mah, self.is_suspect, self.warmed_on_charge]

    def recall(self, cell_id: str, memory: list) -> None:
        self.id, self.is_back = cell_id, True
        self.barred, self.rated_mah, self.is_suspect, self.warmed_on_charge = (
            memory + self.remembered()[len(memory) :]
        )
