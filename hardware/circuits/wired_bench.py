"""The testers that are wired by hand from modules: the benches, the lab and the rack."""

from hardware import stock
from hardware.circuits import wired
from hardware.circuits.common import Builder, Wiring
from hardware.netlist import Circuit

_HOLDER_FUSE = "blade, with an in-line holder"


def circuit(profile: Wiring) -> Circuit:
    b, slots = wired.builder(profile), profile["slots"]
    is_rack = len(slots) > 1
    _power(b, is_rack)
    for number, slot in enumerate(slots, 1):
        b.slot = number * is_rack
        _slot(b, slot)
    b.slot = 0
    with b.additions():
        b.block("Alarm for a reversed cell", "The cell itself sounds it, with no supply and no firmware.")
        b.add("reversal's buzzer", stock.PIEZO, "GND", "REVERSED")
    if "mux" in profile:
        _multiplexer(b, profile["mux"], len(slots))
    wired.panel(b, profile, "5V")
    if "buzzer" not in profile:
        with b.additions():
            b.block("Buzzer", "No pin is free, so it sounds whenever the alarm light is lit.")
            b.r("buzzer, drive", 4700, "ALARM", "BUZZER_BASE")
            b.add("buzzer, driver", stock.BC547, B="BUZZER_BASE", E="GND", C="BUZZER")
            b.add("buzzer", stock.PIEZO, "5V", "BUZZER")
    b.controller(profile.get("chip", "rp2040"))
    return b


def _power(b: Builder, is_rack: bool) -> None:
    amps, number = ("10", "LRS-50-5") if is_rack else ("2", "GST18E05-P1J")
    star = "the supply's − terminal" if is_rack else "the holder's − tag"
    b.block("Power", f"Every GND has its own wire to {star}. Never chain them.")
    supply = stock.module("supply", "5 V supply", f"{amps} A or more", "Mean Well", number, "*P *N")
    b.add("supply", supply, "INPUT" if is_rack else "5V", "GND")
    if is_rack:
        with b.additions():
            b.add(
                "supply's fuse", stock.fuse("10 A", "0287010.PXCN", _HOLDER_FUSE, milliohms=8), "INPUT", "5V"
            )
    b.add("controller's diode", stock.D1N5817, "5V", "VSYS")


def _slot(b: Builder, slot: Wiring) -> None:
    holder, fused, cell, bat, sense, lit = b.own("HOLDER", "FUSED", "CELL", "BAT", "SENSE", "WRONG_WAY")
    minus = b.own("MINUS")[0] if b.slot else "GND"
    voltage, amps = slot["voltage"], 4 if "source" in slot else 3
    b.block("The cell", "The fuse goes right at the holder.")
    b.add("fuse", stock.fuse(f"{amps} A", f"028700{amps}.PXCN", _HOLDER_FUSE, milliohms=30), fused, holder)
    b.add("holder", b.fitted(stock.HOLDER), holder, minus)
    if b.slot:
        b.add("ground wire", stock.WIRE, minus, "GND")
    with b.additions():
        has_sense = voltage["part"] != "ina219"  # which reads the voltage at its shunt
        b.block(
            "Guard against a reversed cell",
            "Cut the wire after the fuse, and put this in."
            + " Solder the sense wire's resistor to the holder's + tag." * has_sense,
        )
        b.reversal_guard(minus, has_sense)
        b.r("reversal's light, resistor", 1000, minus, lit)
        b.add("reversal's light", b.fitted(stock.LED), lit, fused)
        b.add("reversal's diode", stock.BAT85, "REVERSED", fused)
        if voltage["part"] != "divider":
            b.r("empty holder's pull-down", 100_000, cell, minus)
    if voltage["part"] == "divider":
        b.block("Voltage", "Fed by the sense wire, so that the fuse is not measured.")
        b.divider("voltage", voltage, sense, volts := b.signal(voltage["pin"], "VOLTS"))
        b.c("voltage, filter", "100 nF", volts, b.quiet_ground)
    wired.current(b, slot["current"], "5V", minus, sense)
    wired.temperature(b, slot["temperature"])
    for role in ("charger", "source"):
        if role in slot:
            _charger(b, role, slot if role == "charger" else {role: slot[role]}, minus)
    if "charge_rate" in slot:
        _throttle(b, slot["charge_rate"], minus)
    {"relay": _relay, "mosfet": _mosfet, "sink": _sink}[slot["load"]["part"]](b, slot["load"], bat, minus)


