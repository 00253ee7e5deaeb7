"""Gives a log's current its sign: positive while charging.

A cell's voltage shows the direction. It steps up when a charge begins and down when a load does,
and then goes on the same way.
"""

import math
import re
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from statistics import median

from cellbench.errors import Cure, Refusal, Words
from cellbench.files.logs.layout import Layout
from cellbench.files.logs.parts import idle_amps
from cellbench.files.recording import Trace, thinned

# Shares of the battery's usual voltage.
_TURN, _JUMP, _STEP, _FLAT = 0.04, 0.01, 0.001, 0.004
_CLEAR_DRIFT, _SOME_DRIFT = 0.025, 0.005
_STEADY = 0.1  # of the current
_PULSE, _MOST_PULSED = 0.3, 0.05  # a change of the current that is no noise; a share of the charge
_SETTLE_S = 60
_FULL_V, _HELD_S = (4.1, 4.4), 600  # no discharge stays so high for so long
_NEGLIGIBLE = 0.01  # of all the charge that moved
_IN_WORDS = {
    "signed": "negative current is a discharge",
    "reversed": "positive current is a discharge",
    "discharge": "all current is a discharge",
    "charge": "all current is a charge",
}
_HOW = Words(
    "Give --sign discharge or --sign charge if it all flows one way; --sign signed if a discharge "
    "is negative; or --sign reversed if it is positive.",
    "Say which way it flows.",
    *(Cure(words.capitalize(), {"sign": sign}) for sign, words in _IN_WORDS.items()),
)


@dataclass
class _Stretch:
    """Rows in which the current flows one way."""

    first: int
    last: int
    amp_s: float  # with the sign as written
    direction: int = 0  # by the voltage; 0 if that shows none
    is_clear: bool = False


def signed(
    where: str, trace: Trace, layout: Layout, sign: str | None, states: list[float]
) -> tuple[list[float], str]:
    """The currents, and what was concluded. `states` has each row's direction, if a column gives it."""
    amps = trace.amps
    if rule := sign or layout.instrument.sign.replace("unsigned", ""):
        return _by_rule(amps, rule), _IN_WORDS[rule] + ("" if sign else ", as always with this instrument")
    idle_a = idle_amps(trace)
    flowing = [row for row, a in enumerate(amps) if abs(a) > idle_a]
    if not flowing:
        return amps, "no current flows"
    if _tell_the_direction(states, flowing):
        return _by_states(amps, states, flowing)
    modes = (
        re.findall(layout.instrument.modes, layout.preamble, re.MULTILINE) if layout.instrument.modes else []
    )
    stretches = _stretches(trace, idle_a)
    # A step that was stopped by hand may be missing from the list.
    shown = {"C" if each.direction > 0 else "D" for each in stretches if each.is_clear}
    if modes and len({*modes, *shown}) == 1:
        rule = "charge" if modes[0] == "C" else "discharge"
        return _by_rule(amps, rule), _IN_WORDS[rule] + ", by the mode above the header"
    if len(modes) == len(stretches):
        for stretch, mode in zip(stretches, modes, strict=True):
            stretch.direction = stretch.direction or (1 if mode == "C" else -1)
    return _by_voltage(where, trace, layout, stretches)


def _by_rule(amps: list[float], rule: str) -> list[float]:
    if rule in ("signed", "reversed"):
        return amps if rule == "signed" else [0.0 - a for a in amps]
    return [abs(a) if rule == "charge" else 0.0 - abs(a) for a in amps]


def _tell_the_direction(states: list[float], flowing: list[int]) -> bool:
    return bool(states) and sum(abs(states[row]) == 1 for row in flowing) * 2 > len(flowing)


def _by_states(amps: list[float], states: list[float], flowing: list[int]) -> tuple[list[float], str]:
    told = [row for row in flowing if abs(states[row]) == 1]
    negative = sum(amps[row] < 0 for row in flowing) / len(flowing)
    agreeing = sum(amps[row] * states[row] > 0 for row in told) / len(told)
    # A signed current stays as it is: within a drive cycle's "discharge", some rows charge.
    if agreeing == 1 or negative > _NEGLIGIBLE and (agreeing >= 0.5 or negative < 1 - _NEGLIGIBLE):
        rule = "signed" if agreeing >= 0.5 else "reversed"
        return _by_rule(amps, rule), _IN_WORDS[rule] + ", as its other columns confirm"
    found, direction = [], states[told[0]]
    for a, state in zip(amps, states, strict=True):
        direction = direction if math.isnan(state) else state
        found.append(abs(a) * direction + 0.0)
    return found, "the current has no sign, and takes it from the other columns"


