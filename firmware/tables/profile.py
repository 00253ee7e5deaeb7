"""Reads a board profile, the data that says what is wired where, and checks its form.

Whether that wiring can work on the chip is checked on the PC, by `cellbench build`.
"""

import json

VERSION = 1

_CHIPS = ("rp2040", "esp32", "esp32s3", "esp32c3")  # the first stands for every Pico

# A field is a type, a range of whole numbers, or a list of choices.
_PIN = range(49)
_ADDRESS = range(8, 120)
_OHMS = {"top_ohm": range(10_000_000), "bottom_ohm": range(1, 10_000_000)}
_DIVIDER = dict(_OHMS, pin=_PIN)
_SWITCH = {"pin": _PIN, "active_high": bool}
_LOAD = dict(_SWITCH, resistor_mohm=range(1500, 100_000))
_INA = {"address": _ADDRESS, "shunt_uohm": range(500, 1_000_001)}
_THERMISTOR = {"top_ohm": range(1000, 200_000), "ohm_at_25c": range(1000, 200_000), "beta": range(2500, 5000)}
_NTC = dict(_THERMISTOR, pin=_PIN)
_NTC_MUX = dict(_THERMISTOR, channel=range(8))

_BOARD: dict = {
    "i2c": {"id": range(2), "sda_pin": _PIN, "scl_pin": _PIN},
    "oled": {"address": _ADDRESS},
    "ds3231": {"address": _ADDRESS},
    "listener": {"address": _ADDRESS},
    "hc05": {"uart": range(3), "tx_pin": _PIN, "rx_pin": _PIN, "baud": range(1200, 115_201)},
    "ble": {"name": str},
    "mux": {"pin": _PIN, "s0_pin": _PIN, "s1_pin": _PIN, "s2_pin": _PIN},
    "room": _NTC_MUX,
    "button": {"pin": _PIN},
    "led": {"pin": _PIN},
    "buzzer": {"pin": _PIN},
    "usb_sense": {"pin": _PIN},
    "aux_power": _SWITCH,
}
_SLOT: dict = {
    "voltage": {
        "divider": _DIVIDER,
        "ina219": _INA,
        "ina226": _INA,
        "max17043": {"address": _ADDRESS},
        "ads1115": {"address": _ADDRESS, "taps": list},
    },
    "current": {"acs712": dict(_DIVIDER, range_a=[5, 20, 30]), "ina219": _INA, "ina226": _INA},
    "temperature": {
        "lm35": {"pin": _PIN},
        "ntc": _NTC,
        "lm35_mux": {"channel": range(8)},
        "ntc_mux": _NTC_MUX,
    },
    "panel": {"divider": _DIVIDER},
    "load": {
        "relay": _LOAD,
        "mosfet": _LOAD,
        "sink": dict(_SWITCH, pwm_pin=_PIN, full_ma=range(500, 5000), max_ma=range(100, 2801)),
        "lamp": _SWITCH,
    },
    "charger": {"tp4056": dict(_SWITCH, current_ma=range(100, 1201)), "mppt": _SWITCH},
    "source": {"tp4056": dict(_SWITCH, current_ma=range(40, 101))},
    "charger_status": {"tp4056": {"chrg_pin": _PIN, "stdby_pin": _PIN}},
    "charge_rate": {"pwm": {"pin": _PIN}},
    "light": {"led": {"pin": _PIN}},
    "reversed": {"opto": {"pin": _PIN}},
    "balance": {"bleed": {"cell1_pin": _PIN, "cell2_pin": _PIN, "cell3_pin": _PIN, "cell4_pin": _PIN}},
}
_MAX_SLOTS = 8  # the BMS cannot read more in time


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
    _check_keys("the profile", profile, ["version", "name", "slots"], ["chip", "settings"] + list(_BOARD))
    if profile["version"] != VERSION:
        raise ValueError(f"version must be {VERSION}")
    _check_word("name", profile["name"])
    if profile.get("chip", "rp2040") not in _CHIPS:
        raise ValueError("chip must be rp2040 (any Pico), esp32, esp32s3 or esp32c3")
    if not isinstance(profile.get("settings", {}), dict):
        raise ValueError("settings must be a JSON object")
    slots = profile["slots"]
    if not isinstance(slots, list) or not 1 <= len(slots) <= _MAX_SLOTS:
        raise ValueError(f"slots must list 1 to {_MAX_SLOTS} slots")
    used: dict = {}
    for key, fields in _BOARD.items():
        if key in profile:
            _check_fields(key, profile[key], fields, used)
    for number, slot in enumerate(slots, 1):
        _check_slot(f"slot {number}", slot, used)
        if slot["charger"]["part"] == "mppt" and len(slots) > 1:
            raise ValueError("a solar board has one slot")
    if "aux_power" in profile and "panel" not in slots[0]:
        raise ValueError("aux_power is for solar boards")
    for name, needs in (("address", "i2c"), ("channel", "mux")):
        if needs not in profile and any(key.startswith(name) for key in used):
            raise ValueError(f"a part has a{'n' * (name == 'address')} {name}, but the profile lacks {needs}")


