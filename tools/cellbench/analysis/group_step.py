"""Hohmann's resistance of each group: its fall in 20 s of load after a rest, over the mean current."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, pstdev

from cellbench.analysis.features import between
from cellbench.errors import Refusal
from cellbench.files.logs.groups import Groups
from cellbench.files.logs.parts import usual_amps
from cellbench.files.recording import Trace

_STEP_S = 20
_NEARLY = 0.95  # of that: a tester's 20 s pulse may have its last row just before its end
_ROWS_APART_S = 30  # rows further apart do not show where the voltage was at 20 s
_LONGEST_GAP_S = 600  # a cycler logs a rest as seldom as this. Anything may have happened in a longer gap
_REST_SHARE = 0.1  # of the load: a BMS's own drain and a sensor's offset are less
_LEAST_SHARE = 0.05  # of the usual current: a smaller one is noise, and no load
# A shorter rest is only a lull in the load. After the longer one, the voltage has all but stopped moving.
_LEAST_REST_S, _GOOD_REST_S = 10, 300
_UNSTEADY_SHARE = 0.25  # of the current, as its deviation: a Hall sensor's noise is less, and a motor's more
_ALIKE_SHARE = 0.8  # of the strongest step's current
_MEAN_WITHIN_S = (
    2  # several rows so near are averaged, for their noise. The voltage hardly moves in that time
)
_LEAST_COUNTS = 10  # of the smallest change that a column shows: a smaller fall is over 10 % uncertain
_MOST_TRIED = 200  # steps, so that a long drive cycle takes no long time


@dataclass(frozen=True)
class Step:
    at_s: float  # of the last row of the rest
    amps: float
    mohms: list[float]
    is_well_rested: bool
    is_coarse: bool  # the log has too few digits for so small a fall


def best(trace: Trace, groups: Groups) -> Step:
    """The first of the strongest, since those scatter least. Raises Refusal if there is none."""
    steps, why = [], "the log has no rest of 10 s that is followed by a load"
    for tried, (first, rest_s) in enumerate(_loads_after_a_rest(trace)):
        try:
            steps.append(_measured(trace, groups, first, rest_s))
        except Refusal as refusal:
            why = str(refusal)
        if tried >= _MOST_TRIED and steps:
            break
    if not steps:
        raise Refusal(why)
    steps = [step for step in steps if step.is_well_rested] or steps
    return next(step for step in steps if step.amps >= _ALIKE_SHARE * max(each.amps for each in steps))


def _loads_after_a_rest(trace: Trace) -> Iterator[tuple[int, float]]:
    """The first row of each, and how long that rest was."""
    seconds, amps, least_a = trace.seconds, trace.amps, _LEAST_SHARE * usual_amps(trace)
    for first in range(1, len(amps)):
        idle_a = -amps[first] * _REST_SHARE
        if amps[first] >= -least_a or abs(amps[first - 1]) > idle_a:
            continue
        row = first - 1
        while row >= 0 and abs(amps[row]) <= idle_a and seconds[first - 1] - seconds[row] < _GOOD_REST_S:
            row -= 1
        # Before its log began, a pack was resting.
        rest_s = seconds[first - 1] - seconds[row] if row >= 0 else _GOOD_REST_S
        if rest_s >= _LEAST_REST_S and seconds[first] - seconds[first - 1] <= _LONGEST_GAP_S:
            yield first, rest_s


def _last_at_rest(trace: Trace, first: int) -> int:
    """A logger that filters its current shows a load's voltage one row before its current."""
    if first < 2 or abs(trace.amps[first - 2]) > -trace.amps[first] * _REST_SHARE:
        return first - 1
    earlier_v, last_v, loaded_v = trace.volts[first - 2 : first + 1]
    return first - 2 if earlier_v - last_v > abs(last_v - loaded_v) else first - 1


def _measured(trace: Trace, groups: Groups, first: int, rest_s: float) -> Step:
    seconds, amps, rest = trace.seconds, trace.amps, _last_at_rest(trace, first)
    last, until_s = first, seconds[first] + _STEP_S + _MEAN_WITHIN_S
    while last + 1 < len(amps) and seconds[last] < until_s and amps[last + 1] < amps[first] * _REST_SHARE:
        last += 1
    row_s = (seconds[last] - seconds[first]) / max(1, last - first)
    if row_s > _ROWS_APART_S:
        raise Refusal(f"the log's rows are {row_s:.0f} s apart, too far to show the first 20 s of a load")
    # The load came on somewhere between two rows, but a slow log of the rest says little of when.
    gap_s = min(seconds[rest + 1] - seconds[rest], row_s)
    if seconds[last] - seconds[rest + 1] + gap_s < _STEP_S * _NEARLY:
        raise Refusal("no load that follows a rest lasts 20 s")
    end_s = seconds[rest + 1] - gap_s / 2 + _STEP_S
    loads_a = amps[first : max(first + 1, bisect_right(seconds, end_s, first, last + 1))]
    if pstdev(loads_a) > _UNSTEADY_SHARE * -fmean(loads_a):
        raise Refusal("no load that follows a rest is steady for 20 s")
    step_a = amps[rest] - fmean(loads_a)  # which leaves out a sensor's offset

    since = bisect_left(seconds, seconds[rest] - _LEAST_REST_S, 0, rest)
    resting = [row for row in range(since, rest + 1) if abs(amps[row]) <= step_a * _REST_SHARE * 2]
    rested = _volts_at(trace, groups, resting, seconds[rest], _LEAST_REST_S)
    # A tester's next step may begin right after the 20 s.
    steady = [row for row in range(first, last + 1) if abs(amps[rest] - amps[row] - step_a) <= step_a / 2]
    loaded = _volts_at(trace, groups, steady, end_s, _ROWS_APART_S / 2)
    falls_v = [before - after for before, after in zip(rested, loaded, strict=True)]
    if min(falls_v) <= 0:
        still = groups.titles[falls_v.index(min(falls_v))]
        raise Refusal(f"{still[:30]!r} does not fall under the load, which may be too light for it to show")
    is_coarse = min(falls_v) < _LEAST_COUNTS * _finest_v(groups)
    mohms = [fall_v / step_a * 1000 for fall_v in falls_v]
    return Step(seconds[rest], step_a, mohms, rest_s >= _GOOD_REST_S, is_coarse)


def _volts_at(trace: Trace, groups: Groups, rows: list[int], at_s: float, within_s: float) -> list[float]:
    """Each group's, from these rows, of which one must be so near."""
    rows = [row for row in rows if groups.at(row)]
    seconds = [trace.seconds[row] for row in rows]
    if not any(abs(each - at_s) <= within_s for each in seconds):
        raise Refusal("the groups' voltages are missing where the load comes on")
    near = [row for row in rows if abs(trace.seconds[row] - at_s) <= _MEAN_WITHIN_S]
    if near[1:] or not rows[1:]:
        return [fmean(volts[row] for row in near or rows) for volts in groups.volts]
    return [between(seconds, [volts[row] for row in rows], at_s) for volts in groups.volts]


def _finest_v(groups: Groups) -> float:
    """The smallest change that the first group shows."""
    volts = groups.volts[0]
    levels = sorted({round(each, 6) for each in volts[:: len(volts) // 2000 + 1] if each > 0})
    return min((high - low for low, high in pairwise(levels)), default=0.0)
