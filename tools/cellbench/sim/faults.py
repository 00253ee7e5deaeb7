"""Things that go wrong. Each function causes one in a slot, and returns the function that mends it."""

import errno
from collections.abc import Callable

from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.slot import Slot

Mend = Callable[[], None]
Fault = Callable[[SimulatedBoard, Slot], Mend]


def _swap(owner: object, name: str, value: object) -> Mend:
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


def _flash_fails(board: SimulatedBoard, _: Slot) -> Mend:
    def fail() -> None:
        raise OSError(errno.EIO, "the flash failed")

    return _swap(board.flash, "before_write", fail)


def _hot_air(_: SimulatedBoard, slot: Slot) -> Mend:
    return _swap(slot, "ambient_c", 110.0)


FAULTS: dict[str, Fault] = {
    "hot air": _hot_air,
    "frost": lambda _, slot: _swap(slot, "ambient_c", -25.0),
    "temperature sensor unplugged": _sensor("temperature", 0.0),
    "temperature sensor shorted": _sensor("temperature", 3.3),
    "temperature sensor frozen": _sensor("temperature", None),
    "voltage sensor unplugged": _sensor("voltage", 0.0),
    "voltage sensor shorted": _sensor("voltage", 3.3),
    "current sensor unplugged": _sensor("current", 0.0),
    "spikes": _spikes,
    "load stuck on": lambda _, slot: _swap(slot.load, "stuck", True),
    "load never closes": lambda _, slot: _swap(slot.load, "stuck", False),
    "load shorted": lambda _, slot: _swap(slot, "load_ohm", 0.9),
    "charger stuck on": lambda _, slot: _swap(slot.supply, "stuck", True),
    "charger has no supply": lambda _, slot: _swap(slot.supply, "stuck", False),
    "charger overshoots": lambda _, slot: _swap(slot.charger, "float_v", 4.45),
    "OLED unplugged": lambda board, _: _unplug(board, board.profile.get("oled", {}).get("address", -1)),
    "I2C bus stuck": lambda board, _: _swap(board.circuit, "i2c_stuck", True),
    "flash fails": _flash_fails,
    "flash full": lambda board, _: _swap(board.flash, "free_blocks", 3),
    "phone stops reading": lambda board, _: _swap(board.radio.serial, "stalled", True),
}
