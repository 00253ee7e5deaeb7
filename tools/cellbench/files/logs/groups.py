"""Gives the voltage of each group of a pack, from a log's columns. It believes only those that add up."""

import math
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from statistics import median

from cellbench.errors import Refusal, Words, fill_in
from cellbench.files.logs import group_titles
from cellbench.files.logs.group_titles import Family
from cellbench.files.logs.parts import idle_amps
from cellbench.files.logs.titles import UNITS
from cellbench.files.logs.units import Unit
from cellbench.files.recording import Trace

Values = Mapping[int, Sequence[float]]  # of each column, as written; NaN where a row has none

MOST_GROUP_V = 5.0  # no cell has more, even while it is being overcharged
_LEAST_USUAL_V = 1.0  # one group may be dead, but most have at least what a flat NiMH cell has
_UNUSED_V = 0.1  # an input with nothing on it shows no more than this noise
_UNUSED_COUNTS = (65_535, 65.535)  # or, from a BMS, the most that 16 bits hold
_MILLIVOLTS_FROM = 500  # no tap has so many volts, and no working cell so few millivolts
# The pack's voltage also has its wires' drop in it. But half a group would hide a missing column.
_SUM_SHARE, _SUM_GROUPS = 0.05, 0.5
_AGREEING_SHARE = 0.8  # of the rows: at a step, a pack and its groups are not read at the same instant
_LIKE_THE_REST = 0.3  # of the usual group's voltage: an empty group beside full ones differs so much
_MOVED_V = 0.2  # if the usual group moves so far, even a coarse converter shows it of every group
_ROWS_JUDGED = 2000  # enough for a median, and quick for a long log
_MOST_NOTICES = 3
_HOW = (
    Words(
        "name each with cell, as in --columns ",
        "name the columns, each group's with cell, as in ",
        fill_in("columns"),
    )
    + "time,voltage,current,cell,cell,cell"
)


@dataclass(frozen=True)
class Groups:
    """In the order of the titles' numbers; from the minus end, if they were taps."""

    titles: list[str]
    volts: list[Sequence[float]]  # of each group, in every row of the trace; NaN where it has none

    def at(self, row: int) -> list[float] | None:
        """None unless that row has them all."""
        found = [volts[row] for volts in self.volts]
        return None if math.isnan(sum(found)) else found

    def total_volts(self) -> list[float]:
        """A row that lacks one takes the sum of the row before."""
        sums = list(map(math.fsum, zip(*self.volts, strict=True)))
        first = next(each for each in sums if not math.isnan(each))
        return list(accumulate(sums, lambda last, now: last if math.isnan(now) else now, initial=first))[1:]


@dataclass(frozen=True)
class _Read:
    """One family's columns, as groups."""

    groups: Groups
    are_taps: bool
    notices: list[str]


class _Unusable(Refusal):
    """Its words finish a sentence about the columns. With none, they were not worth a word."""


def beside(
    pack: Trace, families: list[Family], values: Values, is_a_mean: bool
) -> tuple[Groups | None, list[str]]:
    """Those that add up to the pack's voltage, and notices. With `is_a_mean`, that is given for one group."""
    usable: list[tuple[float, Family, _Read]] = []
    unusable: dict[Family, str] = {}
    for family in families:
        try:
            read = _read(family, values, None)
            read = _with_its_top(read, pack) if read.are_taps else read
            usable.append((_mismatch(read.groups, pack, is_a_mean), family, read))
        except _Unusable as why:
            unusable[family] = why.words
    if not usable:
        return None, _passed_over(unusable, None)
    off, family, read = min(usable, key=lambda each: (-len(each[2].groups.titles), each[0]))
    if len(read.groups.titles) == 1:  # one cell, whose voltage is there twice
        return None, _passed_over(unusable, family)
    checked = f"{_in_words(read)}, and add up to the pack's voltage, to {off:.1%}"
    return read.groups, [checked, *read.notices, *_passed_over(unusable, family)]


