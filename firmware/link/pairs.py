"""Stored entries as the protocol's `key=value` pairs."""

from firmware import dates
from firmware.numbers import fixed


def pair(key: str, value: "int | str") -> str:
    """Temperatures are shown in degrees, and dates as dates."""
    if isinstance(value, int):
        if key.endswith("_dc"):
            return key[:-2] + "c=" + fixed(value, 1)
        if key == "date":
            return "date=" + dates.text(value * dates.DAY_S)[:10]
        if key == "time":
            return "time=" + dates.text(value)
    return f"{key}={value}"


def of_entry(keys: str, entry: dict) -> str:
    shown = " ".join(pair(key, entry[key]) for key in ("n damaged " + keys).split() if key in entry)
    return shown if "n" in entry else shown + " saved=0"
