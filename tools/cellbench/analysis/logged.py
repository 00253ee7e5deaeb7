"""What another tester's log shows of a cell: a capacity only if it went the whole way, and else why not."""

from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from cellbench.analysis import charges, group_test, group_words
from cellbench.analysis.replay import replay, too_small
from cellbench.errors import Refusal
from cellbench.files.form import WITH_UNITS
from cellbench.files.logs.parts import Part, usual_amps
from cellbench.files.logs.reading import Log
from cellbench.files.traces import Trace

_HOT_C = 50
_HARDER_TIMES = 2.5
_NO_CUTOFF_MV = 500
# Lithium-ion cells of either kind have a knee, and next to nothing left under it. Sodium-ion ones slope on.
_KNEE_V, _MOST_UNDER_IT, _FULL_V = 2.5, 0.1, 4.1


@dataclass
class Shown:
    trace: Trace  # the part that the test is
    capacity_mah: int | None = None
    error_mah: int | None = None
    result: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    chemistry: str = ""  # "other", if the curve is no lithium cell's


def judge(path: Path, log: Log, cutoff_mv: int | None) -> Shown:
    """Without a cut-off, a discharge counts as far as the tester took it."""
    trace = log.trace
    if why := too_small(trace) or "no current flows in it" * (not log.parts):
        raise Refusal(f"{path}: {why}. If that cannot be, give the right unit" + WITH_UNITS)
    discharges = log.discharges
    whole = [part for part in discharges if not _why_partial(trace, part)]
    # A hard discharge gives less than the cell holds.
    loads_a = {part: usual_amps(trace.rows(part.on, part.off)) for part in whole}
    whole = [part for part in whole if loads_a[part] <= _HARDER_TIMES * min(loads_a.values())]
    full_charges = [
        p for p in log.parts if p.is_charge and not charges.why_not_from_empty_to_full(_from_on(trace, p))
    ]
    if whole or not full_charges and discharges:
        moved = trace.moved_amp_s()
        # The latest says what the cell holds now. A tester's first discharge is often a short one.
        part = whole[-1] if whole else min(discharges, key=lambda each: sum(moved[each.first : each.last]))
        shown = _discharge(trace, part, cutoff_mv, _why_partial(trace, part))
        if len(discharges) > 1:
            which = "the last whole one at a gentle current" if whole else "the largest"
            shown.notices.append(
                f"of its {len(discharges)} discharges, took number {discharges.index(part) + 1}, {which}"
            )
    else:
        shown = _charge(_from_on(trace, (full_charges or log.parts)[-1]))
    is_a_pack = f"it is a pack of {len(log.groups.titles)} groups, not one cell" if log.groups else ""
    if why := charges.why_not_li_ion(shown.trace) or is_a_pack or log.doubt:
        shown.result["no_capacity"] = why
    if why := shown.result.get("no_capacity", ""):
        shown.capacity_mah = shown.error_mah = None
        shown.notices.append(f"its {shown.result['mah']} mAh are not taken for a capacity, since {why}")
    elif (share := _share_under_the_knee(shown.trace)) > _MOST_UNDER_IT:
        shown.chemistry = "other"
        shown.notices.append(
            f"it gave over {share:.0%} of its charge under {_KNEE_V} V, as a sodium-ion cell does and no "
            "lithium-ion one. It stays out of packs, unless you give it another chemistry"
        )
    if tested := group_test.of(log):
        shown.result |= tested.as_result()
        shown.notices += [each[0].lower() + each[1:-1] for each in group_words.sentences(tested.as_result())]
    if max(trace.temps_c, default=0) >= _HOT_C:
        shown.notices.append(
            f"it reached {max(trace.temps_c):.0f} C. If that was the cell, flag it as a heater"
        )
    return shown


def _share_under_the_knee(trace: Trace) -> float:
    """Of a discharge. Between two rows, the higher voltage counts."""
    given = [
        (-moved, max(volts))
        for moved, volts in zip(trace.moved_amp_s(), pairwise(trace.volts), strict=True)
        if moved < 0
    ]
    # A cold or worn cell's whole curve lies lower under load, by as much as its start does.
    half_load_a = min(trace.amps) / 2
    loaded_v = next(
        (volts for volts, amps in zip(trace.volts, trace.amps, strict=True) if amps < half_load_a),
        _FULL_V,
    )
    knee_v = _KNEE_V - max(0, _FULL_V - loaded_v)
    return sum(amp_s for amp_s, volts in given if volts < knee_v) / (sum(amp_s for amp_s, _ in given) or 1)


def _why_partial(trace: Trace, part: Part) -> str:
    return charges.why_not_from_full(trace, part) or charges.why_not_to_empty(trace, part)


def _from_on(trace: Trace, part: Part) -> Trace:
    """With the last row of the rest before it, but none of the part before."""
    return trace.rows(part.on - (part.on > part.first + (part.first > 0)), part.off)


def _discharge(trace: Trace, part: Part, cutoff_mv: int | None, why_partial: str) -> Shown:
    rows = trace.rows(part.first, min(part.off + 1, part.last))
    last = len(rows.seconds) - 1
    whole = Part(False, 0, last, part.on - part.first, part.off - part.first)
    (counted,) = replay(rows, cutoff_mv=cutoff_mv or _NO_CUTOFF_MV, parts=[whole]).discharges
    mah, end_mv = counted.whole_mah, counted.end_mv
    if cutoff_mv and counted.cutoff_s is not None:
        # What a drive cycle gave back is no part of the capacity.
        mah, end_mv = counted.discharged_mah - counted.charged_mah, cutoff_mv
    shown = Shown(
        _from_on(trace, part), round(mah) or None, None, {"mah": str(round(mah)), "cutoff_mv": str(end_mv)}
    )
    if cutoff_mv and counted.cutoff_s is None:
        shown.notices.append(
            f"the discharge stops at {end_mv} mV, above the cut-off, and is counted to there"
        )
    if why_partial:
        shown.result["no_capacity"] = why_partial
    return shown


def _charge(trace: Trace) -> Shown:
    counted = replay(trace)
    mah, error_mah = counted.estimated_capacity_mah, counted.estimated_capacity_error_mah
    if mah is None:
        why = f"it has no discharge, and {counted.capacity_withheld}"
        return Shown(trace, result={"mah": str(round(counted.charged_mah)), "no_capacity": why})
    notice = f"it has no whole discharge, so its capacity is estimated from a charge: {mah} ± {error_mah} mAh"
    return Shown(trace, mah, error_mah, {"mah": str(mah), "error_mah": str(error_mah)}, [notice])
