"""What results, faults, days and cells' records have in common: each is kept as a row."""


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
        for key, value in zip(self.KEYS, row.split(",")):
            if value:
                setattr(self, key, value if getattr(self, key) == "" else int(value))

    def row(self) -> str:
        values = (getattr(self, key) for key in self.KEYS)
        return ",".join("" if value is None else str(value) for value in values).rstrip(",")