def alone(families: list[Family], values: Values, unit: Unit | None) -> tuple[Groups | None, list[str]]:
    """For a log without the pack's voltage. `unit` is the user's. Notices say why there are none."""
    usable: list[tuple[Family, _Read]] = []
    unusable: dict[Family, str] = {}
    for family in families:
        numbers = [column.number for column in family.columns]
        try:
            if numbers[0] > 1 or numbers != list(range(numbers[0], numbers[-1] + 1)):
                raise _Unusable("a number is missing among them, or comes twice")
            usable.append((family, _read(family, values, unit)))
        except _Unusable as why:
            unusable[family] = why.words
    if not usable:
        return None, _passed_over(unusable, None)
    family, read = max(usable, key=lambda each: len(each[1].groups.titles))
    unusable |= {other: f"{family.in_words} were taken" for other, _ in usable}
    notices = read.notices + _passed_over(unusable, family)
    if (count := len(read.groups.titles)) > 1:
        silent = len(family.columns) - count
        others = f", and {silent} more of their kind show no voltage" * bool(silent)
        unchecked = (
            f"{_in_words(read)}{others}. "
            "The log has no voltage of the whole pack to check that against. "
            "If they are all of one cell, choose one "
            + Words(
                "with --columns voltage=TITLE", "by giving voltage=TITLE as the columns", fill_in("columns")
            )
        )
        notices.insert(0, unchecked)
    return read.groups, notices


def _in_words(read: _Read) -> str:
    what = "the taps of" if read.are_taps else "the voltages of"
    titles = read.groups.titles
    return f"{group_titles.in_words(titles)} are {what} {len(titles)} groups in series"


def _passed_over(unusable: dict[Family, str], used: Family | None) -> list[str]:
    places = {column.place for column in used.columns} if used else set()
    return [
        f"passed over {family.in_words}, which may be cells' voltages, since " + why
        for family, why in unusable.items()
        if why and family.says_so and places.isdisjoint(column.place for column in family.columns)
    ][:_MOST_NOTICES]


