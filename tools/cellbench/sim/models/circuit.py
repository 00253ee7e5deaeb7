"""Everything that is wired to the microcontroller's pins, built from a board profile."""

from collections.abc import Callable
from random import Random
from typing import Any, Protocol

from cellbench.profiles import Profile
from cellbench.sim.models import analog
from cellbench.sim.models.ina import CHIPS
from cellbench.sim.models.parts import Parts
from cellbench.sim.models.slot import Slot
from cellbench.sim.models.ssd1306 import Ssd1306
from cellbench.sim.models.switch import Switch


class I2cChip(Protocol):
    def write(self, data: bytes) -> None: ...
    def read(self, count: int) -> bytes: ...
    def brown_out(self) -> None: ...


class Wires:
    """What answers at each pin and I2C address. To break a wire, change or remove its entry."""

    def __init__(self, parts: Parts, seed: int) -> None:
        self.parts = parts
        self.random = Random(seed)
        self.adc = analog.Adc(parts.reference_v, self.random)
        self.analog: dict[int, Callable[[], float]] = {}
        self.grounded: dict[int, Callable[[], bool]] = {}  # open-drain outputs and buttons
        self.i2c: dict[int, I2cChip] = {}
        self.i2c_stuck = False
        self.levels: dict[int, bool | None] = {}  # what the microcontroller drives

    def attach_sensors(
        self, wiring: dict[str, Any], source: analog.Measurand, coil_on: Callable[[], bool]
    ) -> None:
        for role in ("voltage", "current"):
            sensor = wiring.get(role)
            if sensor is None:
                continue
            if sensor["part"] == "divider":
                self.attach_analog(sensor, source, role, analog.divider(sensor, self.parts, source))
            elif sensor["part"] == "acs712":
                self.attach_analog(
                    sensor, source, role, analog.acs712(sensor, self.parts, source, coil_on, self.random)
                )
            else:
                chip = CHIPS[sensor["part"]](source, sensor["shunt_uohm"] / 1e6, self.parts, self.random)
                self.i2c[sensor["address"]] = chip

    def attach_analog(
        self, wiring: dict[str, Any], source: analog.Measurand, role: str, volts: Callable[[], float]
    ) -> None:
        probes = source.probes
        probes[role] = volts
        self.analog[wiring["pin"]] = lambda: probes[role]()

    def advance(self, now_s: float) -> None:
        """Bring whatever changes with time up to `now_s`."""

    def drive(self, pin: int, level: bool | None) -> None:
        self.levels[pin] = level


class Circuit(Wires):
    def __init__(self, profile: Profile, parts: Parts, seed: int = 0) -> None:
        super().__init__(parts, seed)
        self.button_down = False
        self.oled = Ssd1306()
        self._switches: dict[int, tuple[Slot, Switch]] = {}
        self.slots = [self._wire(wiring) for wiring in profile["slots"]]
        if "button" in profile:
            self.grounded[profile["button"]["pin"]] = lambda: self.button_down
        if "oled" in profile:
            self.i2c[profile["oled"]["address"]] = self.oled

    def advance(self, now_s: float) -> None:
        for slot in self.slots:
            slot.advance(now_s)

    def drive(self, pin: int, level: bool | None) -> None:
        super().drive(pin, level)
        if pin in self._switches:
            slot, switch = self._switches[pin]
            switch.drive(level, slot.now_s)
            slot.advance(slot.now_s)

    def _wire(self, wiring: dict[str, Any]) -> Slot:
        slot = Slot(wiring, self.parts)
        self._switches[wiring["load"]["pin"]] = slot, slot.load
        self._switches[wiring["charger"]["pin"]] = slot, slot.supply
        self.attach_sensors(wiring, slot, lambda: slot.load.relay and slot.load.driven)
        if "temperature" in wiring:
            self.attach_analog(
                wiring["temperature"], slot, "temperature", analog.lm35(self.parts, lambda: slot.temp_c)
            )
        if status := wiring.get("charger_status"):
            self.grounded[status["chrg_pin"]] = lambda: slot.charger.chrg_low
            self.grounded[status["stdby_pin"]] = lambda: slot.charger.stdby_low
        return slot
