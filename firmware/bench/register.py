"""Gives out the numbers of runs and the ids of cells, each only once."""

from firmware.tables.reasons import Refused


class Register:
    """An id is only offered to a cell that comes. It is used up once something is kept under it."""

    def __init__(self) -> None:
        self.runs = 0
        self.last_id = 0  # the highest that is used up
        self._offered: list[int] = []  # and not used. On a rack, a higher one may be used first
        self.refusal = ""  # why no more results could be kept, as storage last said

    def new_run(self) -> int:
        if self.refusal:
            raise Refused(self.refusal)
        self.runs += 1
        return self.runs

    def offer_id(self, first_id: int, held: list[str]) -> str:
        """`held` are those of the cells in the holders."""
        self._offered = [number for number in self._offered if number >= first_id]
        free = [number for number in self._offered if str(number) not in held]
        if free:
            return str(min(free))
        number = max(self.last_id + 1, first_id)
        while str(number) in held:
            number += 1
        self._offered.append(number)
        return str(number)

    def reserve(self, cell_id: str) -> None:
        """So that no later cell is given this id too."""
        if cell_id.isdigit() and len(cell_id) <= 5:
            number = int(cell_id)
            if number in self._offered:
                self._offered.remove(number)
            elif number > self.last_id:  # its owner numbers the cells, and the next one follows on
                self._offered = []
            self.last_id = max(self.last_id, number)
