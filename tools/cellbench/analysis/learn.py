"""Learns curves that estimate health from fully tested cells, and measures how well each does."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellbench import progress
from cellbench.analysis.charges import why_not_from_full, why_not_li_ion
from cellbench.analysis.example import Example
from cellbench.analysis.features import first_pulse, first_ten_minutes
from cellbench.analysis.replay import replay, too_small
from cellbench.device.curves import Curve
from cellbench.errors import Refusal
from cellbench.files import traces
from cellbench.files.form import Form
from cellbench.files.logs import reading
from cellbench.files.logs.parts import Part
from cellbench.files.logs.reading import Log
from firmware.bench import estimate
from firmware.bench.result import Result
from firmware.tables.wording import WORDS

Floats = NDArray[np.float64]

LEAST_CELLS, LEAST_TESTS = 3, 8
_LEAST_TESTS_OF_ONE_FIGURE = 6  # Hohmann's line is through six
# Hiding each of so many cells by itself takes seconds, and grows with their square. Beyond that, hiding a
# share of them at a time gives the same error.
_MOST_HIDDEN_ALONE, _SHARES = 200, 10
_RIDGE = 0.01  # on inputs scaled to one standard deviation: only enough to steady the fit
_MUST_BEAT = 0.8  # of guessing's error: less of a gain could be luck with so few cells
_MARGIN = 0.5  # of each input's span, by which a new cell may lie outside it
_CUBIC_MARGIN, _CUBIC_LEAST_CELLS = 0.05, 6  # a cubic runs away outside what it was fitted to
_GITT_SLACK_MV = 10
# The conditions of each method, with how far a new test may be from the learned ones: a share, and an amount.
_CONDITIONS = {
    "quick": {"rated_mah": (0.05, 0), "falls_ma": (0.1, 0), "ir_dc": (0, 50), "ir_mv": (0, 40)},
    "resistance": {"rated_mah": (0.05, 0), "ir_ma": (0.15, 0), "ir_dc": (0, 50), "ir_mv": (0, 100)},
    "gitt": {"rated_mah": (0.05, 0), "gitt_dc": (0, 50), "gitt_mv": (0, _GITT_SLACK_MV)},
}


@dataclass(frozen=True)
class Learned:
    method: str
    cells: int
    tests: int
    error_pct: float | None = None  # on cells left out, one whole cell at a time
    guess_pct: float | None = None  # likewise, for the mean of the others
    covered: float = 0.0  # the share of those tests that would have been given an estimate
    r_squared: float | None = None
    curve: Curve | None = None
    withheld: str = ""
    other_start: int = 0  # tests that were left out, since their GITT began at another voltage


def from_traces(
    paths: Iterable[Path],
    rated_mah: int,
    cutoff_mv: int,
    form: Form | None = None,
    tell: Callable[[Path, list[str]], None] = lambda _path, _notices: None,
) -> tuple[list[Example], list[str]]:
    """Logs in one folder are one cell. Also returns why each of the others was left out."""
    examples: list[Example] = []
    left_out: list[str] = []
    told = set()
    for path, logs in reading.read_all(paths, form, left_out, below=True):
        for log in logs:
            if (log.instrument, *log.notices[:2]) not in told:  # a hundred logs of one tester say the same
                told.add((log.instrument, *log.notices[:2]))
                tell(path, log.notices)
            discharges = log.discharges
            name = f"{path.resolve().parent.name}/{path.name}" + f", channel {log.channel}" * bool(
                log.channel
            )
            left_out += [f"{name}: it has no discharge"] * (not discharges)
            for number, part in enumerate(discharges, 1):
                try:
                    soh, result = _from_a_discharge(log, part, rated_mah, cutoff_mv)
                except Refusal as why:
                    left_out.append(name + f", discharge {number}" * (len(discharges) > 1) + f": {why}")
                    continue
                examples.append(Example(str(path.resolve().parent / log.channel), soh, result))
    return examples, left_out


def _from_a_discharge(log: Log, part: Part, rated_mah: int, cutoff_mv: int) -> tuple[float, dict[str, Any]]:
    """Its health, and what a quick test would have measured."""
    trace = log.trace.rows(part.first, part.last)
    not_full = "" if why_not_li_ion(trace) else why_not_from_full(log.trace, part)
    if why := too_small(trace) or not_full or log.doubt:
        raise Refusal(why)
    result = first_ten_minutes(trace) | {"rated_mah": rated_mah}
    counted = replay(trace, cutoff_mv=cutoff_mv)
    if counted.cutoff_s is None:
        raise Refusal(f"it never reaches {cutoff_mv} mV")
    return counted.discharged_mah / rated_mah * 100, result


def learn(method: str, examples: list[Example], cubic: bool = False) -> Learned:
    examples = [example for example in examples if estimate.inputs(method, _typed(example.result))]
    alike = _from_one_start(examples) if method == "gitt" else examples
    return replace(_learn(method, alike, cubic), other_start=len(examples) - len(alike))


def _from_one_start(examples: list[Example]) -> list[Example]:
    """As many as began at about the same voltage."""
    width_mv = estimate.GITT_WINDOW_MV - 2 * _GITT_SLACK_MV
    known = [example for example in examples if "gitt_mv" in example.result]
    windows = (
        [each for each in known if 0 <= each.result["gitt_mv"] - lowest.result["gitt_mv"] <= width_mv]
        for lowest in known
    )
    return max(windows, key=len, default=[])


def _learn(method: str, examples: list[Example], cubic: bool) -> Learned:
    cells = sorted({example.cell for example in examples})
    if (
        cubic
        and min(len(cells), len({str(estimate.inputs(method, _typed(e.result))) for e in examples}))
        < _CUBIC_LEAST_CELLS
    ):
        why = f"too few cells: a cubic needs {_CUBIC_LEAST_CELLS} that differ"
        return Learned(method, len(cells), len(examples), withheld=why)
    least_tests = LEAST_TESTS if method == "quick" else _LEAST_TESTS_OF_ONE_FIGURE
    if len(cells) < LEAST_CELLS or len(examples) < least_tests:
        why = f"too few cells: it needs {least_tests} full tests, of {LEAST_CELLS} cells or more"
        return Learned(method, len(cells), len(examples), withheld=why)
    errors, guesses, covered = [], [], 0
    rounds = len(cells) if len(cells) <= _MOST_HIDDEN_ALONE else _SHARES
    for hidden in progress.each([set(cells[at::rounds]) for at in range(rounds)], "Learning"):
        others = [example for example in examples if example.cell not in hidden]
        curve, mean = _fit(method, others, cubic), np.mean([example.soh for example in others])
        for example in (example for example in examples if example.cell in hidden):
            errors.append(
                estimate.health(curve, estimate.inputs(method, _typed(example.result))) - example.soh
            )
            guesses.append(mean - example.soh)
            covered += not estimate.withheld(curve, _typed(example.result))
    error, guess = (float(np.sqrt(np.mean(np.square(each)))) for each in (errors, guesses))
    curve = _fit(method, examples, cubic) | {
        "error_pct": round(error, 2),
        "guess_pct": round(guess, 2),
        "cells": len(cells),
    }
    misses = [estimate.health(curve, estimate.inputs(method, _typed(e.result))) - e.soh for e in examples]
    r_squared = float(1 - np.mean(np.square(misses)) / (np.var([example.soh for example in examples]) or 1))
    beats = error < _MUST_BEAT * guess
    why = "" if beats else "no better than guessing the mean"
    return Learned(
        method,
        len(cells),
        len(examples),
        error,
        guess,
        covered / len(examples),
        r_squared,
        curve if beats else None,
        why,
    )


def _typed(values: dict[str, Any]) -> Result:
    result = Result()
    vars(result).update(values)
    return result


def _widened(values: Floats, share: float = 0.0, amount: float = 0.0) -> list[float]:
    return [
        round(float(values.min() * (1 - share) - amount), 3),
        round(float(values.max() * (1 + share) + amount), 3),
    ]


def _fit(method: str, examples: list[Example], cubic: bool) -> Curve:
    inputs = np.array([estimate.inputs(method, _typed(example.result)) for example in examples])
    soh = np.array([example.soh for example in examples])
    mean, deviation = inputs.mean(axis=0), np.where(inputs.std(axis=0) > 0, inputs.std(axis=0), 1)
    scaled = (inputs - mean) / deviation
    weights = (
        np.linalg.solve(scaled.T @ scaled + _RIDGE * np.eye(len(mean)), scaled.T @ (soh - soh.mean()))
        / deviation
    )
    intercept, margin = soh.mean() - weights @ mean, _MARGIN
    if cubic:
        intercept, *weights = np.linalg.lstsq(inputs ** np.arange(4), soh, rcond=None)[0]
        margin = _CUBIC_MARGIN
    return {
        "version": 1,
        "method": method,
        "intercept": float(f"{intercept:.7g}"),
        "weights": [float(f"{weight:.7g}") for weight in weights],
        "ranges": [_widened(column, amount=margin * np.ptp(column)) for column in inputs.T],
        "soh_range": _widened(soh, amount=_MARGIN * np.ptp(soh)),
        "conditions": {
            key: _widened(np.array([example.result[key] for example in examples]), *slack)
            for key, slack in _CONDITIONS[method].items()
            if all(key in example.result for example in examples)
        },
        "error_pct": None,
    }


def estimate_trace(curve: Curve, trace: traces.Trace, rated_mah: int | None) -> dict[str, Any]:
    """The keys that `cellbench replay --curve` adds."""
    soh = None
    try:
        measure = first_pulse if curve["method"] == "resistance" else first_ten_minutes
        result = measure(trace) | ({"rated_mah": rated_mah} if rated_mah else {})
        # What a trace does not record cannot be held against it.
        curve = curve | {
            "conditions": {key: span for key, span in curve["conditions"].items() if key in result}
        }
        why = WORDS.get(estimate.withheld(curve, _typed(result)), "")
    except Refusal as refusal:
        why = f"No estimate, since {refusal}."
    if not why:
        soh = round(estimate.health(curve, estimate.inputs(curve["method"], _typed(result))), 1)
    error = None if why else curve["error_pct"]
    return {"estimated_soh_pct": soh, "estimated_soh_error_pct": error, "estimate_withheld": why or None}
