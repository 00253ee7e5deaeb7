"""What goes wrong with a solar light, beside the faults that any board can have."""

from collections.abc import Callable

from cellbench.device.profiles import Profile
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.faults import FAULTS, Fault, Mend, misread, swap
from cellbench.sim.models.chips import Ads1115, Max17043
from cellbench.sim.models.slot import Slot
from cellbench.sim.models.solar import SolarSlot

_BODY_DIODES_V = 1.2  # between the pack and the panel, through a charger that does not block


def _chip(board: SimulatedBoard, slot: Slot) -> object:
    return board.circuit.i2c.get(slot.wiring["voltage"].get("address", -1))


def _tap(reading: Callable[[float], Callable[[], float]]) -> Fault:
    """`reading` is given the volts at the second tap's input, and makes what that shows from then on."""

    def cause(board: SimulatedBoard, slot: Slot) -> Mend:
        chip = _chip(board, slot)
        return chip.replace_input(1, reading) if isinstance(chip, Ads1115) else lambda: None

    return cause


def _stuck_chip(board: SimulatedBoard, slot: Slot) -> Mend:
    chip = _chip(board, slot)
    return swap(chip, "volts", lambda: 3.31) if isinstance(chip, Max17043) else lambda: None


def _fed_back(_: SimulatedBoard, slot: Slot, pin_v: float) -> float:
    divider = slot.wiring["panel"]
    ratio: float = divider["bottom_ohm"] / (divider["top_ohm"] + divider["bottom_ohm"])
    return max(pin_v, (slot.volts - _BODY_DIODES_V) * ratio)


def _snow(_: SimulatedBoard, slot: Slot) -> Mend:
    return swap(slot, "is_covered", True) if isinstance(slot, SolarSlot) else lambda: None


def _stray(light: Callable[[SolarSlot], float]) -> Fault:
    """`light` is a share of full sun."""
    return lambda _, slot: swap(slot, "stray_light", light) if isinstance(slot, SolarSlot) else lambda: None


SOLAR_FAULTS: dict[str, Fault] = {
    "tap wire is off": _tap(lambda _: lambda: 0.0),
    "tap frozen": _tap(lambda volts: lambda: volts),
    "gauge chip stuck": _stuck_chip,
    "panel sense wire is off": misread("panel", lambda *_: 0.0),
    "charger feeds the panel": misread("panel", _fed_back),
    "snow on the panel": _snow,
    "lamp lights its panel": _stray(lambda slot: 0.004 * slot.load.closed),
    "street lamp lights the panel": _stray(lambda _: 0.006),
    "floodlight comes and goes": _stray(lambda slot: 0.01 * (slot.now_s % 5400 < 1200)),
}


def faults_of(profile: Profile) -> dict[str, Fault]:
    wiring = profile["slots"][0]
    if "panel" not in wiring:
        return FAULTS
    lacking = "gauge chip" if "taps" in wiring["voltage"] else "tap"
    return FAULTS | {name: fault for name, fault in SOLAR_FAULTS.items() if not name.startswith(lacking)}
