"""The one place that grades a cell, from its result and the settings that its run began with."""

from firmware.bench.result import Result
from firmware.numbers import divide
from firmware.reasons import REJECTED

_FOR_CAPACITY = ("test", "reference", "direct", "slow", "pulses")
_HEALTHY_MV_PER_DAY = 1  # 3 % a month


def grade(soh: int) -> str:
    """Urbano's bands."""
    if soh < 70:
        return "poor"
    return "good" if soh <= 85 else "excellent"


def leaks(lost_mv: int, days: int, settings: dict[str, int]) -> bool:
    return lost_mv > settings["leak_mv"] + days * _HEALTHY_MV_PER_DAY


def close(result: Result, end: str, moved_mah: int, settings: dict[str, int]) -> None:
    """Turn what the steps noted into the finished result."""
    for_capacity = result.program in _FOR_CAPACITY
    if result.uah is None or result.uwh is None:
        mah = 0 if for_capacity else moved_mah  # a test's mAh is what the cell gave, never what it took
    else:
        mah, result.mwh = divide(result.uah, 1000), divide(result.uwh, 1000)
        result.uah = result.uwh = None
    result.end, result.mah, result.rated_mah = end, mah, settings["rated_mah"]
    result.grade = "none"
    if for_capacity and result.cutoff_mv:  # only full to empty is a capacity
        result.soh = divide(mah * 100, result.rated_mah)
        result.grade = grade(result.soh)
    if end in REJECTED:
        result.grade = "reject"
