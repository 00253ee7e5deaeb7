"""Reads the NAME=VALUE pairs that a person types for a cell."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from cellbench.errors import Refusal, Words
from cellbench.files import texts
from cellbench.files.cell import FLAGS
from cellbench.files.quantities import CAPACITY, RESISTANCE, VOLTAGE

Values = dict[str, Any]  # by name. None, or an empty text, clears one

_NUMBERS = {
    "capacity_mah": CAPACITY,
    "rated_mah": CAPACITY,
    "found_mv": VOLTAGE,
    "resistance_mohm": RESISTANCE,
    "ac_mohm": RESISTANCE,
    "charged_mv": VOLTAGE,
    "later_mv": VOLTAGE,
}
TITLES = {
    "capacity_mah": "Capacity",
    "rated_mah": "Capacity when new",
    "found_mv": "Voltage as found",
    "resistance_mohm": "Resistance",
    "ac_mohm": "AC resistance",
    "charged_mv": "Voltage after a charge",
    "later_mv": "Voltage a week later",
}
MEASURES = ("capacity_mah", "resistance_mohm", "ac_mohm", "charged_mv", "later_mv")
DETAILS = (
    "id",
    "rated_mah",
    "found_mv",
    "lot",
    "model",
    "size",
    "chemistry",
    "note",
    "pack",
    "flags",
    "flag",
)
_CHEMISTRIES = {
    "li-ion": r"li ?ion|lithium ?ion|nmc|nca|lco|lmo|icr|inr|imr",
    "lfp": r"lfp|lifepo4?|ifr|(lithium )?iron phosphate",
    "other": r"other|lto|ni ?(mh|cd)|(na|sodium) ?ion",
}


def read(pairs: Iterable[str], names: Sequence[str]) -> Values:
    values: Values = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        name = name.strip().lower().replace("-", "_")
        if not equals or name not in names:
            cause = f"There is no {name[:30]!r} here" if equals else f"{pair[:30]!r} has no ="
            raise Refusal(f"{cause}. Write a change as name=value. The names are {', '.join(names)}.")
        value = _value(name, text)
        if name in MEASURES and values.get(name, value) != value:
            raise Refusal(f"{name} is given twice. Give each reading a command of its own.")
        values[name] = values.get(name, set()) | value if name == "flag" else value
    return values


def _value(name: str, text: str) -> Any:
    if name in _NUMBERS:
        return _number(name, text)
    if name == "id":
        return texts.checked_id(text)
    if name in ("flags", "flag"):
        flags = set(text.lower().replace(",", " ").split())
        if not flags <= set(FLAGS):
            raise Refusal(f"The flags are {', '.join(FLAGS)}.")
        return flags
    if name == "chemistry":
        return chemistry(text)
    if name == "size":
        return size(text)
    return texts.tidy(text) if name in ("note", "pack") else texts.one_line(text)


def _number(name: str, text: str) -> float | None:
    if not text.strip():
        return None
    try:
        value = _NUMBERS[name].read(text, 0 if _is_in_volts(name, text) else 1)[0]
    except ValueError as error:
        raise Refusal(
            Words(name, TITLES[name]) + f": {text[:30]!r} {error}. Nothing was changed, so type it again."
        ) from None
    return value if name.endswith("mohm") else round(value)


def _is_in_volts(name: str, text: str) -> bool:
    """As a meter shows it. No voltage is typed to a fraction of a millivolt."""
    return name.endswith("_mv") and bool(re.fullmatch(r"\s*[0-5]?[.,]\d+\s*", text))


def chemistry(text: str) -> str:
    plain = " ".join(re.findall(r"\w+", text.lower()))
    found = next((name for name, said in _CHEMISTRIES.items() if re.fullmatch(said, plain)), "")
    if plain and not found:
        raise Refusal(f"The chemistry {text[:30]!r} is not known. Give li-ion, lfp or other.")
    return found


def size(text: str) -> str:
    found = texts.one_line(text)
    if found.isdigit() and len(found) not in (4, 5, 6) or len(found) > texts.LONGEST_ID:
        raise Refusal(f"{found[:30]!r} is no size. Give one such as 18650, 21700 or 26650.")
    return {"1865": "18650", "2170": "21700"}.get(found, found)  # some makers leave the last 0 out
