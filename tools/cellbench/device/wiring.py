"""Checks that what a profile describes can work on its chip, and names the mistake if not."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

Wiring = dict[str, Any]

_CELL_V, _PANEL_V = 4.4, 22.0  # the most that must be readable
_HALL_V_PER_A = {5: 0.185, 20: 0.100, 30: 0.066}
_SHUNT_V = {"ina219": 0.32, "ina226": 0.08192}
_ADDRESSES = {
    "ina219": range(64, 80),
    "ina226": range(64, 80),
    "ads1115": range(72, 76),
    "max17043": range(54, 55),
}
_ADC_PARTS = ("divider", "acs712", "lm35", "ntc", "mux")
_OUTPUTS = ("load", "charger", "source", "balance", "aux_power", "led", "light", "buzzer")
_INDICATORS = ("led", "light", "buzzer")


@dataclass(frozen=True)
class Chip:
    pins: frozenset[int]
    adc_pins: frozenset[int]
    adc_v: tuple[float, float]
    high_at_boot: frozenset[int] = frozenset()
    input_only: frozenset[int] = frozenset()
    console: frozenset[int] = frozenset()
    must_be_high_at_boot: frozenset[int] = frozenset()
    uarts: int = 2
    waking_pins: frozenset[int] | None = None  # those that can end a light sleep, if not all


CHIPS = {
    "rp2040": Chip(frozenset([*range(23), 24, 25, 26, 27, 28]), frozenset((26, 27, 28)), (0.0, 3.25)),
    # Pins 6 to 11 are the flash's. ADC2 is left out, since the radio takes it.
    "esp32": Chip(
        frozenset([*range(6), *range(12, 20), 21, 22, 23, 25, 26, 27, *range(32, 40)]),
        frozenset(range(32, 40)),
        (0.15, 2.45),
        frozenset((0, 1, 3, 5, 14, 15)),
        frozenset(range(34, 40)),
        console=frozenset((1, 3)),
        uarts=3,
        waking_pins=frozenset((0, 2, 4, *range(12, 16), 25, 26, 27, *range(32, 40))),
    ),
    # Pins 26 to 37 are the flash's and the extra RAM's. Both ADCs go higher than the firmware believes them.
    "esp32s3": Chip(
        frozenset([*range(22), *range(38, 49)]),
        frozenset(range(1, 11)),
        (0.15, 2.45),
        frozenset((0, 18, 39)),
        console=frozenset((19, 20, 43, 44)),
        must_be_high_at_boot=frozenset((0,)),
        uarts=3,
        waking_pins=frozenset(range(22)),
    ),
    "esp32c3": Chip(
        frozenset([*range(11), *range(18, 22)]),
        frozenset(range(5)),
        (0.15, 2.45),
        frozenset((2, 6, 8, 9)),
        console=frozenset(range(18, 22)),
        must_be_high_at_boot=frozenset((2, 9)),
        waking_pins=frozenset(),
    ),
}


def parts(profile: Wiring) -> Iterator[tuple[str, str, Wiring]]:
    """Each part's place, role and wiring."""
    for role, wiring in profile.items():
        if isinstance(wiring, dict) and role != "settings":
            yield role, role, wiring
    for number, slot in enumerate(profile["slots"], 1):
        for role, wiring in slot.items():
            yield f"slot {number} {role}", role, wiring


def mistakes(profile: Wiring, settings: dict[str, int]) -> Iterator[str]:
    name = profile.get("chip", "rp2040")
    for where, role, wiring in parts(profile):
        for key, pin in wiring.items():
            if key.endswith("pin"):
                yield from (f"{where}: pin {pin} {why}" for why in _pin_mistakes(name, role, wiring, key))
        yield from (f"{where}: {why}" for why in _range_mistakes(name, role, wiring, settings))
    pwm = [
        part["pwm_pin"] if "pwm_pin" in part else part["pin"]
        for _, role, part in parts(profile)
        if "pwm_pin" in part or role == "charge_rate"
    ]
    if name == "rp2040" and len({pin % 16 for pin in pwm}) < len(pwm):
        yield "two PWM pins are 16 apart, and on a Pico such pins give the same level. Move one"
    if "ble" in profile and name == "rp2040" and "usb_sense" in profile:
        yield "usb_sense: on a Pico W, pin 24 belongs to the radio"
    waking = CHIPS[name].waking_pins
    if "panel" in profile["slots"][0] and "button" in profile and waking is not None:
        if profile["button"]["pin"] not in waking:
            cure = f"Use one of {', '.join(map(str, sorted(waking)))}" if waking else "Leave the button out"
            yield f"button: pin {profile['button']['pin']} cannot wake an {name.upper()} from sleep. {cure}"


