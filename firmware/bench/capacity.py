"""From the mAh that were counted to a capacity as a datasheet means it, with its whole error.

That is from 4.2 V and 50 mA, in a warm room, down to the cut-off. The errors are independent, so they add
as squares. Each is in thousandths, and as large as holds nine times in ten.
"""

from firmware.bench.worksheet import Worksheet
from firmware.tables.lithium import CHARGER_MV, COOL_DC, FULL_MA, OVERFULL_MV, ROOM_DC, USUAL_MOHM
from firmware.text.numbers import divide

_COUNTING = 20  # the meter that it was calibrated with, or a shunt; and the holder's drop at the cut-off
_UNCALIBRATED = 80  # of V/R, with a nominal resistor
_UNSEEN_CHARGER = 35  # its voltage is within 1 %, and an uncalibrated ADC cannot tell where
_CUT_SHORT = 50  # what a cell may hold below 3.0 V
_PER_10_MV = 9  # of a capacity, at the top of the rest curve
_PER_10_DC = 4  # for each degree under a room's: a Panasonic NCR18650PF gave 6 % less at 10 C
_TAIL_PERCENT, _VOLTAGE_PERCENT = 40, 60  # how far what is allowed for may itself be off
_SLOW_PERCENT = 150  # of the resistance after 20 s: that after minutes


def note(sheet: Worksheet, counted_mah: int, error_mah: int = 0) -> tuple[int, int]:
    """The capacity and its error. `error_mah` is that of the count, if it is not a discharge's."""
    result, channel = sheet.result, sheet.channel
    is_exact = result.calibrated or channel.slot.current_sensor.is_exact
    errors = [error_mah * 1000 // max(1, counted_mah) or (_COUNTING if is_exact else _UNCALIBRATED)]
    tail_mah, low_mv = sheet.tail or (0, _rests_low_mv(sheet))
    if result.full_by != "rest" and result.in_mah is not None and not channel.reads_volts_exactly():
        low_mv = 0 if sheet.tail else low_mv
        errors.append(_UNSEEN_CHARGER)
    low_mah = divide(counted_mah * low_mv * _PER_10_MV, 10_000 - low_mv * _PER_10_MV)
    errors.append(tail_mah * 10 * (_TAIL_PERCENT + channel.sample.noise_ma // 5) // max(1, counted_mah))
    errors.append(low_mv * _PER_10_MV * _VOLTAGE_PERCENT // 1000)
    if sheet.from_dc is not None:
        errors.append(max(0, ROOM_DC - sheet.from_dc) * _PER_10_DC // 10)
        if sheet.from_dc < COOL_DC:
            result.remark("cold_cell")
    if sheet.from_mv - channel.bms.reads_high_mv > OVERFULL_MV:
        result.remark("overfull")
    errors.append(_CUT_SHORT * ("at_least" in result.remarks))
    result.missing_mah = tail_mah + low_mah
    mah = max(0, counted_mah + result.missing_mah)
    return mah, max(1, round(mah * sum(error * error for error in errors) ** 0.5 / 1000))


def _rests_low_mv(sheet: Worksheet) -> int:
    """Where no tail was seen: how far the cell rested under one that is full. It may be negative."""
    mohm = (sheet.result.mohm or USUAL_MOHM) * _SLOW_PERCENT // 100
    full_mv = CHARGER_MV - FULL_MA * mohm // 1000 + sheet.channel.bms.reads_high_mv
    return full_mv - sheet.from_mv if sheet.from_mv else 0  # a run that an earlier release began has none
