"""What the page has sent, checked as it is read."""

import re
from collections.abc import Mapping
from typing import Any

from cellbench.errors import Refusal
from cellbench.files import quantities
from cellbench.files.form import Form
from cellbench.files.tables import words

_LONGEST_TEXT = 2000
# Where a name does not end in its unit.
_UNITS = {"hours": "h hours", "sun_hours": "h hours", "days": "d days", "series": "s", "parallel": "p"}
# Where the page does not call a field by its name.
_TITLES = {
    "min_mah": "The least mAh",
    "min_soh": "The least health",
    "max_mohm": "The most mΩ",
    "rated_mah": "The mAh when new",
    "cutoff_mv": "The mV to count down to",
    "series": "The number of groups",
    "parallel": "The number of cells in each group",
    "width": "The number of cells across",
    "load_w": "The lamp's power",
    "load_a": "The load's current",
    "charge_a": "The charger's current",
    "more": "The number of cells to add",
    "controller_ma": "The controller's current",
}


class Asked:
    """A value that is left out, or empty, is "", None or False."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = values

    def text(self, name: str) -> str:
        return _text(name, self._values.get(name) or "")

    def flag(self, name: str) -> bool:
        return self._values.get(name) in (True, "true")

    def number(self, name: str, lowest: float, highest: float) -> float | None:
        given = self._values.get(name)
        if given is None or given == "":
            return None
        try:
            number = _as_meant(name, given)
        except ValueError:
            raise Refusal(f"{_title(name)} must be a number.") from None
        if not lowest <= number <= highest:
            limit = f"at least {lowest:,.10g}" if number < lowest else f"at most {highest:,.10g}"
            raise Refusal(f"{_title(name)} must be a number that is {limit}.")
        return number

    def whole(self, name: str, lowest: int = 0, highest: int = 10**9) -> int | None:
        number = self.number(name, lowest, highest)
        if number is not None and not number.is_integer():
            raise Refusal(f"{_title(name)} must be a whole number.")
        return None if number is None else int(number)

    def texts(self, name: str) -> list[str]:
        return [_text(name, each) for each in _list(name, self._values.get(name, []))]

    def lines(self, name: str) -> list[str]:
        """A list in one text, which fits an address too."""
        given = self._values.get(name) or ""
        return [
            _text(name, each) for each in (given.split("\n") if isinstance(given, str) else [given]) if each
        ]

    def form(self) -> Form:
        """How to read a file."""
        return Form(**{name: self.text(name) or None for name in vars(Form())})

    def groups(self) -> list[list[str]]:
        groups = _list("groups", self._values.get("groups", []))
        return [[_text("an id", each) for each in _list("a group", ids)] for ids in groups]


def needed(name: str, value: Any) -> Any:
    if value is None:
        raise Refusal(f"{_title(name)} is missing.")
    return value


def _as_meant(name: str, given: Any) -> float:
    """With its unit or without. "2,000" is two thousand mAh, but two watts."""
    if not isinstance(given, str):
        return float(str(given))
    number, unit = quantities.split(given[:50])
    if (
        unit
        and "".join(words(unit.replace("%", "soh"))) not in _UNITS.get(name, name.rpartition("_")[2]).split()
    ):
        raise ValueError
    is_grouped = name.endswith(("_mah", "_mv", "_ma")) and quantities.GROUPED.fullmatch(number)
    return float(re.sub("[.,]", "", number)) if is_grouped else quantities.to_float(number)


def _title(name: str) -> str:
    return _TITLES.get(name) or name.replace("_", " ").capitalize()


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str) or len(value) > _LONGEST_TEXT:
        raise Refusal(f"{_title(name)} must be text, of up to {_LONGEST_TEXT} characters.")
    return value.encode(errors="replace").decode()  # JSON can hold half a character


def _list(name: str, value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise Refusal(f"{_title(name)} must be a list.")
    return value
