"""The last check of a capacity: the charge that went in must fit the charge that came out."""

from firmware.bench.result import Result

_MOST_TAKEN_PERCENT = 160  # very worn cells have taken 140 % of what they then gave
_LEAST_TAKEN_PERCENT, _UNCALIBRATED_PERCENT = 80, 60  # of its room: a Hall sensor reads low on charge
_SLACK_MAH = 30  # a sensor's zero, over some hours


def is_unbalanced(result: Result, out_mah: int) -> bool:
    """Only a whole charge and a whole discharge can tell."""
    if (
        not (result.cutoff_mv and out_mah and result.full_by)
        or result.in_mah is None
        or result.from_soc is None
    ):
        return False
    # The emptier it came, the better its room is known: to 5 points when empty, and to 25 at worst.
    room_percent = 100 - result.from_soc - min(25, 5 + 3 * result.from_soc)
    least_percent = _LEAST_TAKEN_PERCENT if result.calibrated else _UNCALIBRATED_PERCENT
    least_mah = out_mah * room_percent // 100 * least_percent // 100
    return not least_mah - _SLACK_MAH <= result.in_mah <= out_mah * _MOST_TAKEN_PERCENT // 100 + _SLACK_MAH
