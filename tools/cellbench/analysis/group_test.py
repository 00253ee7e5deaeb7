"""What a pack's log shows of its groups: the resistance of each, and which one ended the discharge."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

from cellbench.analysis import charges, group_step
from cellbench.analysis.group_step import Step
from cellbench.errors import Refusal
from cellbench.files.cell import figure
from cellbench.files.logs.groups import Groups
from cellbench.files.logs.parts import Part, usual_amps
from cellbench.files.logs.reading import Log
from cellbench.files.recording import Trace, thinned

_LOAD_SHARE = 0.2  # of the discharge's usual current: what flows after a BMS has cut it off is less
# The last rows may show the load still on, and the voltage already back up. The end is the lowest of these.
_END_S, _END_ROWS = 30, 3
_LEAST_LOAD_S = 180  # in all. Less is a test of resistance, in which a group may sag without being empty
_LFP_EMPTY_V = 3.0  # its plateau is at 3.2 V, where other cells are empty


@dataclass
class GroupTest:
    titles: list[str]
    step: Step | None = None
    no_resistance: str = ""  # why there is no step
    end_volts: list[float] | None = None  # under load, at the end of the largest discharge
    ended_by: int | None = None  # counted from 1
    no_end: str = ""  # why no group is named

    def as_json(self) -> dict[str, Any]:
        step = self.step
        return {
            "groups": len(self.titles),
            "group_columns": self.titles,
            "cells_mohm": [round(mohm, 2) for mohm in step.mohms] if step else None,
            "ir_ma": round(step.amps * 1000) if step else None,
            "ir_at_s": step.at_s if step else None,
            "ir_is_rough": step.is_coarse if step else None,
            "resistance_withheld": self.no_resistance or None,
            "cells_end_mv": [round(volts * 1000) for volts in self.end_volts] if self.end_volts else None,
            "ended_by": self.ended_by,
            "ended_by_withheld": self.no_end or None,
        }

    def as_result(self) -> dict[str, str]:
        """With the keys of a board's result, where it has them."""
        found = self.as_json()
        keys = ("groups", "ir_ma", "ended_by", "resistance_withheld", "ended_by_withheld")
        result = {key: str(found[key]) for key in keys if found[key]}
        if self.step:
            result["cells_mohm"] = "/".join(map(figure, self.step.mohms))
        return result | ({"ir_is_rough": "1"} if found["ir_is_rough"] else {})


def of(log: Log) -> GroupTest | None:
    """None if the log has no groups."""
    if not log.groups:
        return None
    found = GroupTest(log.groups.titles)
    try:
        found.step = group_step.best(log.trace, log.groups)
    except Refusal as why:
        found.no_resistance = str(why)
    try:
        found.end_volts = _at_the_end(log.trace, log.groups, log.discharges)
        found.ended_by = _the_empty_one(log.groups, found.end_volts)
    except Refusal as why:
        found.no_end = str(why)
    return found


def _at_the_end(trace: Trace, groups: Groups, discharges: list[Part]) -> list[float]:
    if not discharges:
        raise Refusal("the log has no discharge")
    moved = trace.moved_amp_s()
    part = min(discharges, key=lambda each: sum(moved[each.first : each.last]))
    least_a = _LOAD_SHARE * usual_amps(trace.rows(part.on, part.off))
    loaded = [row for row in range(part.on, part.off + 1) if trace.amps[row] <= -least_a]
    if sum(trace.seconds[row] - trace.seconds[max(0, row - 1)] for row in loaded) < _LEAST_LOAD_S:
        raise Refusal("the log has under three minutes of load")
    last = loaded[-1]
    first = min(bisect_left(trace.seconds, trace.seconds[last] - _END_S), last + 1 - _END_ROWS)
    # A BMS may write the voltage that made it cut off beside a current that is already gone.
    rows = range(max(first, part.on), min(last + 2, len(trace.amps)))
    if not (known := list(filter(None, map(groups.at, rows)))):
        raise Refusal("the groups' voltages are missing where the discharge ends")
    return min(known, key=sum)


def _the_empty_one(groups: Groups, end_volts: list[float]) -> int:
    lowest = end_volts.index(min(end_volts))
    its_own = Trace(volts=thinned([volts for volts in groups.volts[lowest] if volts > 0]))
    if end_volts[lowest] > (_LFP_EMPTY_V if charges.why_not_li_ion(its_own) else charges.HIGHEST_CUTOFF_V):
        raise Refusal(
            f"none was empty when it stopped: the lowest was group {lowest + 1}, at {end_volts[lowest]:.2f} V"
        )
    return lowest + 1
