"""What a pack's result says of its groups, in words. It may be a board's or a log's, and may lack any key."""

from collections.abc import Mapping
from statistics import median
from typing import Any

from cellbench.files.cell import figure

Result = Mapping[str, Any]

_HIGH_TIMES = 1.5  # of the others' resistance: like cells, and their wires, differ by less


def each_groups(result: Result, key: str) -> list[float]:
    """Of a key such as `cells_mohm`. None at all, if it is missing or damaged."""
    try:
        return [float(value) for value in str(result.get(key, "")).split("/")]
    except ValueError:
        return []


def sentences(result: Result) -> list[str]:
    """The resistances, and the findings."""
    mohms = ", ".join(map(figure, each_groups(result, "cells_mohm")))
    return [f"The groups' resistances are {mohms} mOhm."] * bool(mohms) + findings(result)


def findings(result: Result) -> list[str]:
    """For beside the figures."""
    found = []
    if ended_by := result.get("ended_by"):
        found.append(f"Group {ended_by} ended the discharge: it was empty first.")
    if why := result.get("ended_by_withheld"):
        found.append(f"No group is known to have ended the discharge, since {why}.")
    if weakest := result.get("weakest"):
        only_behind = f" Group {ended_by} may only have had less charge." * (ended_by not in (None, weakest))
        found.append(f"Group {weakest} is the weakest: it holds the least.{only_behind}")
    if why := result.get("resistance_withheld"):
        found.append(
            f"There are no resistances, since {why}. "
            "For those, log a rest and then 20 s of steady load, with a row every few seconds."
        )
    if result.get("ir_is_rough"):
        found.append("The resistances are rough: the log's voltages have too few digits for so light a load.")
    return found + _stands_out(each_groups(result, "cells_mohm"))


def _stands_out(mohms: list[float]) -> list[str]:
    others = sorted(mohms)[:-1]
    if not others or not 0 < _HIGH_TIMES * median(others) <= max(mohms):
        return []
    group, times = mohms.index(max(mohms)) + 1, max(mohms) / median(others)
    return [
        f"Group {group} has {times:.1f} times the others' resistance: look for a bad joint or a worn cell."
    ]
