"""Builds a slot from its wiring. A part's module is imported only if that part is fitted."""

import sys

from firmware.hal import adc
from firmware.hal.mosfet import Mosfet
from firmware.hal.sensors import Sensors
from firmware.hal.slot import Slot
from firmware.hal.switches import Switches
from firmware.policy.sample import CHARGE, LOAD, SOURCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.hal.i2c import Bus

# The Pico's reference is about 30 mV low, so until calibration a full cell reads 38 mV high.
# The over-voltage limit allows for most of that, or a sound charger would often trip it.
_PICO_READS_HIGH_MV = 30


def part(module: str) -> "Any":
    """The class that a module of the HAL is named after."""
    __import__("firmware.hal." + module)
    return getattr(sys.modules["firmware.hal." + module], module[0].upper() + module[1:])


def _chip(wiring: dict, i2c: "Bus | None") -> "Any":
    driver = getattr(__import__(wiring["part"]), wiring["part"].upper())
    return driver(i2c, *[wiring[key] for key in ("address", "shunt_uohm") if key in wiring])


def sensors(wiring: dict, i2c: "Bus | None", mux: "Any" = None) -> Sensors:
    voltage, current, temperature = wiring["voltage"], wiring.get("current"), wiring.get("temperature")
    if "taps" in voltage:
        meter = part("taps")(voltage, i2c)
    else:
        meter = _chip(voltage, i2c) if "address" in voltage else adc.Divider(voltage)
    made = Sensors(meter.read_uv)
    made.taps_mv = getattr(meter, "mv", [])
    made.chip_percent = getattr(meter, "percent", None)
    if current:
        ammeter = (
            meter
            if current == voltage
            else _chip(current, i2c)
            if "address" in current
            else part("acs712")(current)
        )
        made.current_ma = ammeter.read_ma
    if temperature and temperature["part"] == "ntc":
        made.temp_dc = part("ntc")(temperature).read_dc
    elif temperature and "channel" in temperature:
        from firmware.hal.mux import Input

        made.temp_dc = part("lm35")(Input(mux, temperature["channel"])).read_dc
    elif temperature:
        made.temp_dc = part("lm35")(adc.direct(temperature["pin"])).read_dc
    if "panel" in wiring:
        made.panel_uv = adc.Divider(wiring["panel"]).read_uv
    if "charger_status" in wiring:
        made.charger_status = part("tp4056")(wiring["charger_status"]).read
    return made


def slot(wiring: dict, i2c: "Bus | None", mux: "Any") -> Slot:
    load = wiring["load"]
    switches = {CHARGE: Mosfet(wiring["charger"]), LOAD: part(load["part"].replace("lamp", "mosfet"))(load)}
    if "source" in wiring:
        switches[SOURCE] = Mosfet(wiring["source"])
    made = Slot(Switches(switches), sensors(wiring, i2c, mux))
    made.resistor_mohm = load.get("resistor_mohm", 0)
    made.sink_ma = load.get("max_ma", 0)
    made.set_sink_ma = getattr(switches[LOAD], "set_ma", None)
    made.charger_ma = wiring["charger"].get("current_ma", 0)
    made.has_source = "source" in wiring
    made.shunt_uohm = wiring.get("current", {}).get("shunt_uohm", 0)
    made.fine_voltage = wiring["voltage"]["part"] == "ina226"
    if wiring["voltage"]["part"] == "divider" and sys.platform == "rp2":
        made.reads_high_mv = _PICO_READS_HIGH_MV
    return made