def _check_slot(name: str, slot: dict, used: dict) -> None:
    _check_keys(name, slot, ["voltage", "load", "charger"], list(_SLOT))
    for key, wiring in slot.items():
        where, parts = name + " " + key, list(_SLOT[key])
        if not isinstance(wiring, dict) or wiring.get("part") not in parts:
            raise ValueError(where + " needs a part: " + " or ".join(sorted(parts)))
        if (
            key != "current" or wiring != slot["voltage"] or "shunt_uohm" not in wiring
        ):  # one chip may be both
            _check_fields(where, wiring, dict(_SLOT[key][wiring["part"]], part=str), used)
    solar, load, taps = slot["charger"]["part"] == "mppt", slot["load"]["part"], slot["voltage"].get("taps")
    if solar != (load == "lamp") or solar != ("panel" in slot) or taps is not None and not solar:
        raise ValueError(name + ": an mppt charger, a lamp and a panel go together, and only they have taps")
    if solar and not ("current" in slot and "temperature" in slot):
        raise ValueError(name + ": a pack needs a current and a temperature sensor")
    if (load == "sink" or "source" in slot) and "shunt_uohm" not in slot.get("current", ()):
        raise ValueError(name + ": a sink or a source needs an INA219 or INA226 for the current")
    if "charge_rate" in slot and (solar or "current" not in slot):
        raise ValueError(name + ": charge_rate needs a tp4056, and a current sensor to hold it to")
    if "balance" in slot and len(taps or ()) != 4:
        raise ValueError(name + ": balance needs four taps")
    if taps is not None:
        if not 2 <= len(taps) <= 4:
            raise ValueError(name + " voltage taps must list 2 to 4 dividers")
        for tap in taps:
            _check_fields(name + " tap", tap, _OHMS, used)


def _check_word(where: str, word: str) -> None:
    if not isinstance(word, str) or not 0 < len(word) <= 24 or not all(" " < c <= "~" for c in word):
        raise ValueError(where + " must be one word of up to 24 ASCII characters")


def _check_keys(where: str, found: dict, required: list, optional: list) -> None:
    if not isinstance(found, dict):
        raise ValueError(where + " must be a JSON object")
    for key in found:
        if key not in required and key not in optional:
            raise ValueError(f"{where} has an unknown key: {key}")
    for key in required:
        if key not in found:
            raise ValueError(f"{where} lacks {key}")


def _check_fields(where: str, found: dict, fields: dict, used: dict) -> None:
    _check_keys(where, found, list(fields), [])
    for key, allowed in fields.items():
        value = found[key]
        if isinstance(allowed, range):
            if type(value) is not int or not allowed[0] <= value <= allowed[-1]:
                raise ValueError(f"{where} {key} must be {allowed[0]} to {allowed[-1]}, as a whole number")
        elif isinstance(allowed, list):
            if value not in allowed:
                raise ValueError(f"{where} {key} must be one of {allowed}")
        elif allowed is str:
            _check_word(where + " " + key, value)
        elif type(value) is not allowed:
            raise ValueError(f"{where} {key} must be " + ("true or false" if allowed is bool else "a list"))
        if key.endswith("pin") or key in ("address", "channel"):
            name = f"{key.split('_')[-1]} {value}"
            if name in used:
                raise ValueError(f"{name} is used by both {used[name]} and {where}")
            used[name] = where
