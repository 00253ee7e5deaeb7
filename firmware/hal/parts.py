"""Builds a slot from its wiring. A part's module is imported only if that part is fitted."""

from firmware.hal.adc import Divider, reader_uv
from firmware.hal.current_sensor import CurrentSensor, Shunt
from firmware.hal.mosfet import Mosfet
from firmware.hal.sample import CHARGE, LOAD, SOURCE
from firmware.hal.sensors import Sensors, always_quick
from firmware.hal.slot import Slot
from firmware.hal.voltage_sensor import AdcDivider, FineVoltageSensor, VoltageSensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.i2c import Bus
    from firmware.hal.mux import Mux
    from firmware.hal.sensors import Reader
    from ina219 import INA219
    from ina226 import INA226

_GUARD_MOHM = 140  # the guard against a reversed cell, with its fuse and tracks


def slot(wiring: dict, i2c: "Bus | None", mux: "Mux | None") -> Slot:
    load, made = wiring["load"], Slot(sensors(wiring, i2c, mux))
    made.switches[CHARGE] = Mosfet(wiring["charger"])
    if load["part"] == "relay":
        from firmware.hal.relay import Relay

        made.switches[LOAD] = Relay(load)
    elif load["part"] == "sink":
        from firmware.hal.sink import Sink

        sink = made.switches[LOAD] = Sink(load)
        made.sink_ma, made.set_sink_ma = load["max_ma"], sink.set_ma
    else:
        made.switches[LOAD] = Mosfet(load)
    if "source" in wiring:
        made.switches[SOURCE] = Mosfet(wiring["source"])
    if "charge_rate" in wiring:
        from firmware.hal.throttle import Throttle

        made.set_throttle = Throttle(wiring["charge_rate"]).set_permille
    if "balance" in wiring:
        from firmware.hal.bleed import Bleed

        made.bleed = Bleed(wiring["balance"])
        # So its current is not in the tap wires, and a request that is not renewed lapses.
        made.sensors.before_reading = made.bleed.open
    made.resistor_mohm = load.get("resistor_mohm", 0)
    made.charger_ma = wiring["charger"].get("current_ma", 0)
    current = wiring.get("current", {})
    made.path_mohm = current.get("shunt_uohm", 0) // 1000 + _GUARD_MOHM * ("reversed" in wiring)
    made.current_sensor, made.voltage_sensor = _current_sensor(current), _voltage_sensor(wiring)
    return made


def _current_sensor(wiring: dict) -> CurrentSensor:
    if "range_a" in wiring:
        from firmware.hal.acs712 import HallSensor

        return HallSensor(wiring["range_a"])
    return Shunt(wiring["shunt_uohm"]) if wiring else CurrentSensor()


def _voltage_sensor(wiring: dict) -> VoltageSensor:
    part = wiring["voltage"]["part"]
    if part == "divider":
        return AdcDivider(wiring["charger"]["part"] == "tp4056")
    return FineVoltageSensor() if part == "ina226" else VoltageSensor()


def sensors(wiring: dict, i2c: "Bus | None", mux: "Mux | None" = None) -> Sensors:
    if i2c and wiring.get("current") == wiring["voltage"]:  # one chip, which reading the voltage checks
        chip = _ina(wiring["voltage"], i2c)
        made = Sensors(chip.read_uv)
        made.current_ma = always_quick(chip.read_ma)
    else:
        made = _with_voltmeter(wiring["voltage"], wiring.get("current", {}), i2c)
        made.current_ma = _ammeter(wiring["current"], i2c) if "current" in wiring else None
    made.bus = i2c
    if "temperature" in wiring:
        made.temp_dc = thermometer(wiring["temperature"], mux)
    if "panel" in wiring:
        made.panel_uv = Divider(wiring["panel"]).read_uv
    if "charger_status" in wiring:
        from firmware.hal.tp4056 import Tp4056

        made.charger_status = Tp4056(wiring["charger_status"]).read
    if "reversed" in wiring:
        from firmware.hal.polarity import Polarity

        made.is_reversed = Polarity(wiring["reversed"]).is_reversed
    return made


def _with_voltmeter(wiring: dict, ammeter: dict, i2c: "Bus | None") -> Sensors:
    if wiring["part"] == "divider":
        return Sensors(Divider(wiring).read_uv)
    assert i2c  # the profile has been checked
    if wiring["part"] == "ads1115":
        from firmware.hal.taps import Taps

        taps = Taps(wiring, i2c, _ina(ammeter, i2c) if "shunt_uohm" in ammeter else None)
        made = Sensors(taps.read_uv)
        made.taps_mv = taps.mv
        return made
    if wiring["part"] == "max17043":
        from max17043 import MAX17043

        chip = MAX17043(i2c, wiring["address"])  # type: ignore[arg-type]
        made = Sensors(chip.read_uv)
        made.chip_percent = chip.percent
        return made
    return Sensors(_ina(wiring, i2c).read_uv)


def _ammeter(wiring: dict, i2c: "Bus | None") -> "Reader":
    if wiring["part"] == "acs712":
        from firmware.hal.acs712 import Acs712

        return Acs712(wiring).read_ma
    assert i2c
    return _ina(wiring, i2c).read_ma


def _ina(wiring: dict, i2c: "Bus") -> "INA219 | INA226":
    arguments = i2c, wiring["address"], wiring["shunt_uohm"]
    if wiring["part"] == "ina219":
        from ina219 import INA219

        return INA219(*arguments)  # type: ignore[arg-type]
    from ina226 import INA226

    return INA226(*arguments)  # type: ignore[arg-type]


def thermometer(wiring: dict, mux: "Mux | None") -> "Reader":
    if "channel" in wiring:
        from firmware.hal.mux import Input

        assert mux
        read_uv: Reader = Input(mux, wiring["channel"]).read_uv
    else:
        read_uv = reader_uv(wiring["pin"])
    if "beta" in wiring:
        from firmware.hal.ntc import Ntc

        return Ntc(wiring, read_uv).read_dc
    from firmware.hal.lm35 import Lm35

    return Lm35(read_uv).read_dc
