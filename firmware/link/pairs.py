"""Stored entries as the protocol's `key=value` pairs."""

from firmware.text import dates
from firmware.text.numbers import fixed


def of_row(keys: tuple[str, ...], number: int, row: str, only: tuple[str, ...] = ()) -> str:
    """Number 0 is an entry that is only in RAM so far, and an empty row is one that is damaged."""
    if not row:
        return f"n={number} damaged=1"
    values = row.split(",")
    places = [keys.index(key) for key in only] or range(len(keys))
    shown = " ".join(_pair(keys[at], values[at]) for at in places if at < len(values) and values[at])
    return f"n={number} {shown}" if number else shown + " saved=0"


def _pair(key: str, value: str) -> str:
    """Temperatures are shown in degrees, and dates as dates."""
    if key.endswith("_dc"):
        return key[:-2] + "c=" + fixed(int(value), 1)
    if key == "date":
        return "date=" + dates.text(int(value) * dates.DAY_S)[:10]
    if key == "time":
        return "time=" + dates.text(int(value))
    return key + "=" + value
