"""Says why a value cannot be right. Most such are slips of a finger, or of a unit."""

from cellbench.catalogue.leaks import LEAK_MV
from cellbench.catalogue.rules import Worked
from cellbench.catalogue.typed import Values
from cellbench.errors import Words
from cellbench.files.cell import Cell
from firmware.tables.lithium import (
    HOPELESS_MOHM,
    LFP_FULL_MV,
    LFP_PLATEAU_MV,
    REST_MV,
    REVIVED_MV,
)

# Somewhat above the largest of each size that is sold, since a tester may read a tenth too much.
_MOST_MAH = {"14500": 1500, "18350": 1500, "18500": 2400, "18650": 4200, "20700": 4800, "21700": 6600}
_MOST_OF_A_CYLINDER_MAH = 7700  # a 26650 or a 32700
_MOST_HEALTH = 1.3  # a new cell may hold a tenth over its rating, and a tester add as much
_LEAST_MAH = 20  # anything less was meant in Ah
_FAR_TIMES = 2.5  # two tests of one cell, or one cell and its neighbours, do not differ so much
_LEAST_CYLINDER_MOHM = 5  # the best of power cells has twice that
_CHARGED_FROM_MV = REST_MV[7]  # further down the curve is so flat that a leak hardly shows
_LONG_REST_DAYS = 120  # the allowance for so long is larger than the limit itself
_MOST_MV, _LFP_MOST_MV = 4400, 3750  # some are charged to 4.35 V, and some LiFePO4 to 3.7


def of_a_capacity(cell: Cell, usual_mah: float | None) -> str:
    """`usual_mah` is what it held before, or else what cells around it hold."""
    mah = cell.capacity_mah or 0
    if cell.size in _MOST_MAH and mah > _MOST_MAH[cell.size]:
        return f"{mah} mAh is more than any {cell.size} holds."
    if cell.rated_mah and cell.rated_by != "setting":
        return f"{mah} mAh is far over its rating of {cell.rated_mah}." * (
            mah > cell.rated_mah * _MOST_HEALTH
        )
    if mah > _MOST_OF_A_CYLINDER_MAH and mah > (usual_mah or 0) * _FAR_TIMES:
        return f"{mah} mAh is more than any cell of the usual sizes holds."
    return ""


def of_typed(values: Values, before: Cell, after: Cell, usual_mah: float | None) -> list[str]:
    """`after` is the cell with its new details and its new capacity."""
    found, mah = [], values.get("capacity_mah")
    if values.keys() & {"capacity_mah", "rated_mah", "model", "size"}:
        found.append(of_a_capacity(after, before.capacity_mah or usual_mah))
    if mah is not None and mah < _LEAST_MAH:
        found.append(
            f"{mah} mAh is next to nothing. For a cell that is dead, "
            + Words("give flag=dead.", "flag it so on its page.")
        )
    elif mah and before.capacity_mah and not before.doubt and not any(found):
        is_far = max(mah, before.capacity_mah) > min(mah, before.capacity_mah) * _FAR_TIMES
        found.append(f"{mah} mAh is far from the {before.capacity_mah} that it held before." * is_far)
    is_small = (after.capacity_mah or after.rated_mah or usual_mah or 0) <= _MOST_OF_A_CYLINDER_MAH
    for mohm in (values[name] for name in ("resistance_mohm", "ac_mohm") if values.get(name) is not None):
        if mohm > HOPELESS_MOHM * 2 or not mohm or mohm < _LEAST_CYLINDER_MOHM and is_small:
            found.append(f"No working cell of its size has {mohm:g} mOhm.")
    for name in ("found_mv", "charged_mv", "later_mv"):
        if values.get(name) is not None:
            found.append(_of_a_voltage(name, values[name], after.chemistry == "lfp"))
    return list(filter(None, found))


def of_a_leak_check(worked: Worked, test: int | None) -> list[str]:
    """That this test has a part in. A wrong year would let any cell pass."""
    course, own = (
        worked.leak_checks,
        {each.id for each in worked.story.readings if test and each.test == test},
    )
    return [
        f"The two voltages are {check.days} days apart. Check their dates."
        for later, check in course.checks.items()
        if check.end == "done" and (check.days or 0) > _LONG_REST_DAYS and (check.lost_mv or 0) > LEAK_MV
        if own & {later, course.began_with[later].id}
    ]


def _of_a_voltage(name: str, mv: int, is_lfp: bool) -> str:
    volts, kind = f"{mv / 1000:g} V", "LiFePO4" if is_lfp else "Li-ion"
    if mv > (_LFP_MOST_MV if is_lfp else _MOST_MV):
        return f"No {kind} cell rests at {volts}."
    if name == "charged_mv" and mv < (LFP_PLATEAU_MV if is_lfp else _CHARGED_FROM_MV):
        why = f"At {volts} a {kind} cell is not charged, and a leak would hardly show."
        if not is_lfp and LFP_PLATEAU_MV <= mv <= LFP_FULL_MV:
            return why + " If it is LiFePO4, " + Words("give it chemistry=lfp.", "say so on its page.")
        return why
    if name == "later_mv" and 0 < mv < REVIVED_MV // 3:
        return f"{volts} looks like a digit too few."
    return ""
