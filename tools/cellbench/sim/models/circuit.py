"""Everything that is wired to the microcontroller's pins, built from a board profile."""

from collections.abc import Callable
from functools import cache, partial
from random import Random
from typing import Any, Protocol

from cellbench.device.profiles import Profile, load, settings_of
from cellbench.sim.models import analog, guards
from cellbench.sim.models.chips import Ads1115, Ds3231, Listener, Max17043
from cellbench.sim.models.controller import Controller
from cellbench.sim.models.ina import CHIPS
from cellbench.sim.models.parts import Parts
from cellbench.sim.models.slot import Slot
from cellbench.sim.models.solar import SolarSlot
from cellbench.sim.models.ssd1306 import Ssd1306
from cellbench.sim.models.supply import Supply
from cellbench.sim.models.switch import Switch


@cache
def _quads_slots() -> list[dict[str, Any]]:
    """The four-cell board is known by its wiring, since a copy of its profile may have any name."""
    slots: list[dict[str, Any]] = load("pico-quad")["slots"]
    return slots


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
        self.driven_high: dict[int, Callable[[], bool]] = {}
        self.i2c: dict[int, I2cChip] = {}
        self.mux: dict[int, Callable[[], float]] = {}  # by channel
        self.i2c_stuck = False
        self.i2c_slowness = 1.0  # long wires and weak pull-ups stretch every clock
        self.i2c_pins: tuple[int, ...] = ()  # SDA and SCL
        # A wiring mistake: for a pin, the one whose wire it has instead, or a number that no wire has.
        self.leads: dict[int, int] = {}
        self._afloat_v = Random(f"afloat {seed}").uniform(0.2, 1.2)
        self.usb_plugged = True
        self.pc_asleep = False  # with the port open
        self.now_s = 0.0
        self.levels: dict[int, bool | None] = {}  # what the microcontroller drives

    def attach_sensors(
        self, wiring: dict[str, Any], source: analog.Measurand, coil_on: Callable[[], bool]
    ) -> None:
        for role in ("voltage", "current"):
            sensor = wiring.get(role)
            if sensor is None:
                continue
            if sensor["part"] == "divider":
                self.attach_analog(
                    sensor,
                    source,
                    role,
                    analog.divider(sensor, self.parts.divider_gain, lambda: source.volts),
                )
            elif sensor["part"] == "acs712":
                self.attach_analog(
                    sensor, source, role, analog.acs712(sensor, self.parts, source, coil_on, self.random)
                )
            elif sensor["part"] in CHIPS:
                chip = CHIPS[sensor["part"]](source, sensor["shunt_uohm"] / 1e6, self.parts, self.random)
                self.i2c[sensor["address"]] = chip

    def attach_analog(
        self, wiring: dict[str, Any], source: analog.Measurand, role: str, volts: Callable[[], float]
    ) -> None:
        probes = source.probes
        probes[role] = volts
        (self.mux if "channel" in wiring else self.analog)[
            wiring["channel" if "channel" in wiring else "pin"]
        ] = lambda: probes[role]()

    def advance(self, now_s: float, place: str = "") -> None:
        """Bring up to `now_s` whatever changes with time: all of it, or what one pin or address leads to."""

    def drive(self, pin: int, level: bool | None) -> None:
        self.levels[pin] = level

    def is_pulled_down(self, pin: int) -> bool:
        """Its wire has a resistor to ground, which wins over a pull-up."""
        return False

    def stray_volts(self, pin: int) -> float:
        """What an ADC reads on a wire that is no sensor's. One that floats wanders, well above zero."""
        return 0.0 if self.is_pulled_down(pin) or not self.leads else self.random.gauss(self._afloat_v, 0.02)

    def holds_the_bus_low(self, *pins: int) -> bool:
        return any(self.is_pulled_down(pin) or self.levels.get(pin) is False for pin in pins)

    def set_duty(self, pin: int, share: float) -> None:
        """PWM on a pin."""

    def has_slept(self, seconds: float) -> None:
        """The microcontroller has, up to `now_s`."""

    def aux_has_power(self) -> bool:
        """The HC-05 and a Hall sensor."""
        return True


def _probe(slot: Slot, role: str) -> float:
    """Looked up each time, since a fault replaces it."""
    return slot.probes[role]()


