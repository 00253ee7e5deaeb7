"""The one place that grades a cell, from its result and the settings that its run began with.

A program ends in one of three ways: `measured`, `rejected` with what showed it, or `not_measured`.
"""

from firmware.bench.result import Result
from firmware.channel.channel import Channel
from firmware.hal.sample import LOAD
from firmware.tables.reasons import FINISHED, NEVER_CHARGED_AGAIN, PARTS, REJECTED
from firmware.text.numbers import divide

_FOR_CAPACITY = ("test", "reference", "direct", "slow", "pulses", "sort")
LEAK_SHOWS_DAYS = 7
_HEALTHY_MV_PER_DAY = 1  # 3 % a month
_MOST_TAKEN_PERCENT = 160  # very worn cells have taken 140 % of what they then gave
_SLACK_MAH = 30
_LOADED_MV = 50
_SPOIL_A_RESISTANCE = ("voltage_sensor", "current_sensor", "holder", "load")


def grade(soh: int) -> str:
    """Urbano's bands."""
    if soh < 70:
        return "poor"
    return "good" if soh <= 85 else "excellent"


def is_a_keeper(result: Result, settings: dict[str, int]) -> bool:
    return (result.capacity_mah or 0) >= settings["keep_mah"] and not result.leaking


def regrade(result: Result) -> None:
    """Hold the capacity that it has against its rating. A cell that was rejected stays so."""
    rated_mah = result.rated_mah or 1
    if result.soh is not None:
        result.soh = divide((result.mah or 0) * 100, rated_mah)
        if result.grade != "reject":
            result.grade = grade(result.soh)
    elif result.capacity_mah is not None:
        result.est_soh = divide(result.capacity_mah * 100, rated_mah)
        result.est_error = str(divide((result.error_mah or 0) * 100, rated_mah))
        result.est_grade = grade(result.est_soh)


def leaks(lost_mv: int, days: int, settings: dict[str, int]) -> bool:
    return lost_mv > settings["leak_mv"] + days * _HEALTHY_MV_PER_DAY


def unbalanced(result: Result) -> bool:
    """Whether the charge that went in and the charge that came out cannot both be right."""
    if (
        not (result.cutoff_mv and result.uah and result.full_by)
        or result.in_mah is None
        or result.from_soc is None
    ):
        return False
    out_mah = result.uah // 1000
    # The emptier it came, the better its room is known.
    room_percent = 100 - result.from_soc - min(25, 5 + 3 * result.from_soc)
    least_mah = out_mah * room_percent // 100 * (80 if result.calibrated else 60) // 100
    return not least_mah - _SLACK_MAH <= result.in_mah <= out_mah * _MOST_TAKEN_PERCENT // 100 + _SLACK_MAH


def explained(end: str, result: Result, channel: Channel, began_mv: int) -> str:
    """The cause behind an end, where the other readings show one."""
    contact, (mv, ma, _) = channel.contact, channel.bms.at_fault
    if end == "contact" and contact.is_the_cells():
        result.mohm, result.shown_by = contact.lasting_mohm(), "sag"
        return "high_resistance"
    # A Hall sensor shows a fall of its supply as a load. A real one would have pulled the voltage down.
    no_load = contact.switch != LOAD and mv > (contact.before_mv or began_mv) - _LOADED_MV
    if channel.slot.hall_zero_ma and ma < 0 and no_load:
        if end == "over_current" or end == "sensor_reversed" and "amp_gain" in channel.calibration.measured:
            return "supply"
    return end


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
    is_from_full = for_capacity or result.program == "discharge" and result.full_by
    if is_from_full and result.cutoff_mv and end != "mismatch":  # only full to empty is a capacity
        result.soh = 0
        if result.cycles:
            result.trend += "/" * bool(result.trend) + str(mah)
    regrade(result)
    if end in REJECTED:
        result.grade = "reject"
        result.shown_by = result.shown_by or ("record" if end == "was_rejected" else "voltage")
    if end in NEVER_CHARGED_AGAIN:
        result.barred = end
    for ends in PARTS:
        if end in ends.split()[1:]:
            result.part = ends.split()[0]
    if result.part == "voltage_sensor":  # what it read at the start may have been wrong too
        result.found_mv = result.revived = result.lost_mv = result.days = result.leaking = None
    result.outcome = _outcome(result)
    if result.program == "sort":
        _sort(result, settings)
    if result.outcome == "not_measured" and result.part in _SPOIL_A_RESISTANCE and end != "removed":
        result.mohm = None


def _sort(result: Result, settings: dict[str, int]) -> None:
    if result.capacity_mah is None:
        result.capacity_by, result.error_mah = "", None
    if result.outcome != "not_measured":
        keeps = result.outcome == "measured" and is_a_keeper(result, settings)
        result.verdict, result.keep_mah = "keep" if keeps else "recycle", settings["keep_mah"]
        if keeps and result.rest_mv:
            result.back_days = LEAK_SHOWS_DAYS


def _outcome(result: Result) -> str:
    if result.grade == "reject" or result.leaking:
        return "rejected"
    if result.program == "ir" and result.mohm is None:
        return "not_measured"
    has_capacity = result.soh is not None or result.capacity_mah is not None
    return (
        "measured" if has_capacity or result.end in FINISHED + ("first_check", "too_weak") else "not_measured"
    )


def as_read_today(earlier: Result, result: Result) -> int | None:
    """The voltage at which the cell left. A calibration since then is no loss of charge."""
    if earlier.rest_mv and earlier.volt_gain and result.volt_gain and earlier.slot == result.slot:
        return divide(earlier.rest_mv * result.volt_gain, earlier.volt_gain)
    return earlier.rest_mv if earlier.calibrated == result.calibrated else None