def _charger(b: Builder, role: str, its_parts: Wiring, minus: str) -> None:
    wiring, status = its_parts[role], its_parts.get("charger_status", {})
    prog = {"PROG": b.own("PROG")[0]} if "charge_rate" in its_parts else {}
    ma, name = wiring["current_ma"], "CHARGE" if role == "charger" else "SOURCE"
    job, fed = "charger" if role == "charger" else "small charger", b.own(f"{name}_5V")[0]
    b.block(f"Switch of the {job}", "It is off while the pin floats.")
    b.high_side(f"{job}'s switch", b.signal(wiring["pin"], name), "5V", fed, stock.CJ2301)
    note = "Never use its USB socket: that bypasses the switch."
    if ma != 1000:
        note += f" Change its PROG resistor to {stock.ohms(1.2e6 / ma)}."
    if status:
        note += " CHRG and STDBY are optional, and have no terminals: solder to the chip's pins 7 and 6."
    b.block(f"The {job}, {ma} mA", note)
    its_pins, rating = "+VCC +GND BAT ?CHRG ?STDBY" + " PROG" * bool(prog), "a module with no protection chip"
    kind = stock.module(
        "tp4056", "TP4056", rating, "Top Power", "TP4056-42-ESOP8, on any module", its_pins, ma / 1000
    )
    pins = {key[:-4].upper(): pin for key, pin in status.items() if key.endswith("_pin")}
    b.add(
        job,
        kind,
        fed,
        minus,
        b.own("BAT")[0],
        heavy="VCC GND BAT",
        **{each: f"{each}_OUT" for each in pins} | prog,
    )
    for each, pin in pins.items():
        b.add(f"{each}'s diode", stock.BAT85, b.signal(pin, each), f"{each}_OUT")


def _throttle(b: Builder, wiring: Wiring, minus: str) -> None:
    level, feed, prog = b.own("RATE_LEVEL", "RATE_FEED", "PROG")
    with b.additions():
        b.block("The charger's throttle", "PROG is the chip's pin 2. Leave the module's own resistor on it.")
        b.r("throttle, filter's resistor", 1000, b.signal(wiring["pin"], "RATE"), level)
        b.c("throttle, filter", "1 µF", level, minus)
        b.add("throttle's diode", stock.D1N4148, level, feed)
        b.r("throttle, feed", 820, feed, prog)


def _resistor(b: Builder, wiring: Wiring, one: str, other: str) -> None:
    b.add("load", stock.power_resistor(wiring["resistor_mohm"] / 1000, 10), one, other, heavy="all")


def _relay(b: Builder, wiring: Wiring, bat: str, minus: str) -> None:
    b.block("Load", "The resistor gets very hot. Put it on metal, far from the cell.")
    signal = b.signal(wiring["pin"], "LOAD")
    b.add("load's switch", stock.RELAY, signal, "5V", "GND", bat, "HEATER", heavy="COM NO")
    _resistor(b, wiring, "HEATER", minus)
    b.r("load's switch, pull-down", 10_000, signal, "GND")


def _mosfet(b: Builder, wiring: Wiring, bat: str, minus: str) -> None:
    b.block("Load", "The resistor gets very hot.")
    gate, drain = b.own("LOAD_GATE", "HEATER")
    b.driven("load's switch", b.signal(wiring["pin"], "LOAD"), gate, 100)
    _resistor(b, wiring, bat, drain)
    b.add("load's switch", b.fitted(stock.AO3400A), G=gate, S=minus, D=drain, heavy="S D")


def _sink(b: Builder, wiring: Wiring, bat: str, minus: str) -> None:
    b.block("The sink's level: 0 to 0.3 V")
    b.r("level, top", 100_000, b.signal(wiring["pwm_pin"], "PWM"), "LEVEL")
    b.r("level, bottom", 10_000, "LEVEL", minus)
    b.c("level, filter", "1 µF", "LEVEL", minus)
    b.block("The sink's amplifier", "The pin is its supply: with that low, the sink is off.")
    signal = b.signal(wiring["pin"], "LOAD")
    b.add("amplifier", stock.MCP6001, "LEVEL", "FEEDBACK", "AMPLIFIED", signal, minus)
    b.r("amplifier, pull-down", 10_000, signal, "GND")
    with b.additions():
        b.c("amplifier, decoupling", "100 nF", signal, minus)
        b.c("compensation, capacitor", "2.2 nF", "AMPLIFIED", "FEEDBACK")
        b.r("compensation, resistor", 4700, "FEEDBACK", "DRAWN")
    b.block("The sink's transistor", "It gives off up to 10 W.")
    b.driven("load's switch", "AMPLIFIED", "LOAD_GATE", 470)
    b.add("load's switch", stock.IRLZ44N, G="LOAD_GATE", S="DRAWN", D=bat, heavy="S D")
    b.add("load", stock.power_resistor(0.3 / (wiring["full_ma"] / 1000), 2), "DRAWN", minus, heavy="all")


def _multiplexer(b: Builder, wiring: Wiring, count: int) -> None:
    b.block("The thermometers' multiplexer")
    inputs = {f"Y{index}": f"TEMP_{index + 1}" for index in range(count)}
    selects = {f"S{bit}": b.signal(wiring[f"s{bit}_pin"], f"SELECT{bit}") for bit in range(3)}
    grounds = dict.fromkeys(("E", "VEE", "GND"), b.quiet_ground)
    b.add(
        "multiplexer",
        stock.HC4051_DIP,
        heavy="",
        Z=b.signal(wiring["pin"], "TEMP"),
        VCC="3V3",
        **inputs | selects | grounds,
    )
