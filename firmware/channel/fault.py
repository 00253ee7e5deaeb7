"""A fault or a warning, as the log keeps it."""

from firmware.system.entry import Entry


class Fault(Entry):
    KIND = "fault"
    KEYS = ("slot", "fault", "id", "mv", "ma", "temp_dc", "run_s", "time", "at", "shown_by")

    at = ""  # of a crash: the file and the line
    shown_by = ""  # of a check's finding

    def __init__(self, slot: int, fault: str, cell_id: str, readings: tuple[int, int, int | None]) -> None:
        self.slot = slot
        self.fault = fault
        self.id = cell_id
        self.mv, self.ma, self.temp_dc = readings
