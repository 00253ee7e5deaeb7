"""What results, faults and days have in common: each is kept as a row of a journal."""


class Entry:
    """A value of None or "" is one that was not found out, and is left out of the row."""

    KIND = ""
    # The row's values in order. This may only ever grow at its end: stored rows depend on it.
    KEYS: tuple[str, ...] = ()

    n = 0  # its number in the journal, once it is there
    run_s: int | None = None  # the board's running time
    time: int | None = None  # the date, in seconds since 2020

    def row(self) -> str:
        values = (getattr(self, key) for key in self.KEYS)
        return ",".join("" if value is None else str(value) for value in values).rstrip(",")
