"""Takes from a trace what the board would have measured: a 20 s pulse, and the first ten minutes of load."""

import contextlib
from bisect import bisect
from typing import Any

from cellbench.errors import Refusal
from cellbench.files.traces import Trace
from firmware.bench.falls import MARKS_S, Falls
from firmware.bench.result import Result

_LEAST_A = 0.05
_STEP_MS = 250
_PULSE_S = 20
_NEARLY = 0.95


def between(seconds: list[float], values: list[float], at_s: float) -> float:
    """On the line between the two rows around that time, or at the nearer end."""
    index = min(max(bisect(seconds, at_s), 1), len(seconds) - 1)
    span = seconds[index] - seconds[index - 1]
    share = min(max((at_s - seconds[index - 1]) / span, 0), 1) if span else 1
    return values[index - 1] + share * (values[index] - values[index - 1])


def first_pulse(trace: Trace) -> dict[str, Any]:
    """Hohmann's: 20 s of load after a rest. Raises Refusal if there is none."""
    seconds, amps = trace.seconds, trace.amps
    for first in range(1, len(amps)):
        if amps[first] < -_LEAST_A and abs(amps[first - 1]) <= _LEAST_A:
            last = first
            while (
                last + 1 < len(amps)
                and amps[last + 1] < -_LEAST_A
                and seconds[last] < seconds[first] + _PULSE_S
            ):
                last += 1
            # The load came on somewhere between two rows, but a slow log of the rest says little of when.
            row_s = (seconds[last] - seconds[first]) / max(1, last - first)
            gap_s = min(seconds[first] - seconds[first - 1], row_s)
            if seconds[last] - seconds[first] + gap_s >= _PULSE_S * _NEARLY:
                break
    else:
        raise Refusal("it has no 20 s of load after a rest")
    rows = slice(first, last + 1)
    end_v = between(seconds[rows], trace.volts[rows], seconds[first] - gap_s / 2 + _PULSE_S)
    rest_v, mean_a = trace.volts[first - 1], -sum(amps[rows]) / (last + 1 - first)
    found = {
        "mohm": round((rest_v - end_v) / mean_a * 1000, 3),
        "ir_mv": round(rest_v * 1000),
        "ir_ma": round(mean_a * 1000),
    }
    return found | ({"ir_dc": round(trace.temps_c[first] * 10)} if trace.temps_c else {})


def first_ten_minutes(trace: Trace) -> dict[str, Any]:
    """With the keys of a board's result. Raises Refusal if there are no ten minutes of steady load."""
    falls = Falls()
    length_s = MARKS_S[-1]
    for first, amps in enumerate(trace.amps):
        if amps < -_LEAST_A and (first == 0 or trace.amps[first - 1] >= -_LEAST_A):
            # The load came on somewhere between two rows.
            start_s = (trace.seconds[first] + trace.seconds[max(0, first - 1)]) / 2
            last = min(bisect(trace.seconds, start_s + length_s), len(trace.seconds) - 1)
            if (
                trace.seconds[last] >= start_s + length_s - _PULSE_S
                and max(trace.amps[first : last + 1]) < -_LEAST_A
            ):
                break
    else:
        raise Refusal("it has no ten minutes of unbroken load")
    seconds, volts, currents = (
        column[first : last + 1] for column in (trace.seconds, trace.volts, trace.amps)
    )
    if len(seconds) < 20:
        raise Refusal("its rows are more than 30 s apart")
    at_s = start_s
    while not falls.done:
        at_s += _STEP_MS / 1000
        falls.add(
            round(between(seconds, volts, at_s) * 1000),
            round(between(seconds, currents, at_s) * 1000),
            _STEP_MS,
        )
    noted = Result()
    falls.note(noted)
    found: dict[str, Any] = {"falls": noted.falls, "falls_ma": noted.falls_ma}
    if first:
        from_its_rest = slice(first - 1, last + 1)
        with contextlib.suppress(Refusal):  # it came straight from a charge
            found |= first_pulse(
                Trace(trace.seconds[from_its_rest], trace.volts[from_its_rest], trace.amps[from_its_rest])
            )
    if trace.temps_c:
        found["ir_dc"] = round(trace.temps_c[first] * 10)
    return found
