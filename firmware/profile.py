"""Reads and checks a board profile: the data that says what is wired where."""

import json

VERSION = 1

# A field is a type, a range of whole numbers, or a list of choices.
_PIN = range(30)
_ADC_PIN = range(26, 30)
_ADDRESS = range(8, 120)
_DIVIDER = {"pin": _ADC_PIN, "top_ohm": range(10_000_000), "bottom_ohm": range(1, 10_000_000)}
_SWITCH = {"pin": _PIN, "active_high": bool}
_LOAD = dict(_SWITCH, resistor_mohm=range(1500, 100_000))
_INA = {"address": _ADDRESS, "shunt_uohm": range(500, 1_000_001)}

_BOARD: dict = {
    "i2c": {"id": range(2), "sda_pin": _PIN, "scl_pin": _PIN},
    "oled": {"address": _ADDRESS},
    "hc05": {"uart": range(2), "tx_pin": _PIN, "rx_pin": _PIN, "baud": range(1200, 115_201)},
    "button": {"pin": _PIN},
    "led": {"pin": _PIN},
    "buzzer": {"pin": _PIN},
}
_SLOT: dict = {
    "voltage": {"divider": _DIVIDER, "ina219": _INA, "ina226": _INA},
    "current": {"acs712": dict(_DIVIDER, range_a=[5, 20, 30]), "ina219": _INA, "ina226": _INA},
    "temperature": {"lm35": {"pin": _ADC_PIN}},
    "load": {"relay": _LOAD, "mosfet": _LOAD},
    "charger": {"tp4056": dict(_SWITCH, current_ma=range(100, 1201))},
    "charger_status": {"tp4056": {"chrg_pin": _PIN, "stdby_pin": _PIN}},
}


def load(path: str) -> dict:
    """The checked profile. Raises ValueError naming the mistake."""
    try:
        with open(path) as file:
            profile = json.load(file)
    except OSError:
        raise ValueError(path + " is missing") from None
    except ValueError:
        raise ValueError(path + " is not valid JSON") from None
    try:
        check(profile)
    except ValueError as error:
        raise ValueError(path + ": " + str(error)) from None
    return profile


def check(profile: dict) -> None:
    _check_keys("the profile", profile, ["version", "name", "slots"], list(_BOARD))
    if profile["version"] != VERSION:
        raise ValueError(f"version must be {VERSION}")
    name, slots = profile["name"], profile["slots"]
    if not isinstance(name, str) or not name or not all(" " < c <= "~" for c in name):
        raise ValueError("name must be one word in ASCII")
    if not isinstance(slots, list) or not slots:
        raise ValueError("slots must list at least one slot")
    pins: dict = {}
    on_i2c = "oled" in profile
    for key, fields in _BOARD.items():
        if key in profile:
            _check_fields(key, profile[key], fields, pins)
    for number, slot in enumerate(slots, 1):
        _check_keys(f"slot {number}", slot, ["voltage", "load", "charger"], list(_SLOT))
        for key, wiring in slot.items():
            where = f"slot {number} {key}"
            parts = list(_SLOT[key])
            if not isinstance(wiring, dict) or wiring.get("part") not in parts:
                raise ValueError(where + " needs a part: " + " or ".join(sorted(parts)))
            _check_fields(where, wiring, dict(_SLOT[key][wiring["part"]], part=str), pins)
            on_i2c = on_i2c or "address" in wiring
    if on_i2c and "i2c" not in profile:
        raise ValueError("a part has an I2C address, but the profile lacks i2c")


def _check_keys(where: str, found: dict, required: list, optional: list) -> None:
    if not isinstance(found, dict):
        raise ValueError(where + " must be a JSON object")
    for key in found:
        if key not in required and key not in optional:
            raise ValueError(f"{where} has an unknown key: {key}")
    for key in required:
        if key not in found:
            raise ValueError(f"{where} lacks {key}")


def _check_fields(where: str, found: dict, fields: dict, pins: dict) -> None:
    _check_keys(where, found, list(fields), [])
    for key, allowed in fields.items():
        value = found[key]
        if isinstance(allowed, range):
            if type(value) is not int or not allowed[0] <= value <= allowed[-1]:
                raise ValueError(f"{where} {key} must be {allowed[0]} to {allowed[-1]}, as a whole number")
        elif isinstance(allowed, list):
            if value not in allowed:
                raise ValueError(f"{where} {key} must be one of {allowed}")
        elif type(value) is not allowed:
            raise ValueError(f"{where} {key} must be true or false")
        if key.endswith("pin"):
            if value in pins:
                raise ValueError(f"pin {value} is used by both {pins[value]} and {where}")
            pins[value] = where