def _by_voltage(
    where: str, trace: Trace, layout: Layout, stretches: list[_Stretch]
) -> tuple[list[float], str]:
    total = sum(abs(each.amp_s) for each in stretches) or 1

    def share(chosen: list[_Stretch]) -> float:
        return sum(abs(each.amp_s) for each in chosen) / total

    agreeing = share([each for each in stretches if each.direction * each.amp_s > 0])
    against = [each for each in stretches if each.direction * each.amp_s < 0]
    clearly_against = share([each for each in against if each.is_clear])
    negative = share([each for each in stretches if each.amp_s < 0])
    confirmed = ", as the voltage confirms" * (agreeing > 0.5)
    if _NEGLIGIBLE < negative < 1 - _NEGLIGIBLE:
        if share(against) > 0.5 and agreeing < share(against) / 4:
            return _by_rule(trace.amps, "reversed"), _IN_WORDS["reversed"] + ", as the voltage shows"
        if clearly_against < 0.2:
            return trace.amps, _IN_WORDS["signed"] + confirmed
        raise Refusal(
            f"{where}: the sign of the current fits the voltage in some rows, and not in others. " + _HOW
        )
    # The Battery Data Format defines the sign, and nobody writes a charge alone as negative by choice.
    is_presumed = negative > 0.5 or _is_bdf(layout) or layout.instrument.mark and not layout.instrument.sign
    if is_presumed and clearly_against <= _NEGLIGIBLE and share(against) < 0.5:
        return trace.amps, _IN_WORDS["signed"] + confirmed
    if share([each for each in stretches if not each.direction]) > _NEGLIGIBLE:
        raise Refusal(
            f"{where}: the current has one sign, and the voltage does not show which way it flows. " + _HOW
        )
    if not against:
        return trace.amps, _IN_WORDS["signed"] + confirmed
    if is_presumed and not clearly_against:
        raise Refusal(f"{where}: the voltage moves against the sign of the current. " + _HOW)
    if _unsteady_share(trace) > _MOST_PULSED:
        raise Refusal(
            f"{where}: the current has no sign, and its short pulses could flow either way. " + _HOW
        )
    found = list(trace.amps)
    for each in stretches:
        found[each.first : each.last + 1] = [
            abs(a) * each.direction for a in found[each.first : each.last + 1]
        ]
    return found, "the current has no sign, and takes it from the way that the voltage moves"


def _unsteady_share(trace: Trace) -> float:
    """Of the charge that moved between two rows which both have a current."""
    rows = zip(trace.moved_amp_s(), pairwise(trace.amps), strict=True)
    flows = [(abs(moved), abs(now - last) > _PULSE * abs(now)) for moved, (last, now) in rows if last and now]
    return sum(moved for moved, is_unsteady in flows if is_unsteady) / (sum(moved for moved, _ in flows) or 1)


def _is_bdf(layout: Layout) -> bool:
    return bool({"Current / A", "current_ampere"} & set(layout.titles))


def _stretches(trace: Trace, idle_a: float) -> list[_Stretch]:
    usual_v = median(thinned(trace.volts))
    found, first = [], 0
    for way, rows in groupby(trace.amps, lambda a: (a > idle_a) - (a < -idle_a)):
        last = first + sum(1 for _ in rows) - 1
        if way:
            found += _judged(trace, first, last, idle_a, usual_v)
        first = last + 1
    return found


def _judged(trace: Trace, first: int, last: int, idle_a: float, usual_v: float) -> list[_Stretch]:
    """One unbroken flow. A charge may run straight into a discharge, so it is cut where the voltage turns."""
    if _is_a_top_up(trace.rows(first, last)):
        return [replace(_leg(trace, first, last, usual_v), direction=1, is_clear=True)]
    starts = sorted(
        {first, *_turns(trace.volts, first, last, usual_v), *_jumps(trace.volts, first, last, usual_v)}
    )
    legs = [_leg(trace, start, end - 1, usual_v) for start, end in pairwise([*starts, last + 1])]
    if any(leg.is_clear for leg in legs):
        _fill_in(trace, legs, usual_v)
        return legs
    whole, volts = _leg(trace, first, last, usual_v), trace.volts
    steps = {
        math.copysign(1, volts[inner] - volts[outer])
        for outer, inner in ((first - 1, first), (last + 1, last))
        if 0 <= outer < len(volts)
        and volts[outer] > usual_v / 4
        and trace.amps[outer] * trace.amps[inner] <= idle_a * abs(trace.amps[inner])
        if abs(volts[inner] - volts[outer]) > _STEP * usual_v
    }
    if len(steps) == 1 and not whole.is_clear:
        direction = int(steps.pop())
        whole.is_clear, whole.direction = whole.direction == direction, direction
    return [whole]


