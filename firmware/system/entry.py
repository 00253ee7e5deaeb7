"""What results, faults, days and cells' records have in common: each is kept as a row."""

_AT_ONCE = 15  # values. A heap that has been in use may have no room for a list of all of a result's


class Entry:
    """A value of None or "" is one that was not found out, and is left out of the row."""

    KIND = ""
    # The row's values in order. This may only ever grow at its end: stored rows depend on it.
    KEYS: tuple[str, ...] = ()

    n = 0  # its number in the journal, once it is there
    run_s: int | None = None  # the board's running time
    time: int | None = None  # the date, in seconds since 2020

    def __init__(self, row: str = "") -> None:
        """Raises ValueError if a row does not hold what it should. A key whose default is "" is text."""
        for at in range(0, len(self.KEYS), _AT_ONCE):
            values = row.split(",", _AT_ONCE)
            row = values.pop() if len(values) > _AT_ONCE else ""
            for key, value in zip(self.KEYS[at : at + _AT_ONCE], values):
                if value:
                    setattr(self, key, value if getattr(self, key) == "" else int(value))

    def row(self) -> str:
        pieces = []
        for at in range(0, len(self.KEYS), _AT_ONCE):
            values = [getattr(self, key) for key in self.KEYS[at : at + _AT_ONCE]]
            pieces.append(",".join(["" if value is None else str(value) for value in values]))
        return ",".join(pieces).rstrip(",")
