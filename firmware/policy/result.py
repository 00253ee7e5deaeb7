"""What a program found out about a cell."""

from firmware.numbers import divide, fixed
from firmware.policy.reasons import REJECTED

# In the order in which they are shown. A result has only the keys that were measured.
KEYS = (
    "slot",
    "id",
    "program",
    "end",
    "grade",
    "mah",
    "mwh",
    "mohm",
    "soh",
    "rated_mah",
    "peak_dc",
    "duration_s",
    "found_mv",
    "revived",
    "calibrated",
    "in_mah",
    "full_by",
    "cutoff_mv",
    "ir_s",
    "ir_ma",
    "ir_soc",
    "ir_dc",
    "lead_mohm",
)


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
        result["mah"] = 0 if result["program"] == "test" else moved_mah
    result["grade"] = "none"
    if "full_by" in result and "cutoff_mv" in result:  # only full to empty is a capacity
        result["rated_mah"] = rated_mah
        result["soh"] = divide(result["mah"] * 100, rated_mah)
        result["grade"] = grade(result["soh"])
    if end in REJECTED:
        result["grade"] = "reject"


def pairs(result: dict) -> list:
    """The result as `key=value` texts, with temperatures in degrees."""
    return [
        key[:-2] + "c=" + fixed(result[key], 1) if key.endswith("_dc") else f"{key}={result[key]}"
        for key in KEYS
        if key in result
    ]
