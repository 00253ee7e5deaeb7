"""A reading: one thing that was learned of a cell or a pack, with its date, its source and its batch."""

import json
from datetime import datetime
from typing import Any, NamedTuple

from cellbench.files import dates

# Sources.
BOARD, LOG, LIST, TYPED = "board", "log", "list", "typed"

_NONE = type(None)
_WHOLE, _NUMBER = (int, _NONE), (int, float, _NONE)
# Each kind of reading, and the type of its value. None clears what an earlier one said.
KINDS: dict[str, Any] = {
    # Details. The one that was entered last counts.
    "id": str,
    "lot": str,
    "note": str,
    "size": str,
    "chemistry": str,
    "model": {"printed": str, "rated_mah": _WHOLE},  # with the built-in rating of that day
    "rated_mah": _WHOLE,
    "assumed_mah": _WHOLE,  # the rating that a board took for want of a better one
    "found_mv": _WHOLE,
    "keep_mah": _WHOLE,
    "question": str,  # about its id. `other` is the cell that it may be
    "doubt": {"mah": _WHOLE, "why": str},  # it stands for as long as that is its capacity
    "held": str,  # why a note keeps it out of packs, until somebody answers
    # Measurements. The latest by its own date counts.
    "test": str,  # stands for a row of `tests`. Its value is the part of the bench that spoiled that
    "capacity": {"mah": _WHOLE, "error_mah": _WHOLE},
    "dc_mohm": _NUMBER,
    "ac_mohm": _NUMBER,
    "voltage": int,  # in mV, with no word of what came before it
    # The leak check. A voltage that corrects another is `about` that one, and has its date.
    "charged": {"mv": _WHOLE, "error_mv": _WHOLE},  # after a charge and a rest
    "later_mv": _WHOLE,
    "leaks": bool,  # a verdict that was reached elsewhere, as by a board
    "used": _NONE,  # it has had current, so an earlier voltage says nothing. See `leaks.course`
    # Flags.
    "flag": str,
    "lifted": str,  # that flag, as far as it rests on the reading `about`
    # Packs. These name a `pack`.
    "placed": {"group": _WHOLE, "place": _WHOLE, "size": _WHOLE},
    "left": _NONE,
    # Of a whole pack. These name no cell.
    "layout": {"width": int, "rows": int},
    "light": str,  # the uid of the board that runs it
    "checkup": {"moments": list, "result": dict},  # each group's mV, and what a log shows of the groups
    "balanced": _NONE,  # by hand, so that earlier check-ups say nothing of a drift
    # Second thoughts.
    "same_as": _NONE,  # this cell is the cell `other`
    "withdrawn": _NONE,  # the reading `about` no longer counts
    "removed": int,  # how many readings the cell had. One more, from another PC, brings it back
}
DAMAGED = "damaged"  # the kind of one that cannot be read
UPGRADED = ".999999"  # how `entered` ends, for what an upgrade has found with no date
When = tuple[str, str]  # it was measured, and it was entered
EVER, NEVER = ("", ""), ("9999", "")  # before and after every other

# Parts of a query of the table `readings`.
NOT_UNDONE = "batch NOT IN (SELECT id FROM batches WHERE undone IS NOT NULL)"
WITHDRAWN = f"SELECT about FROM readings WHERE about IS NOT NULL AND kind = 'withdrawn' AND {NOT_UNDONE}"
STANDING = f"{NOT_UNDONE} AND id NOT IN ({WITHDRAWN})"


def now() -> str:
    return datetime.now().isoformat(timespec="seconds")


class Origin(NamedTuple):
    """Where a reading comes from."""

    source: str = TYPED
    date: str = ""  # as it was given; left out, it is now
    is_estimated: bool = False  # it is only known to be no later than that
    tester: str = ""
    test: int | None = None


class Reading(NamedTuple):
    entered: str  # to the microsecond, and later than all that the catalogue had by then
    id: int
    batch: int
    cell: int
    kind: str
    value: Any
    source: str
    date: str
    is_estimated: bool
    tester: str
    test: int | None
    pack: int | None
    about: int | None
    other: int | None

    @property
    def moment(self) -> str:
        """When it was measured. That is never after it was entered, whatever a board's clock said."""
        day, entered = dates.read(self.date), self.entered[:19]
        return entered if not day or day == entered[:10] else min(day, entered)

    def when(self, date: str = "") -> When:
        """Its place in time; or that of a part of it that has a `date` of its own."""
        return (self._replace(date=date) if date else self).moment, self.entered


COLUMNS = Reading._fields
_TEXTS = ("entered", "kind", "value", "source", "date", "tester")
# A bad byte may have turned a text into another type.
SELECTED = ", ".join(f"coalesce(CAST({name} AS TEXT), '')" if name in _TEXTS else name for name in COLUMNS)


def from_row(row: tuple[Any, ...]) -> Reading:
    """Of `SELECTED`."""
    kind, text = row[4:6]
    try:
        value = json.loads(text)
        if not _fits(value, KINDS[kind]):
            raise ValueError
    except (ValueError, KeyError):
        kind, value = DAMAGED, None
    return Reading._make((*row[:4], kind, value, *row[6:]))


def _fits(value: Any, shape: Any) -> bool:
    if isinstance(shape, dict):
        return isinstance(value, dict) and all(
            key in value and isinstance(value[key], types) for key, types in shape.items()
        )
    return isinstance(value, shape)
