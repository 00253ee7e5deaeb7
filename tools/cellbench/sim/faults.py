"""Things that go wrong. Each function causes one in a slot, and returns the function that mends it."""

import errno
from collections.abc import Callable
from functools import partial

from cellbench.errors import Refusal
from cellbench.sim import noise
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.analog import Measurand, volts_per_unit
from cellbench.sim.models.chips import Ads1115, Max17043
from cellbench.sim.models.ina import Ina219, Ina226
from cellbench.sim.models.slot import Slot

Mend = Callable[[], None]
Fault = Callable[[SimulatedBoard, Slot], Mend]

_LOOSE_OHM = 5.0


def swap(owner: object, name: str, value: object) -> Mend:
    before = getattr(owner, name)
    setattr(owner, name, value)
    return lambda: setattr(owner, name, before)


def _unplug(board: SimulatedBoard, address: int) -> Mend:
    chips = board.circuit.i2c
    chip = chips.pop(address, None)

    def mend() -> None:
        if chip:
            chip.brown_out()
            chips[address] = chip

    return mend


def _sensor(role: str, volts: float | None) -> Fault:
    """Holds the sensor's pin at `volts`, or where it is. A chip on I2C stops answering instead."""

    def cause(board: SimulatedBoard, slot: Slot) -> Mend:
        if role not in slot.probes:
            return _unplug(board, slot.wiring.get(role, {}).get("address", -1))
        source = slot.probes[role]
        level = source() if volts is None else volts
        slot.probes[role] = lambda: level
        return lambda: slot.probes.update({role: source})

    return cause


def _spikes(board: SimulatedBoard, slot: Slot) -> Mend:
    """Every few seconds, one wild reading from each analogue sensor."""
    random, clock, sources = board.circuit.random, board.clock, dict(slot.probes)

    def spiky(source: Callable[[], float]) -> Callable[[], float]:
        next_s = clock.seconds + random.uniform(2, 10)

        def volts() -> float:
            nonlocal next_s
            if clock.seconds < next_s:
                return source()
            next_s = clock.seconds + random.uniform(2, 10)
            return random.uniform(0, 3.3)

        return volts

    slot.probes.update({role: spiky(source) for role, source in sources.items()})
    return lambda: slot.probes.update(sources)


def misread(role: str, reading: Callable[[SimulatedBoard, Slot, float], float]) -> Fault:
    """`reading` turns the volts at an analogue sensor's pin into others."""

    def cause(board: SimulatedBoard, slot: Slot) -> Mend:
        source = slot.probes.get(role)
        if not source:
            return lambda: None
        slot.probes[role] = lambda: reading(board, slot, source())
        return lambda: slot.probes.update({role: source})

    return cause


class _Tampered:
    """What an INA measures, with `volts` or `amps` replaced."""

    def __init__(self, source: Measurand, name: str, value: Callable[[], float]) -> None:
        self._source, self._name, self._value = source, name, value

    def __getattr__(self, name: str) -> object:
        return self._value() if name == self._name else getattr(self._source, name)


def _on_chip(board: SimulatedBoard, slot: Slot, role: str, value: Callable[[], float]) -> Mend:
    chip = board.circuit.i2c.get(slot.wiring.get(role, {}).get("address", -1))
    if isinstance(chip, Ads1115):  # each tap has its share of the pack's voltage
        return chip.scale_inputs(lambda: value() / max(slot.volts, 0.1))
    if isinstance(chip, Max17043):
        return swap(chip, "volts", value)
    if not isinstance(chip, Ina219 | Ina226):
        return lambda: None
    return swap(chip, "source", _Tampered(chip.source, "volts" if role == "voltage" else "amps", value))


def _frozen(role: str) -> Fault:
    def cause(board: SimulatedBoard, slot: Slot) -> Mend:
        if role in slot.probes:
            return _sensor(role, None)(board, slot)
        level = slot.volts if role == "voltage" else slot.amps
        return _on_chip(board, slot, role, lambda: level)

    return cause


def _wild(role: str, pin_v: float, true_units: float = 0.0) -> Fault:
    """Off by up to `pin_v` at an analogue pin, or by `true_units` of volts or amps at a chip."""

    def cause(board: SimulatedBoard, slot: Slot) -> Mend:
        noise = partial(board.circuit.random.uniform, -1, 1)
        if role in slot.probes:
            return misread(role, lambda _board, _slot, volts: volts + noise() * pin_v)(board, slot)
        name = "volts" if role == "voltage" else "amps"
        return _on_chip(board, slot, role, lambda: getattr(slot, name) + noise() * true_units)

    return cause


def noisy(role: str, signal: noise.Signal) -> Fault:
    """Adds the signal to what a sensor measures."""

    def cause(board: SimulatedBoard, slot: Slot) -> Mend:
        clock = board.clock
        if role in slot.probes:
            gain = volts_per_unit(slot.wiring[role])
            return misread(role, lambda _, __, volts: volts + gain * signal(clock.seconds))(board, slot)
        name = "volts" if role == "voltage" else "amps"
        return _on_chip(board, slot, role, lambda: getattr(slot, name) + signal(clock.seconds))

    return cause


def _loose_thermometer(board: SimulatedBoard, slot: Slot) -> Mend:
    """It hangs beside the cell, and feels a seventh of its warmth."""
    return swap(slot, "felt_share", 0.15)


