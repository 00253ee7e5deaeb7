"""Takes from a trace what the board would have measured in the first ten minutes of load."""

from bisect import bisect
from typing import Any

from cellbench.errors import Refusal
from cellbench.files.traces import Trace
from firmware.bench.falls import MARKS_S, Falls
from firmware.bench.result import Result

_LEAST_A = 0.05
_STEP_MS = 250
_PULSE_S = 20


def _between(seconds: list[float], values: list[float], at_s: float) -> float:
    index = min(max(bisect(seconds, at_s), 1), len(seconds) - 1)
    span = seconds[index] - seconds[index - 1]
    share = min(max((at_s - seconds[index - 1]) / span, 0), 1) if span else 1
    return values[index - 1] + share * (values[index] - values[index - 1])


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
            round(_between(seconds, volts, at_s) * 1000),
            round(_between(seconds, currents, at_s) * 1000),
            _STEP_MS,
        )
    noted = Result()
    falls.note(noted)
    found: dict[str, Any] = {"falls": noted.falls, "falls_ma": noted.falls_ma}
    if first:
        rest_v, pulse_a = trace.volts[first - 1], -_between(seconds, currents, start_s + _PULSE_S / 2)
        found["mohm"] = round((rest_v - _between(seconds, volts, start_s + _PULSE_S)) / pulse_a * 1000, 1)
        found |= {"ir_mv": round(rest_v * 1000), "ir_ma": round(pulse_a * 1000)}
    if trace.temps_c:
        found["ir_dc"] = round(trace.temps_c[first] * 10)
    return found
