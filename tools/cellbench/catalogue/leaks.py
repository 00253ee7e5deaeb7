"""The leak check, as the catalogue sees it: who has passed, who is due, and a cell that has a new id."""

from collections.abc import Callable
from datetime import datetime, timedelta

from cellbench.files.cell import Cell
from firmware.bench import verdict
from firmware.bench.result import Result
from firmware.tables.lithium import LEAK_SHOWS_DAYS

Dated = tuple[str, dict[str, str]]  # a result, and its date


def has_passed(result: dict[str, str]) -> bool:
    if result.get("leaking") != "0":
        return False
    if "days" in result:
        return int(result["days"]) >= LEAK_SHOWS_DAYS
    return result["program"] == "check"  # its owner was told to count the week


def follow(cell: Cell, date: str, result: dict[str, str]) -> None:
    """Call it with each of the cell's results in turn."""
    cell.leak_checked |= has_passed(result)
    if cell.leak_checked or _has_moved_charge(result):
        cell.leak_due = ""
    if "rest_mv" in result and not cell.leak_checked and "groups" not in result:
        cell.leak_due = (datetime.fromisoformat(date) + timedelta(LEAK_SHOWS_DAYS)).date().isoformat()


def across_a_rename(earlier: list[Dated], latest: Dated, leak_mv: Callable[[], int]) -> dict[str, str]:
    """The result, with the comparison that the board would have made had the cell kept its id."""
    date, result = latest
    visits = [each for each in earlier if "rest_mv" in each[1] or _has_moved_charge(each[1])]
    if not visits:
        return result
    left_on, left = visits[-1]
    if "rest_mv" not in left or left.get("id", "").lower() == result.get("id", "").lower():
        return result
    now_mv = _arrived_mv(earlier, left, result)
    left_mv = verdict.as_read_today(_readings(left), _readings(result))
    if not now_mv or not left_mv:
        return result
    days = max(0, (datetime.fromisoformat(date) - datetime.fromisoformat(left_on)).days)
    leaking = verdict.leaks(left_mv - now_mv, days, {"leak_mv": leak_mv()})
    result = result | {"lost_mv": str(left_mv - now_mv), "days": str(days), "leaking": str(int(leaking))}
    if result["program"] == "check":
        result["end"] = "leaking" if leaking else "too_soon" if days < LEAK_SHOWS_DAYS else "done"
        if "rest_mv" in result:  # the wait goes on from the earlier visit
            result["noted_mv"] = result.pop("rest_mv")
    return result


def _has_moved_charge(result: dict[str, str]) -> bool:
    return any(result.get(key, "0") != "0" for key in ("mah", "in_mah"))


def _arrived_mv(earlier: list[Dated], left: dict[str, str], result: dict[str, str]) -> int | None:
    if result["end"] == "first_check":
        return int(result["rest_mv"])
    if "lost_mv" in result:  # the board has compared it with the voltage of its first check
        noted = [int(each["noted_mv"]) for _, each in earlier if "noted_mv" in each]
        return noted[-1] - int(result["lost_mv"]) if noted else None
    # A cell that never left its holder still has the voltage at which it was first found.
    return int(result["found_mv"]) if result.get("found_mv") not in (None, left.get("found_mv")) else None


def _readings(result: dict[str, str]) -> Result:
    """What the board's own comparison goes by."""
    typed = Result()
    for key in ("rest_mv", "volt_gain", "slot", "calibrated"):
        setattr(typed, key, int(result[key]) if key in result else None)
    return typed