def _is_a_top_up(flow: Trace) -> bool:
    """A full cell's voltage is held while the current falls, however noisy that is."""
    start_s, span_s = flow.seconds[0], flow.seconds[-1] - flow.seconds[0]
    if span_s < _HELD_S or min(flow.volts) < _FULL_V[0] - 0.1:
        return False
    thirds: list[list[int]] = [[], [], []]
    for row, seconds in enumerate(flow.seconds):
        thirds[min(2, int((seconds - start_s) / span_s * 3))].append(row)
    if not all(thirds):
        return False
    volts, amps = (
        [abs(median(values[row] for row in rows)) for rows in thirds] for values in (flow.volts, flow.amps)
    )
    return (
        _FULL_V[0] <= volts[0] - 0.005 <= min(volts[1:]) <= _FULL_V[1] and amps[2] < (1 - _STEADY) * amps[0]
    )


def _fill_in(trace: Trace, legs: list[_Stretch], usual_v: float) -> None:
    """Gives a direction to the legs that are too short to show one clearly."""
    is_known = [leg.is_clear for leg in legs]
    # Any later leg may only be recovering from the one before it.
    is_known[0] |= (
        bool(legs[0].direction)
        and trace.seconds[legs[0].last] - trace.seconds[legs[0].first] >= 2 * _SETTLE_S
    )
    for at in range(1, len(legs)):
        row, before = legs[at].first, legs[at - 1].direction
        is_not_lighter = abs(trace.amps[row]) >= (1 - _STEADY) * abs(trace.amps[row - 1])
        goes_back = (trace.volts[row] - trace.volts[row - 1]) * before < -_JUMP * usual_v
        if (
            is_known[at - 1]
            and not is_known[at]
            and is_not_lighter
            and goes_back
            and legs[at].direction == -before
        ):
            is_known[at] = True
    direction = next(leg.direction for leg, known in zip(legs[::-1], is_known[::-1], strict=True) if known)
    for leg, known in zip(legs[::-1], is_known[::-1], strict=True):  # a mere jump belongs to what follows it
        leg.direction = direction = leg.direction if known else direction


def _jumps(volts: list[float], first: int, last: int, usual_v: float) -> list[int]:
    """The rows at which the voltage leaps, far more than it moved just before."""
    return [
        row
        for row in range(first + 2, last + 1)
        if abs(volts[row] - volts[row - 1]) > _JUMP * usual_v
        and abs(volts[row] - volts[row - 1]) > 4 * abs(volts[row - 1] - volts[row - 2])
    ]


def _turns(volts: list[float], first: int, last: int, usual_v: float) -> list[int]:
    starts, way = [], 0
    extreme_v, turn = volts[first], first
    for row in range(first + 1, last + 1):
        change_v = volts[row] - extreme_v
        if not way:
            if abs(change_v) > _TURN * usual_v:
                way, extreme_v, turn = 1 if change_v > 0 else -1, volts[row], row
        elif change_v * way >= -_FLAT * usual_v * (way > 0):  # a charge ends on a flat top
            extreme_v, turn = volts[row] if change_v * way > 0 else extreme_v, row
        elif change_v * way < -_TURN * usual_v:
            starts.append(turn + 1)
            way, extreme_v, turn = -way, volts[row], row
    return starts


def _leg(trace: Trace, first: int, last: int, usual_v: float) -> _Stretch:
    seconds, volts, amps = trace.seconds, trace.volts, trace.amps
    amp_s = amps[first] * (seconds[first] - seconds[max(0, first - 1)]) / 2
    drift_v, settled_s = 0.0, seconds[first] + min(_SETTLE_S, (seconds[last] - seconds[first]) / 4)
    for row in range(first + 1, last + 1):
        amp_s += amps[row] * (seconds[row] - seconds[row - 1])
        if seconds[row] > settled_s and abs(amps[row] - amps[row - 1]) <= _STEADY * abs(amps[row]):
            drift_v += volts[row] - volts[row - 1]
    middle = (first + last) // 2
    is_long = seconds[last] - seconds[first] >= 2 * _SETTLE_S
    is_held = abs(volts[last] - volts[middle]) < _FLAT * usual_v and volts[last] >= usual_v * (1 - _FLAT)
    if is_long and is_held and abs(amps[last]) < 0.8 * abs(amps[middle]) < 0.8 * abs(amps[first]):
        return _Stretch(first, last, amp_s, 1, True)  # a charger holds its voltage while the current falls
    direction = (drift_v > _SOME_DRIFT * usual_v) - (drift_v < -_SOME_DRIFT * usual_v)
    return _Stretch(first, last, amp_s, direction, is_long and abs(drift_v) > _CLEAR_DRIFT * usual_v)
