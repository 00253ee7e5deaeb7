"""Gives out the numbers of runs and the ids of cells, each only once."""

from firmware.tables.reasons import Refused


class Register:
    def __init__(self) -> None:
        self.runs = 0
        self.last_id = 0
        self.refusal = ""  # why no more results could be kept, as storage last said

    def new_run(self) -> int:
        if self.refusal:
            raise Refused(self.refusal)
        self.runs += 1
        return self.runs

    def new_id(self, first_id: int) -> str:
        self.last_id = max(self.last_id + 1, first_id)
        return str(self.last_id)

    def reserve(self, cell_id: str) -> None:
        """So that no later cell is given this id too."""
        if cell_id.isdigit() and len(cell_id) <= 5:
            self.last_id = max(self.last_id, int(cell_id))