def _pin_mistakes(name: str, role: str, wiring: Wiring, key: str) -> Iterator[str]:
    chip, pin = CHIPS[name], wiring[key]
    analog = key == "pin" and wiring.get("part", role) in _ADC_PARTS
    if pin not in chip.pins or name == "rp2040" and pin == 24 and role != "usb_sense":
        yield f"is not free on an {name.upper()} board"
    elif analog and pin not in chip.adc_pins:
        yield f"has no usable ADC. Use one of {', '.join(map(str, sorted(chip.adc_pins)))}"
    elif role in _OUTPUTS and role not in _INDICATORS and pin in chip.high_at_boot:
        yield "goes high at boot, which would move the switch"
    elif pin in chip.input_only and not analog and key != "rx_pin" and role != "usb_sense":
        yield "is an input with no pull-up, and cannot do this"
    elif pin in chip.console:
        yield "is the USB console's"
    elif name == "esp32" and pin == 12 and wiring.get("active_high") is not True and role not in _INDICATORS:
        yield "must be low at boot, or the ESP32 will not start"
    elif pin in chip.must_be_high_at_boot and (analog or role in _INDICATORS):
        yield "must be high at boot, or the chip may not start"
    elif name == "rp2040" and role == "i2c" and pin % 4 != 2 * wiring["id"] + (key == "scl_pin"):
        yield f"cannot be {key[:3].upper()} of I2C{wiring['id']}"
    elif (
        name == "rp2040"
        and role == "hc05"
        and (pin % 4 != (key == "rx_pin") or (pin + 4) // 8 % 2 != wiring["uart"])
    ):
        yield f"cannot be {key[:2].upper()} of UART{wiring['uart']}"
    elif name != "rp2040" and role == "hc05" and not 0 < wiring["uart"] < chip.uarts:
        yield f"is on UART{wiring['uart']}, which is the USB console's or does not exist. Use uart 1"


def _range_mistakes(name: str, role: str, wiring: Wiring, settings: dict[str, int]) -> Iterator[str]:
    part, (lowest_v, highest_v) = wiring.get("part", ""), CHIPS[name].adc_v
    charge_a, load_a = settings["charge_max_ma"] / 1000, settings["discharge_max_ma"] / 1000
    if part in _ADDRESSES and wiring["address"] not in _ADDRESSES[part]:
        yield f"an {part.upper()} has an address from {_ADDRESSES[part][0]} to {_ADDRESSES[part][-1]}"
    if part in ("divider", "acs712"):
        top_v = _PANEL_V if role == "panel" else _CELL_V
        if part == "acs712":
            top_v = 2.625 + charge_a * _HALL_V_PER_A[wiring["range_a"]]  # on a rail 5 % high
        yield from _divider(wiring, top_v, highest_v)
    for count, tap in enumerate(wiring.get("taps", ()), 1):
        yield from (f"tap {count}: {why}" for why in _divider(tap, count * _CELL_V, 3.3))
    if (
        role == "current"
        and part in _SHUNT_V
        and _SHUNT_V[part] / wiring["shunt_uohm"] * 1e6 < max(charge_a, load_a)
    ):
        reads_a = _SHUNT_V[part] / wiring["shunt_uohm"] * 1e6
        yield f"this shunt reads only {reads_a:.2f} A, under the over-current limit. Use a smaller one"
    if part.startswith("lm35") and lowest_v:
        yield "this ADC cannot tell an unplugged LM35 from a cool one. Use an ntc"
    if "beta" in wiring:
        for celsius in (0, 60):
            ohm = wiring["ohm_at_25c"] * math.exp(wiring["beta"] * (1 / (celsius + 273.15) - 1 / 298.15))
            volts = 3.3 * ohm / (ohm + wiring["top_ohm"])
            if not lowest_v <= volts <= highest_v:
                yield f"at {celsius} C it gives {volts:.2f} V, outside the input's range. Change top_ohm"
    if "resistor_mohm" in wiring and 4200 / wiring["resistor_mohm"] > load_a:
        yield f"this resistor draws more than discharge_max_ma, {settings['discharge_max_ma']}"


def _divider(wiring: Wiring, top_v: float, highest_v: float) -> Iterator[str]:
    volts = top_v * wiring["bottom_ohm"] / (wiring["top_ohm"] + wiring["bottom_ohm"])
    if volts > highest_v:
        yield f"the divider gives {volts:.2f} V, over the input's {highest_v} V. Raise top_ohm"
