"""Finds the columns that may each hold the voltage of one group of a pack, going by their titles.

Titles only nominate: they are alike but for a number. `groups.py` decides, from the values.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

from cellbench.files.logs.titles import UNITS, plain

# A title that has one of these says that it is a cell's, or a voltage.
_A_CELL_OR_A_VOLTAGE = re.compile(
    r"[vu]?(cells?|zellen?|celulas?|cellules?|celdas?|cella|elemento?|group|grupo|gruppe|groupe|tap|bat+)v?"
    r"|battery|m?v|u|vc|cv|vol|\w*volt\w*|tensao|tension|\w*spannung|[bcgs]"
)
# One of these says that it is something else of that cell.
_ANOTHER_MEASURE = re.compile(
    r"t|\w*temp\w*|ntc|therm\w*|degc|celsius|r|ri|ir|res|resist\w*|\w*widerstand|imp|imped\w*|\w*ohms?"
    r"|i|ma|amps?|cur|current|corrente|\w*strom|m?ah|m?wh?|cap|capac\w*|power|energy|so[ch]|percent"
    r"|balancing|bleed\w*|flags?|status|state|alarm|fault|error|id|dt|min|max|delta|diff|limit|set"
)
# "Cell 1 (A)" is a current and "Cell 1 / °C" a temperature, though "A1" and "C1" may be voltages.
_ANOTHER_UNIT = re.compile(r"[°%Ω]|[(\[/_]\s*[AC]\W*$")


@dataclass(frozen=True)
class Column:
    place: int
    title: str
    number: int  # in its title
    unit: str = ""


@dataclass(frozen=True)
class Family:
    """In the order of their numbers."""

    columns: tuple[Column, ...]
    says_so: bool  # its titles speak of cells or of voltages, where others are only "ch1" and "ch2"

    @property
    def in_words(self) -> str:
        return in_words([column.title for column in self.columns])


def in_words(titles: list[str]) -> str:
    ends = titles[:1] + titles[1:][-1:]
    return (" to " if titles[2:] else " and ").join(repr(title[:30]) for title in ends)


def families(header: list[str], taken: Collection[int] = ()) -> list[Family]:
    """`taken` are the columns that are known to be something else."""
    by_stem: dict[tuple[str, ...], list[Column]] = {}
    for place, title in enumerate(header):
        for stem, number, unit in () if place in taken else _stems(title):
            by_stem.setdefault(stem, []).append(Column(place, title, number, unit))
    found = []
    for stem, columns in by_stem.items():
        for alike in _once_each(columns):
            says_so = any(map(_A_CELL_OR_A_VOLTAGE.fullmatch, stem)) or all(each.unit for each in alike)
            is_a_first_by_itself = says_so and alike[0].number <= 1 and not any(map(str.isdigit, stem))
            if alike[1:] or is_a_first_by_itself:
                found.append(Family(tuple(sorted(alike, key=lambda each: each.number)), says_so))
    return found


def can_stand_for_the_voltage(header: list[str]) -> bool:
    return any(family.says_so and family.columns[1:] for family in families(header))


def as_given(header: list[str], places: list[int]) -> Family:
    """The columns that a user has named, in that order."""
    columns = (
        Column(place, header[place] or f"column {place + 1}", number)
        for number, place in enumerate(places, 1)
    )
    return Family(tuple(columns), says_so=True)


def _once_each(columns: list[Column]) -> list[list[Column]]:
    """A log may have each voltage twice, in V and in mV."""
    if len({column.number for column in columns}) == len(columns):
        return [columns]
    units = dict.fromkeys(column.unit for column in columns)
    return [[column for column in columns if column.unit == unit] for unit in units]


@lru_cache(maxsize=4096)
def _stems(title: str) -> list[tuple[tuple[str, ...], int, str]]:
    """For each number in it: its words with a # in that place, the number, and its unit."""
    lettered = re.sub(r"\bcell ([a-p])\b", lambda m: f"cell {ord(m[1]) - ord('a') + 1}", plain(title))
    words = re.findall(r"[a-z]+|\d+", lettered)
    if (
        _ANOTHER_UNIT.search(title)
        and lettered == plain(title)
        or any(map(_ANOTHER_MEASURE.fullmatch, words))
    ):
        return []
    unit = words.pop() if words and words[-1] in UNITS["voltage"] else ""
    return [
        ((*words[:at], "#", *words[at + 1 :]), int(word), unit)
        for at, word in enumerate(words)
        if word.isdigit()
    ]