def _other_module(board: SimulatedBoard, slot: Slot) -> Mend:
    """Half the shunt, or an ACS712 for 20 A in place of one for 5."""
    if "current" in slot.probes:
        return swap(slot.parts, "sensor_gain", slot.parts.sensor_gain * 100 / 185)
    return _on_chip(board, slot, "current", lambda: slot.amps / 2)


def misread_voltage(board: SimulatedBoard, slot: Slot, gain: float) -> Mend:
    """A divider's resistor has changed, or something is in series with a chip's input."""
    if "voltage" in slot.probes:
        return misread("voltage", lambda _board, _slot, volts: volts * gain)(board, slot)
    return _on_chip(board, slot, "voltage", lambda: slot.volts * gain)


def _loose_contact(_: SimulatedBoard, slot: Slot) -> Mend:
    """Every minute and a half, the holder all but lets go for a second."""
    watcher = slot.watcher

    def rattle(slot: Slot, seconds: float) -> None:
        if slot.now_s % 90 < 1:
            slot.dirt_ohm = _LOOSE_OHM
        elif slot.dirt_ohm == _LOOSE_OHM:
            slot.dirt_ohm = 0.0
        if watcher:
            watcher(slot, seconds)

    def mend() -> None:
        slot.watcher, slot.dirt_ohm = watcher, 0.0

    slot.watcher = rattle
    return mend


def _flash_fails(board: SimulatedBoard, _: Slot) -> Mend:
    def fail() -> None:
        raise OSError(errno.EIO, "the flash failed")

    return swap(board.flash, "before_write", fail)


def _air(new_c: Callable[[float], float]) -> Fault:
    """`new_c` is given the air's temperature as it is."""

    def cause(_: SimulatedBoard, slot: Slot) -> Mend:
        mends = swap(slot, "room", None), swap(slot, "ambient_c", new_c(slot.ambient_c))

        def mend() -> None:
            for each in mends:
                each()

        return mend

    return cause


FAULTS: dict[str, Fault] = {
    "hot air": _air(lambda _: 110.0),
    "frost": _air(lambda _: -25.0),
    "room warms by 12 C": _air(lambda now_c: now_c + 12),
    "temperature sensor unplugged": _sensor("temperature", 0.0),
    "temperature sensor shorted": _sensor("temperature", 3.3),
    "temperature sensor frozen": _frozen("temperature"),
    "temperature sensor wild": _wild("temperature", 0.15),
    # Its ground wire also carries the charger's current.
    "temperature sensor lifted": misread(
        "temperature", lambda _, slot, volts: volts + 0.12 * max(0, slot.amps)
    ),
    "temperature sensor noisy": noisy("temperature", noise.wander(1.5)),
    "temperature sensor loose": _loose_thermometer,
    "voltage sensor hums": noisy("voltage", noise.hum(0.04)),
    "current sensor noisy": noisy("current", noise.wander(0.08, seed=1)),
    "voltage sensor unplugged": _sensor("voltage", 0.0),
    "voltage sensor shorted": _sensor("voltage", 3.3),
    "voltage sensor frozen": _frozen("voltage"),
    "voltage sensor wild": _wild("voltage", 0.2, 0.4),
    "voltage sensor reads low": partial(misread_voltage, gain=0.93),
    "voltage input floats": lambda _, slot: swap(slot.parts, "floating_v", 0.9),
    "current sensor unplugged": _sensor("current", 0.0),
    "current sensor frozen": _frozen("current"),
    "current sensor wild": _wild("current", 0.4, 1.0),
    "current sensor of another range": _other_module,
    "spikes": _spikes,
    "load stuck on": lambda _, slot: swap(slot.load, "stuck", True),
    "load never closes": lambda _, slot: swap(slot.load, "stuck", False),
    "load shorted": lambda _, slot: swap(slot, "load_ohm", 0.9),
    "load has another value": lambda _, slot: swap(slot, "load_ohm", slot.load_ohm * 1.15),
    "holder is dirty": lambda _, slot: swap(slot, "dirt_ohm", 0.5),
    "holder is loose": _loose_contact,
    "charger stuck on": lambda _, slot: swap(slot.supply, "stuck", True),
    "charger has no supply": lambda _, slot: swap(slot.supply, "stuck", False),
    "charger overshoots": lambda _, slot: swap(slot.charger, "float_v", 4.45),
    "charger ends low": lambda _, slot: swap(slot.charger, "float_v", 4.08),
    "charger's supply sags": lambda _, slot: swap(slot.parts, "rail_sag_per_amp", 0.08),
    "charger's supply is low": lambda _, slot: swap(slot.parts, "rail_v", 4.15),
    "OLED unplugged": lambda board, _: _unplug(board, board.profile.get("oled", {}).get("address", -1)),
    "I2C bus stuck": lambda board, _: swap(board.circuit, "i2c_stuck", True),
    "flash fails": _flash_fails,
    "flash full": lambda board, _: swap(board.flash, "free_blocks", 3),
    "PC asleep": lambda board, _: swap(board.circuit, "pc_asleep", True),
    "I2C bus slow": lambda board, _: swap(board.circuit, "i2c_slowness", 1.5),
    "phone stops reading": lambda board, _: swap(board.radio.serial, "stalled", True),
}


def named(text: str, among: dict[str, Fault] = FAULTS) -> str:
    """The fault that a person means, whatever the letter case, and with or without hyphens."""
    for name in among:
        if name.lower() == text.lower().replace("-", " "):
            return name
    raise Refusal(f"There is no fault {text!r}. `cellbench sim --fault list` names them.")
