"""Turns multimeter readings into a slot's corrections."""

from firmware.bench.tester import Tester
from firmware.channel.calibration import TAP_GAINS, UNITY, gain
from firmware.channel.channel import Channel
from firmware.channel.mean import Mean
from firmware.channel.meter import RAW_SAMPLES
from firmware.hal.sample import CHARGE, LOAD, NO_CELL_MV, OPEN
from firmware.storage.config import Config
from firmware.tables.reasons import Refused
from firmware.text.numbers import divide, fixed

_LEAST_MA = 300  # under this, noise would spoil a gain
_METER_MOHM = 10  # a lead of next to nothing may seem to have this much less
_SURELY_THOUSANDTHS = 50  # no reading has this many volts, amps or ohms


def enter(config: Config, tester: Tester, what: str, reading: int) -> dict[str, int]:
    """Take one reading, or one value from a backup. Returns what changed."""
    tester.need_calibration_free()
    channel = tester.channel
    if what.lower() in channel.calibration.values:
        changes = {what.lower(): reading}
    else:
        changes = _from_a_reading(channel, what, reading)
    config.change_calibration(channel, dict(channel.calibration.measured, **changes) if changes else {})
    if channel.holder.cell:  # until the load has been measured, it may disagree with the current sensor
        channel.holder.cell.calibrating = not ("load_mohm" in changes or "sink_gain" in changes)
    return changes


def _from_a_reading(channel: Channel, what: str, reading: int) -> dict[str, int]:
    _, unit, places, _, work_out = [entry for entry in ENTRIES if entry[0] == what][0]
    if places == 3 and abs(reading) >= _SURELY_THOUSANDTHS * 1000:
        typed = reading // 1000
        raise ValueError(f"implausible: {typed} looks like milli{unit}. Give {unit}: {fixed(typed, 3)}")
    if unit != "ohms" and what != "RESET" and channel.bms.fault.startswith("sensor_"):
        raise Refused(channel.bms.fault)
    changes = work_out(channel, reading)
    for name, value in changes.items():
        lowest, highest = channel.calibration.bounds(name)
        if not lowest <= value <= highest:
            why = _disagreement(name, value, abs(reading) if places == 3 else reading, unit)
            raise ValueError("implausible: " + why + ". Check the meter and the wiring")
    return changes


def _disagreement(name: str, value: int, reading: int, unit: str) -> str:
    """In the meter's units: what a correction that is out of bounds says about the bench."""
    if name == "zero_ma":
        return f"the board reads {fixed(value, 3)} amps with no current"
    if name == "coil_ma":
        return f"{fixed(reading, 3)} amps, but the current sensor reads {fixed(reading - value, 3)}"
    if name in ("load_mohm", "lead_mohm"):
        return f"the {'load' if name == 'load_mohm' else 'holder'} would have {fixed(value, 3)} ohms"
    if name == "temp_offset_dc":
        return f"{fixed(reading, 1)} C, but the board reads {fixed(reading - value, 1)}"
    own = f" {fixed(divide(reading * UNITY, value), 3)}" if value else " more"
    return f"{fixed(reading, 3)} {unit}, but the board reads" + own


def usage() -> list[str]:
    return [f"CAL {name}{' <' + unit + '>' if unit else ''}: {how}" for name, unit, _, how, _ in ENTRIES]


def _steady(mean: Mean) -> int:
    if mean.count < RAW_SAMPLES:
        raise ValueError("the reading is still settling: try again in 10 s")
    return mean.value


def _cell_mv(channel: Channel) -> int:
    if channel.sample.mv < NO_CELL_MV:
        raise ValueError("put a cell in first")
    return _steady(channel.meter.raw_mv)


def _load_mv(channel: Channel) -> int:
    if channel.bms.switch != LOAD:
        raise ValueError("send DISCHARGE first")
    return divide(_cell_mv(channel) * channel.calibration.values["volt_gain"], UNITY)


def _need_idle(channel: Channel) -> None:
    if channel.bms.switch != OPEN or channel.bms.cause.endswith("_stuck") or channel.bms.switch_ms < 1000:
        raise ValueError("no current may flow: send OFF first")


