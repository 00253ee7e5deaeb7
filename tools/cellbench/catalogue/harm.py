"""What a pack's check-ups say of one cell: whether its group was ever flat or overcharged while it was in it.

Nothing is written to the cell for that. So it goes with the cell out of the pack, and goes away if the
check-up is taken back.
"""

import contextlib
import sqlite3
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from cellbench.catalogue import reading
from cellbench.catalogue.reading import BOARD, EVER, LOG, NEVER, STANDING, TYPED, Reading, When
from cellbench.files.cell import FLAT_UNDER_MV, Cell, as_a_hold
from firmware.tables.lithium import CHARGER_MV

# How far one instrument's inputs may differ. A light's taps are far off until they are calibrated.
_OFFSETS_MV = {TYPED: 4, LOG: 10, BOARD: 40}
# Of a cell whose model is not known. LiFePO4 is sold for 3.6 or 3.65 V, and the lower is the safe guess.
_FULL_MV = {"li-ion": CHARGER_MV, "lfp": 3600}
_OVER_FULL_MV = 50  # the tolerance of a datasheet's charge voltage


class Sample(NamedTuple):
    """Of one group's voltage."""

    mv: int
    offset_mv: int
    when: When
    pack: int


class _Stay(NamedTuple):
    pack: int
    group: int | None
    since: When
    until: When = NEVER


def offset_mv(source: str) -> int:
    return _OFFSETS_MV.get(source, _OFFSETS_MV[LOG])


class Checkups:
    """Reads each pack's only once, however many of its cells are asked about."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._samples = cache(self._read_samples)
        self._placings = cache(self._read_placings)
        self._extremes = cache(self._find_extremes)

    def extremes(self, story: list[Reading]) -> list[Sample]:
        """The lowest and the highest of each stay in a group; but none that a person has since overruled."""
        return [
            each for cell, stay in self._stays(story) for each in self._extremes(stay, _answered(story, cell))
        ]

    def _stays(self, story: list[Reading]) -> Iterator[tuple[int, _Stay]]:
        """Each with the number that the cell had then, since two cells may have been joined."""
        open_stays: dict[int, tuple[int, _Stay]] = {}
        for each in story:
            if each.kind not in ("placed", "left") or not each.pack:
                continue
            first, last = self._placings(each.pack)
            if each.kind == "left" and each.entered > last:
                continue  # no cell took its place, so a later check-up, as from another PC, is still of it
            # A pack may have been built long before it was put on record.
            since = EVER if each.entered == first else each.when()
            if each.pack in open_stays:
                cell, before = open_stays.pop(each.pack)
                yield cell, before._replace(until=each.when())
                since = since if before.group else before.since  # it only now has its group on record
            if each.kind == "placed":
                open_stays[each.pack] = each.cell, _Stay(each.pack, each.value["group"], since)
        yield from open_stays.values()

    def _find_extremes(self, stay: _Stay, answered: str) -> list[Sample]:
        own = [
            each
            for each in self._samples(stay.pack).get(stay.group or 0, ())
            if stay.since <= each.when < stay.until and each.when[1] > answered
        ]
        return [min(own), max(own, key=lambda each: each.mv - each.offset_mv)] if own else []

    def _read_placings(self, pack: int) -> tuple[str, str]:
        """When it first got a cell, and when it last did."""
        ends = ", ".join(f"coalesce(CAST({end}(entered) AS TEXT), '')" for end in ("min", "max"))
        query = f"SELECT {ends} FROM readings WHERE pack = ? AND kind = 'placed'"
        first, last = self._db.execute(query, (pack,)).fetchone()
        return first, last

    def _read_samples(self, pack: int) -> dict[int, list[Sample]]:
        """By group."""
        query = f"SELECT {reading.SELECTED} FROM readings WHERE pack = ? AND kind = 'checkup' AND {STANDING}"
        found: dict[int, list[Sample]] = {}
        for each in map(reading.from_row, self._db.execute(query, (pack,)).fetchall()):
            with contextlib.suppress(KeyError, TypeError, ValueError):  # a bad byte must not hide every cell
                for moment in each.value["moments"]:
                    rest = offset_mv(each.source), each.when(moment["date"]), pack
                    for group, mv in enumerate(moment["mv"], 1):
                        found.setdefault(group, []).append(Sample(int(mv), *rest))
        return found


def _answered(story: list[Reading], cell: int) -> str:
    """When that cell was last confirmed. What was said of another before they were joined is no answer."""
    joined = max((each.entered for each in story if each.kind == "same_as"), default="")
    answers = (each for each in story if each.kind == "held" and not each.value)
    return max((each.entered for each in answers if each.cell == cell or each.entered > joined), default="")


def cells_concerned(db: sqlite3.Connection, batch: int) -> set[int]:
    """All that have ever been in a pack whose check-up that batch records, or takes back."""
    own = "SELECT coalesce(about, id) FROM readings WHERE batch = ? AND cell IS NULL"
    packs = f"SELECT pack FROM readings WHERE id IN ({own}) AND kind = 'checkup'"
    query = f"SELECT cell FROM readings WHERE pack IN ({packs}) AND kind = 'placed'"
    return {cell for (cell,) in db.execute(query, (batch,)) if isinstance(cell, int)}


def hold(cell: Cell, extremes: list[Sample], pack_names: Mapping[int, str]) -> str:
    """Or "". It is a question and no flag, since a slip or a broken sense wire reads the same."""
    over_mv = (cell.top_mv or _FULL_MV[cell.pack_chemistry]) + _OVER_FULL_MV
    harmed = [(each, "flat") for each in extremes if each.mv < FLAT_UNDER_MV]
    harmed += [(each, "overcharged") for each in extremes if each.mv - each.offset_mv > over_mv]
    for each, state in harmed[:1]:
        where = f"its group in {pack_names.get(each.pack, '?')}"
        return as_a_hold(f"{where} was {state} on {each.when[0][:10]}, at {each.mv / 1000:.2f} V")
    return ""