class Circuit(Wires):
    def __init__(self, profile: Profile, parts: Parts, seed: int = 0, has_e11: bool = True) -> None:
        """`has_e11`: the ADC has the RP2040's erratum."""
        super().__init__(parts, seed)
        if not has_e11:
            self.adc = analog.Adc(parts.reference_v, self.random, has_e11=False)
        self.button_down = False
        self.oled = Ssd1306()
        self._oled_address = profile.get("oled", {}).get("address")
        self._buzzer_pin = profile.get("buzzer", {}).get("pin")
        if "i2c" in profile:
            self.i2c_pins = profile["i2c"]["sda_pin"], profile["i2c"]["scl_pin"]
        self.listener = Listener()
        self._rated_mah = settings_of(profile)["rated_mah"]
        self._switches: dict[int, Switch] = {}
        self._slots_at: dict[str, list[Slot]] = {}
        self._rail = Supply(parts)
        self.controller: Controller | None = None  # of a solar light, which feeds it itself
        if "panel" in profile["slots"][0]:
            self.controller = Controller(profile, self.levels.get, lambda: self.oled.lit)
        self.slots = self._slots_at[""] = [self._wire(wiring) for wiring in profile["slots"]]
        if self.controller and (hall := self.slots[0].probes.get("current")):
            self.slots[0].probes["current"] = lambda: hall() if self.aux_has_power() else 0.0
        for slot in self.slots:
            if slot.wiring in _quads_slots():
                slot.path_ohm = guards.PATH_OHM
                slot.backstop = guards.Backstop(partial(_probe, slot, "temperature"))
        if room := profile.get("room"):
            self.mux[room["channel"]] = analog.ntc(room, parts, lambda: self.slots[0].ambient_c)
        if "button" in profile:
            self.grounded[profile["button"]["pin"]] = lambda: self.button_down
        if "usb_sense" in profile:
            self.driven_high[profile["usb_sense"]["pin"]] = lambda: self.usb_plugged
        chips: dict[str, I2cChip] = {
            "oled": self.oled,
            "listener": self.listener,
            "ds3231": Ds3231(lambda: self.now_s),
        }
        self.i2c |= {profile[name]["address"]: chip for name, chip in chips.items() if name in profile}
        if "mux" in profile:
            selects = [profile["mux"][f"s{bit}_pin"] for bit in range(3)]
            self.analog[profile["mux"]["pin"]] = partial(self._through_mux, selects)

    def fit_oled(self, oled: Ssd1306) -> None:
        self.oled = oled
        if self._oled_address:
            self.i2c[self._oled_address] = oled

    def is_pulled_down(self, pin: int) -> bool:
        return pin in self._switches or pin == self._buzzer_pin

    def advance(self, now_s: float, place: str = "") -> None:
        self.now_s = now_s
        for slot in self._slots_at.get(place, ()):
            if slot.now_s < now_s or not place:
                slot.advance(now_s)

    def drive(self, pin: int, level: bool | None) -> None:
        super().drive(pin, level)
        if pin in self._switches:
            (slot,) = self._slots_at[f"pin {pin}"]
            self._switches[pin].drive(level, slot.now_s)
            slot.advance(slot.now_s)

    def set_duty(self, pin: int, share: float) -> None:
        for slot in self._slots_at.get(f"pin {pin}", ()):
            if pin == slot.wiring["load"].get("pwm_pin"):
                slot.duty = share
            elif pin == slot.wiring.get("charge_rate", {}).get("pin"):
                slot.charger.throttle_v = 3.3 * share * self.parts.has_throttle

    def has_slept(self, seconds: float) -> None:
        if self.controller:
            self.controller.has_slept(seconds, self.now_s)

    def aux_has_power(self) -> bool:
        return not self.controller or self.controller.aux_is_on()

    def _through_mux(self, selects: list[int]) -> float:
        channel = sum(bool(self.levels.get(pin)) << bit for bit, pin in enumerate(selects))
        return self.mux[channel]() if channel in self.mux else 0.0

    def _wire(self, wiring: dict[str, Any]) -> Slot:
        slot = self._wire_solar(wiring) if "panel" in wiring else Slot(wiring, self.parts)
        slot.rail = self._rail
        for role, switch in (("load", slot.load), ("charger", slot.supply), ("source", slot.source_supply)):
            if role in wiring:
                self._switches[wiring[role]["pin"]] = switch
        for part in wiring.values():
            for key, value in part.items():
                if key.endswith("pin") or key == "address":
                    self._slots_at[f"{key.split('_')[-1]} {value}"] = [slot]
        self.attach_sensors(wiring, slot, lambda: slot.load.relay and slot.load.driven)
        if sensor := wiring.get("temperature"):
            model = partial(analog.ntc, sensor) if "beta" in sensor else analog.lm35
            self.attach_analog(sensor, slot, "temperature", model(self.parts, lambda: slot.felt_c))
        if status := wiring.get("charger_status"):
            self.grounded[status["chrg_pin"]] = lambda: slot.charger.chrg_low
            self.grounded[status["stdby_pin"]] = lambda: slot.charger.stdby_low
        if sensor := wiring.get("reversed"):
            self.grounded[sensor["pin"]] = lambda: slot.lights_the_coupler
        return slot

    def _wire_solar(self, wiring: dict[str, Any]) -> SolarSlot:
        slot, voltage = SolarSlot(wiring, self.parts, self.random, self._rated_mah), wiring["voltage"]
        slot.controller, slot.on_usb = self.controller, lambda: self.usb_plugged
        slot.level = self.levels.get
        self.attach_analog(
            wiring["panel"], slot, "panel", analog.divider(wiring["panel"], 1, lambda: slot.panel_v)
        )
        if voltage["part"] == "ads1115":
            # Resistors of 0.1 %: with 1 %, the top cell could read 250 mV wrong.
            taps = [
                analog.divider(
                    tap, 1 + self.random.triangular(-0.001, 0.001), partial(slot.at_the_taps_wire_v, index)
                )
                for index, tap in enumerate(voltage["taps"])
            ]
            self.i2c[voltage["address"]] = Ads1115(taps, lambda: self.now_s, self.random)
        elif voltage["part"] == "max17043":
            error_v = self.random.triangular(-0.0125, 0.0125)
            self.i2c[voltage["address"]] = Max17043(
                lambda: slot.volts + error_v, lambda: slot.soc, lambda: self.now_s
            )
        return slot
