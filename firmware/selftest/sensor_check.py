"""Whether a slot's sensors read as they should with the switches open, and if not, the likely mistake."""

from firmware.hal.adc import reader_uv
from firmware.tables.lithium import DEEP_MV

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from firmware.bench.report import Report
    from firmware.channel.channel import Channel

_SILENT = "No reading. Check its supply and its output wire."
_WILD = "It jumps about, or is stuck. Check its wires, ground and supply."
_TOO_HIGH_MV = 4400  # more than any cell
_TOO_WARM_DC = 450  # warmer than any room
_FAR_FROM_ZERO_MA = 2400  # more than any supply, or any stuck switch, would give
_NO_TAP_MV = 500  # less than even a dead group
# What a sound sensor gives, before its divider: a cell, a Hall sensor on 5 V +-5 %, an LM35 at 5 to 45 C.
_SOUND_MV = {"voltage": (2900, 4300), "current": (2375, 2625), "temperature": (50, 450), "panel": (0, 25_000)}
_NTC_PERCENT = (43, 450)  # of its resistance at 25 C: at 45 C, and at -10


def check(report: "Report", channel: "Channel", wiring: dict, first: "Iterable[None]") -> "Iterator[None]":
    """As part of the self-test's step, once `first` has had its samples."""
    yield from first
    _swapped(report, channel, wiring)
    _taps(report, channel.meter.taps_mv)
    _voltage(report, channel)
    sample, sensors, cause = channel.sample, channel.slot.sensors, channel.bms.cause
    if sensors.temp_dc:
        _temperature(report, channel)
    if sensors.current_ma and sample.raw_ma is None:
        report.note("current", _SILENT, "current", "aux_power")
    elif sensors.current_ma and cause == "sensor_current":
        report.note("current", _WILD, "current", "aux_power")
    elif channel.slot.current_sensor.zero_drifts and abs(sample.raw_ma or 0) > _FAR_FROM_ZERO_MA:
        report.note("current", "Far from its zero. Check its wires and its two resistors.")


def _voltage(report: "Report", channel: "Channel") -> None:
    sample, cause = channel.sample, channel.bms.cause
    if sample.failed == "sensor_voltage" or sample.high_mv > _TOO_HIGH_MV and cause != "sensor_voltage":
        report.note("voltage", "Too high, or silent. Check the divider's ground, or the chip.")
    elif cause == "sensor_voltage":
        report.note("voltage", _WILD)
    elif sample.failed == "reversed":
        report.note("holder", "The cell is in backwards. Turn it round.", "reversed")
    elif channel.holder.is_empty(sample.low_mv):
        if not report.has("voltage"):
            report.add(
                "voltage", "skipped", "It reads no cell. If one is in, check its direction and the wire."
            )
    elif sample.low_mv < DEEP_MV:
        report.note("voltage", f"Only {sample.low_mv} mV. Check the wire, or try a good cell.")


def _temperature(report: "Report", channel: "Channel") -> None:
    dc = channel.sample.clean_dc
    if dc is None:
        report.note("temperature", _SILENT)
    elif channel.bms.cause == "sensor_temp":
        report.note("temperature", _WILD)
    elif dc > _TOO_WARM_DC:
        report.note("temperature", "Over 45 C. Is a wire off, or is it in backwards?")
    elif not report.has("temperature"):
        report.note("temperature", "")
        # A pin with no wire floats, and may read like any room.
        report.add("degrees", "look", f"It reads {dc // 10} C. A warm finger must raise that.", "temperature")


def _taps(report: "Report", taps_mv: list[int]) -> None:
    if report.has("voltage"):
        return
    for number, mv in enumerate(taps_mv, 1):
        if mv < _NO_TAP_MV:
            report.note("voltage", f"TAP{number} reads nothing. Check its wire.")
    for number in range(1, len(taps_mv)):
        if taps_mv[number - 1] > taps_mv[number] + _NO_TAP_MV:
            report.note("voltage", f"TAP{number} and TAP{number + 1} are swapped.")


def _swapped(report: "Report", channel: "Channel", wiring: dict) -> None:
    """One sensor's pin reads wrongly, and both would read rightly with their wires changed over."""
    names = [name for name in ("voltage", "current", "temperature", "panel") if "pin" in wiring.get(name, ())]
    mv = {name: _pin_mv(wiring[name]["pin"]) for name in names}
    for name in names:
        if _is_sound(name, wiring[name], mv[name]):
            continue
        for other in names:
            # A panel's pin may read anything, so it proves nothing.
            if other != "panel" and _is_sound(name, wiring[name], mv[other]):
                if _is_sound(other, wiring[other], mv[name]):
                    stuck = channel.bms.fault.endswith("_stuck")  # it may be that, after all
                    advice = (
                        "REMOVE THE CELL. These two are swapped, or a switch is stuck."
                        if stuck
                        else "These two are swapped."
                    )
                    report.note(name, advice, name, other)
                    report.explained += ["load", "charger"]
                    return


def _pin_mv(pin: int) -> int:
    uv = reader_uv(pin)(False)
    return 3300 if uv is None else uv // 1000


def _is_sound(name: str, wiring: dict, mv: int) -> bool:
    if wiring["part"] == "ntc":
        percent = wiring["top_ohm"] * mv // max(1, 3300 - mv) * 100 // wiring["ohm_at_25c"]
        return _NTC_PERCENT[0] <= percent <= _NTC_PERCENT[1]
    if "bottom_ohm" in wiring:
        mv = mv * (wiring["top_ohm"] + wiring["bottom_ohm"]) // wiring["bottom_ohm"]
    return _SOUND_MV[name][0] <= mv <= _SOUND_MV[name][1]