def _some(values: Sequence[float]) -> list[float]:
    """The numbers among them, thinned."""
    numbers = [value for value in values if not math.isnan(value)]
    return numbers[:: len(numbers) // _ROWS_JUDGED + 1]


def _usual(values: Sequence[float]) -> float:
    return median(_some(values) or [0.0])


def _read(family: Family, values: Values, users_unit: Unit | None) -> _Read:
    columns = _in_volts(family, values, users_unit)
    live = {at: usual for at, volts in enumerate(columns) if abs(usual := _usual(volts)) > _UNUSED_V}
    if set(live.values()) <= {1.0}:  # nothing, or only switches that are on
        raise _Unusable("" if any(_some(volts) for volts in columns) else "they hold no numbers")
    # Taps rise by one group's voltage from each to the next, and so beyond what one group can have.
    rising = sorted(live, reverse=live[min(live)] > live[max(live)])
    steps = [high - low for low, high in pairwise([0.0, *(live[at] for at in rising)])]
    are_taps = not _could_be_groups(list(live.values()))
    if are_taps and not _could_be_groups(steps):
        lowest, highest = min(live.values()), max(live.values())
        raise _Unusable(
            f"at {lowest:.3g} to {highest:.3g} they are neither a cell's volts or mV, nor a pack's taps"
        )
    if are_taps:
        taps = [array("d", [0.0]) * len(columns[0]), *(columns[at] for at in rising)]
        rises = zip(rising, steps, pairwise(taps), strict=True)
        groups = {at: _less(high, low) for at, step, (low, high) in rises if step > _UNUSED_V}
    else:
        groups = {at: columns[at] for at in live}
    titles = [column.title for column in family.columns]
    found = Groups([titles[at] for at in groups], [_believed(volts) for volts in groups.values()])
    _check_each(found)
    # Spare inputs at either end are usual. One in the middle may be a fault, and shifts the groups' numbers.
    notices = [
        f"{titles[at][:30]!r} shows no voltage, and is not counted as a group. "
        "If it is one, that group is dead or its wire is off"
        for at in range(len(titles))
        if at not in groups and at < max(groups) and family.columns[at].number > 0
    ]
    return _Read(found, are_taps, notices[:_MOST_NOTICES])


def _in_volts(family: Family, values: Values, users_unit: Unit | None) -> list[Sequence[float]]:
    """Their size shows the unit, whatever a title says, unless the titles differ."""
    written = [
        array("d", (0.0 if value in _UNUSED_COUNTS else value for value in values[column.place]))
        for column in family.columns
    ]
    by_size = Unit("", 1e-3 if max(map(_usual, written)) >= _MILLIVOLTS_FROM else 1)
    scales = [UNITS["voltage"].get(column.unit) for column in family.columns]
    do_differ = len(set(scales) - {None}) > 1
    units = [users_unit or (Unit("", scale) if scale and do_differ else by_size) for scale in scales]
    return [
        array("d", ((value - unit.zero) * unit.scale for value in column))
        for unit, column in zip(units, written, strict=True)
    ]


def _could_be_groups(volts: list[float]) -> bool:
    return -_UNUSED_V <= min(volts) and max(volts) <= MOST_GROUP_V and median(volts) > _LEAST_USUAL_V


def _spread(volts: Iterable[float]) -> float:
    ordered = sorted(volts)
    return ordered[-1] - ordered[0]


def _less(high: Sequence[float], low: Sequence[float]) -> Sequence[float]:
    return array("d", map(float.__sub__, high, low))


def _believed(volts: Sequence[float]) -> Sequence[float]:
    """Without the readings that a logger lost, and wrote as 0 or as nonsense."""
    return array("d", (value if 0 < value <= MOST_GROUP_V else math.nan for value in volts))


def _check_each(groups: Groups) -> None:
    if not any(map(groups.at, range(len(groups.volts[0])))):
        raise _Unusable("no row has a value in each")
    spreads = [_spread(_some(volts)) for volts in groups.volts]
    if not min(spreads) and median(spreads) > _MOVED_V:
        still = groups.titles[spreads.index(0)]
        raise _Unusable(f"{still[:30]!r} never changes while the others do. Check its wire")


def _with_its_top(read: _Read, pack: Trace) -> _Read:
    """The highest tap is the pack's own plus, which a log need not have twice."""
    groups = read.groups
    top = _less(pack.volts, array("d", map(sum, zip(*groups.volts, strict=True))))
    usual_v = median(map(_usual, groups.volts))
    if abs(_usual(top) - usual_v) > _LIKE_THE_REST * usual_v:
        return read
    whole = Groups([*groups.titles, "the pack's voltage"], [*groups.volts, _believed(top)])
    notice = (
        "the top group has no tap, so it is the pack's voltage less the last tap, with the leads' drop in it"
    )
    return _Read(whole, True, [*read.notices, notice])


def _mismatch(groups: Groups, pack: Trace, is_a_mean: bool) -> float:
    """As a share of the pack's voltage. Raises _Unusable if that is too much."""
    count = len(groups.titles)
    rows = [row for row in range(len(pack.volts)) if pack.volts[row] > 0 and groups.at(row)]
    rows = rows[:: len(rows) // _ROWS_JUDGED + 1]
    if not rows:
        raise _Unusable("no row has both them and the pack's voltage")
    sums_v = {row: sum(groups.at(row) or ()) for row in rows}
    packs_v = {row: pack.volts[row] * (count if is_a_mean else 1) for row in rows}
    # Long leads lose more than is allowed for, but only under load.
    idle_a = idle_amps(pack)
    resting = [row for row in rows if abs(pack.amps[row]) <= idle_a]
    has_moved = _spread(sums_v.values()) > 0  # or frozen columns would pass, at the first rest
    for judged in filter(None, (rows, resting * has_moved)):
        offs = sorted(abs(sums_v[row] / packs_v[row] - 1) for row in judged)
        if (off := offs[int(len(offs) * _AGREEING_SHARE)]) <= min(_SUM_SHARE, _SUM_GROUPS / count):
            return off
    worst = sorted(rows, key=lambda row: abs(sums_v[row] / packs_v[row] - 1))[
        int(len(rows) * _AGREEING_SHARE)
    ]
    raise _Unusable(
        f"they add up to {sums_v[worst]:.2f} V where the log's voltage is {packs_v[worst]:.2f} V. "
        f"If a group's column was missed, " + _HOW
    )
