"""Whether a charge or a discharge went the whole way, so that it shows a cell's capacity."""

from bisect import bisect
from statistics import median

from cellbench.files.logs.parts import Part, idle_amps
from cellbench.files.traces import Trace

_FLOWING_A = 0.02
_MOST_OUT_SHARE = 0.01
_EMPTY_V, _EMPTY_UNDER_CHARGE_V = 3.3, 3.45
# A worn cell that has been emptied comes back up as far as this, and then rises steeply under charge.
_REBOUND_V, _STEEP_V, _STEEP_WITHIN_S = 3.75, 0.16, 60
_FULL_V, _LFP_FULL_V, _LFP_EMPTY_V = (4.08, 4.45), (3.55, 3.7), 3.1
_TAIL_SHARE, _TAIL_A, _HELD_V = 0.2, 0.15, 0.05
# A full cell at rest, and just after a load has come on. A tester may stop as high as the last.
_FULL_AT_REST_V, _FULL_UNDER_LOAD_V, HIGHEST_CUTOFF_V = 4.05, (3.7, 3.85), 3.32
_WORN_OHM = 0.15
_LFP_PLATEAU_V, _LI_ION_V = (3.0, 3.35), (2.0, 4.5)


def why_not_from_empty_to_full(trace: Trace) -> str:
    """Nothing, if it is."""
    seconds, volts, amps = trace.seconds, trace.volts, trace.amps
    charging = [row for row, a in enumerate(amps) if a > _FLOWING_A]
    moved = [amps[row] * (seconds[row] - seconds[row - 1]) for row in range(1, len(amps))]
    if not charging or -sum(min(0, each) for each in moved) > _MOST_OUT_SHARE * sum(
        max(0, each) for each in moved
    ):
        return "it is not one charge"
    first, last = charging[0], charging[-1]
    rests = [volts[row] for row in range(first) if abs(amps[row]) <= _FLOWING_A]
    top_v, start_v = max(volts[first : last + 1]), rests[-1] if rests else volts[first]
    is_lfp = _LFP_FULL_V[0] <= top_v <= _LFP_FULL_V[1] and start_v <= _LFP_EMPTY_V
    has_tapered = amps[last] <= max(_TAIL_A, _TAIL_SHARE * max(amps)) and volts[last] >= top_v - _HELD_V
    if not (has_tapered and amps[last] < max(amps) / 2 and (is_lfp or _FULL_V[0] <= top_v <= _FULL_V[1])):
        return "the charge does not end full"
    if not rests:
        return "" if start_v <= _EMPTY_UNDER_CHARGE_V else "the charge does not begin empty"
    risen_v = volts[min(bisect(seconds, seconds[first] + _STEEP_WITHIN_S) - 1, last)] - start_v
    is_empty = start_v <= _EMPTY_V or start_v <= _REBOUND_V and risen_v >= _STEEP_V
    return "" if is_empty else "the charge does not begin empty"


def why_not_li_ion(trace: Trace) -> str:
    """Nothing, if its voltages are those of one ordinary lithium-ion cell."""
    volts = sorted(trace.volts)
    top_v, usual_v = volts[-1], median(volts)
    if not _LI_ION_V[0] <= usual_v <= _LI_ION_V[1]:
        return f"at {usual_v:.1f} V it is not one lithium-ion cell"
    span_v = volts[len(volts) * 3 // 4] - volts[len(volts) // 4]
    if top_v <= _LFP_FULL_V[1] and _LFP_PLATEAU_V[0] <= usual_v <= _LFP_PLATEAU_V[1] + 0.1 and span_v < 0.15:
        return "its flat voltage is that of LiFePO4, which must not share a pack with other cells"
    return ""


def why_not_from_full(trace: Trace, part: Part) -> str:
    """Nothing, if this discharge of a lithium-ion cell began full."""
    before = trace.rows(part.first, part.on)
    idle_a = idle_amps(trace.rows(part.on, part.off))
    rests = [
        volts
        for volts, amps in zip(before.volts, before.amps, strict=True)
        if abs(amps) <= idle_a and volts > _LI_ION_V[0]
    ]
    start_v = rests[-1] if rests else trace.volts[part.on]
    loaded_v = _FULL_AT_REST_V + trace.amps[part.on] * _WORN_OHM
    least_v = _FULL_AT_REST_V if rests else min(max(loaded_v, _FULL_UNDER_LOAD_V[0]), _FULL_UNDER_LOAD_V[1])
    is_full = start_v >= least_v or before.volts[0] >= _FULL_V[0]
    return "" if is_full else f"the discharge begins at {start_v:.2f} V, so the cell was not full"


def why_not_to_empty(trace: Trace, part: Part) -> str:
    end_v = min(trace.volts[part.on : part.off + 1])
    return (
        ""
        if end_v <= HIGHEST_CUTOFF_V
        else f"the discharge stops at {end_v:.2f} V, so the cell was not empty"
    )
