"""A cell's story: the readings of it that count, with those of any cell that turned out to be the same."""

import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from cellbench import progress
from cellbench.catalogue import harm, reading
from cellbench.catalogue.reading import BOARD, LOG, NOT_UNDONE, Reading

_CELLS_AT_ONCE = 500  # SQLite takes only so many values in a query


@dataclass
class Story:
    number: int
    readings: list[Reading] = field(default_factory=list)  # in the order in which they were entered
    count: int = 0  # with those that no longer count
    is_removed: bool = False
    in_packs: list[harm.Sample] = field(default_factory=list)  # its groups' lowest and highest voltages

    def of(self, *kinds: str) -> list[Reading]:
        return [each for each in self.readings if each.kind in kinds]

    def by_date(self) -> list[Reading]:
        """In the order in which they were measured.

        A date that is only an estimate is the latest possible. So it goes before what its own board measured
        later; and a value with no date gives way to any result or log that comes in after it.
        """
        keyed, of_a_board, of_any = [], dict[str, str](), "9999"
        for each in reversed(self.readings):
            moment = each.moment
            if each.is_estimated:
                moment = min(moment, of_a_board.get(each.tester, moment) if each.source == BOARD else of_any)
            if each.source == BOARD:
                of_a_board[each.tester] = min(moment, of_a_board.get(each.tester, moment))
            if each.source in (BOARD, LOG):
                of_any = min(moment, of_any)
            keyed.append((moment, each.entered, each.id, each))
        return [each for *_, each in sorted(keyed)]


class Joins:
    """Which cells are one. Each set goes by the number of the cell that the others were joined to."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._into: dict[int, int] = {}
        query = (
            f"SELECT cell, other FROM readings WHERE other IS NOT NULL AND kind = 'same_as' AND {NOT_UNDONE}"
        )
        for cell, other in db.execute(query + " ORDER BY entered, id").fetchall():
            if self.root(cell) != self.root(other):  # two PCs may have joined them both ways round
                self._into[self.root(cell)] = self.root(other)
        self._members: dict[int, list[int]] = {}
        for cell in self._into:
            self._members.setdefault(self.root(cell), []).append(cell)

    def root(self, number: int) -> int:
        while number in self._into:
            number = self._into[number]
        return number

    def members(self, number: int) -> list[int]:
        return [self.root(number), *self._members.get(self.root(number), ())]


def of(db: sqlite3.Connection, number: int) -> Story:
    return next(of_each(db, Joins(db), [number]))


def of_each(db: sqlite3.Connection, joins: Joins, numbers: Iterable[int]) -> Iterator[Story]:
    roots = sorted({joins.root(number) for number in numbers})
    undone = {batch for (batch,) in db.execute("SELECT id FROM batches WHERE undone IS NOT NULL")}
    checkups = harm.Checkups(db)
    for start in range(0, len(roots), _CELLS_AT_ONCE):
        if start:
            progress.tell("Reading the catalogue", start / len(roots))
        rows: dict[int, list[Reading]] = {root: [] for root in roots[start : start + _CELLS_AT_ONCE]}
        members = ", ".join(str(int(member)) for root in rows for member in joins.members(root))
        for row in db.execute(
            f"SELECT {reading.SELECTED} FROM readings WHERE cell IN ({members})"
        ).fetchall():
            each = reading.from_row(row)
            rows.get(joins.root(each.cell), []).append(each)
        for root, readings in rows.items():
            story = _story(root, sorted(readings), undone)
            story.in_packs = checkups.extremes(story.readings)
            yield story


def _story(number: int, every: list[Reading], undone: set[int]) -> Story:
    standing = [each for each in every if each.batch not in undone]
    withdrawn = {each.about for each in standing if each.kind == "withdrawn"}
    count = sum(each.kind not in ("withdrawn", "removed") for each in every)
    return Story(
        number,
        [each for each in standing if each.id not in withdrawn and each.kind not in ("withdrawn", "removed")],
        count,
        any(each.kind == "removed" and each.value >= count for each in standing),
    )
