"""What a program found out about a cell."""

from firmware.numbers import divide
from firmware.policy.reasons import REJECTED

_FOR_CAPACITY = ("test", "reference", "direct", "slow", "pulses")


def grade(soh: int) -> str:
    """Urbano's bands."""
    if soh < 70:
        return "poor"
    return "good" if soh <= 85 else "excellent"


def close(result: dict, end: str, moved_mah: int, rated_mah: int) -> None:
    """Turn what the steps noted into the finished result."""
    result["end"] = end
    if "uah" in result:
        result["mah"] = divide(result.pop("uah"), 1000)
        result["mwh"] = divide(result.pop("uwh"), 1000)
    else:
        # A test's mAh is what the cell gave, never what it took.
        result["mah"] = 0 if result["program"] in _FOR_CAPACITY else moved_mah
    result["grade"] = "none"
    result["rated_mah"] = rated_mah
    if result["program"] in _FOR_CAPACITY and "cutoff_mv" in result:  # only full to empty is a capacity
        result["soh"] = divide(result["mah"] * 100, rated_mah)
        result["grade"] = grade(result["soh"])
    if end in REJECTED:
        result["grade"] = "reject"
