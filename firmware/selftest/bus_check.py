"""Which chips on the I2C bus answer, and why not."""

import errno

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.bench.report import Report
    from firmware.hal.i2c import Bus

_NAMES = {"ds3231": "clock"}


def check(
    report: "Report", bus: "Bus", profile: dict, wiring: dict, crosswise: "Callable[[int], bool]"
) -> None:
    """`crosswise` tries an address with the two wires changed over."""
    own = [(name, profile[name]["address"]) for name in ("oled", "ds3231") if name in profile]
    own += [
        (name, wiring[name]["address"])
        for name in ("voltage", "current")
        if "address" in wiring.get(name, ())
    ]
    others = [slot["voltage"]["address"] for slot in profile["slots"] if "address" in slot["voltage"]]
    errors = {address: _error(bus, address) for address in others + [address for _, address in own]}
    advice = ""
    if errno.ETIMEDOUT in errors.values():
        advice = "SDA or SCL is held low. Look for a short, or another wire there."
    elif errors and all(errors.values()):
        if any(crosswise(address) for address in errors):
            advice = "SDA and SCL are swapped."
        elif len(errors) > 1:
            advice = "No chip answers. Check SDA, SCL, 3V3 and ground."
    if advice:
        report.note("bus", advice, "i2c")
        report.explained += [_NAMES.get(name, name) for name, _ in own]
    for name, address in own:
        part = _NAMES.get(name, name)
        if not errors[address]:
            if name not in wiring:  # a sensor has more to show
                report.note(part, "")
        elif name == "oled" and not _error(bus, address ^ 1):
            report.note(part, f"Its address is {address ^ 1}. Put that in the profile.")
        else:
            report.note(part, f"No answer at 0x{address:02X}. Check its supply, SDA and SCL.", "i2c")
            report.explained += [other for other, at in own if at == address]


def _error(bus: "Bus", address: int) -> int:
    """Every one of these chips takes a lone zero without harm."""
    try:
        bus.writeto(address, b"\0")
    except OSError as error:
        return int(error.args[0])
    return 0