def _volt(channel: Channel, mv: int) -> dict:
    if channel.meter.taps_mv:
        raise ValueError("a pack is calibrated tap by tap: see HELP CAL")
    _need_idle(channel)
    return {"volt_gain": gain(mv, _cell_mv(channel))}


def _tap(channel: Channel, mv: int) -> dict:
    """The reading itself tells which tap it is."""
    _need_idle(channel)
    if not channel.meter.taps_mv:
        raise ValueError("this board has no taps: use CAL VOLT")
    name, tap_mv = _nearest_tap(channel, mv)
    return {name: gain(mv, tap_mv)}


def _nearest_tap(channel: Channel, mv: int) -> tuple[str, int]:
    """The name of its gain, and what it reads without that."""
    return min(zip(TAP_GAINS, channel.meter.taps_mv), key=lambda tap: abs(tap[1] - mv))


def _temp(channel: Channel, dc: int) -> dict:
    if channel.sample.temp_dc is None:
        raise ValueError("there is no temperature reading to correct: run SELFTEST")
    return {"temp_offset_dc": dc - _steady(channel.meter.raw_dc)}


def _zero(channel: Channel, _: int) -> dict:
    _need_idle(channel)
    if channel.sample.sensor_ma is None:
        raise ValueError("there is no current reading to correct: run SELFTEST")
    return {"zero_ma": _steady(channel.meter.raw_ma)}


def _amps(channel: Channel, ma: int) -> dict:
    meter, switch = channel.meter, channel.bms.switch
    if switch == OPEN:
        raise ValueError("send DISCHARGE or CHARGE first")
    if abs(ma) < _LEAST_MA:
        raise ValueError("at least 0.3 A must flow: use a fuller cell, or check the load")
    changes = {}
    if switch == LOAD and channel.slot.resistor_mohm:
        changes["load_mohm"] = divide(_load_mv(channel) * 1000, abs(ma))
    if switch == LOAD and channel.slot.sink_ma:
        changes["sink_gain"] = gain(ma, channel.load.set_to_ma)
    elif "load_mohm" in changes and channel.slot.current_sensor.coil_ma:
        changes["coil_ma"] = _steady(meter.raw_ma) - meter.zero_ma.value + abs(ma)
        changes["zero_ma"] = meter.zero_ma.value  # it tells the supply at which that holds
    # A Hall sensor is set on charge only: the relay's coil shifts it on the load.
    if switch == CHARGE or channel.slot.current_sensor.is_exact or not channel.slot.resistor_mohm:
        if channel.sample.sensor_ma is None:
            raise ValueError("there is no current reading to correct: run SELFTEST")
        changes["amp_gain"] = gain(ma, _steady(meter.raw_ma) - meter.zero_ma.value)
    return changes


def _load(_: Channel, mohm: int) -> dict:
    return {"load_mohm": mohm}


def _lead(channel: Channel, cell_mv: int) -> dict:
    read_mv = _load_mv(channel)
    if channel.meter.taps_mv:  # the lowest tap is the one that a meter reads most finely
        name, tap_mv = _nearest_tap(channel, cell_mv)
        read_mv = divide(tap_mv * channel.calibration.values[name], UNITY)
    mohm = divide((cell_mv - read_mv) * 1000, max(1, -channel.sample.smooth_ma))
    return {"lead_mohm": 0 if -_METER_MOHM <= mohm < 0 else mohm}


def _reset(_channel: Channel, _: int) -> dict:
    return {}


# name, unit, decimal places, how, what it changes
ENTRIES = (
    ("VOLT", "volts", 3, "idle, meter on the cell", _volt),
    ("TAP", "volts", 3, "solar, after OFF: from the pack's minus to each tap in turn", _tap),
    ("TEMP", "C", 1, "the room, with a cool cell", _temp),
    ("ZERO", "", 0, "idle", _zero),
    ("AMPS", "amps", 3, "meter in series with the cell, in DISCHARGE and again in CHARGE", _amps),
    ("LOAD", "ohms", 3, "in place of AMPS in DISCHARGE: resistor, wires and contacts", _load),
    ("LEAD", "volts", 3, "in DISCHARGE, meter on the cell's own ends; in a pack, cell 1's", _lead),
    ("RESET", "", 0, "back to nominal values", _reset),
)
