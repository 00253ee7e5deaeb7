"""The emulated Pico, wired to the simulator's models."""

import json
from pathlib import Path

from rp2040py.gpio_pin import GPIOPinState

from cellbench.device.protocol import Inbox
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.circuit import Circuit
from cellbench.sim.models.parts import Parts
from support.pico import Pico

VOLTAGE_PIN, CURRENT_PIN, TEMPERATURE_PIN = 26, 27, 28
I2C_BYTE_S = 9 / 400_000  # the emulator's bus takes no time, so this is added afterwards


class EmulatedBench:
    def __init__(self, uf2, tree):
        pico = self.pico = Pico(uf2, tree)
        self.profile = json.loads((Path(tree) / "profile.json").read_text())
        # The emulator's ADC has an exact reference.
        self.circuit = Circuit(self.profile, Parts(reference_v=3.3))
        self.slot = self.circuit.slots[0]
        for slot in self.circuit.slots:
            slot.insert(Cell())
        self.forced = {}  # volts by pin, in place of the model's
        self.samples = []  # when the first slot's temperature was read, and the bytes on I2C until then
        self._read = (None, 0.0)
        self._thermometer = f"pin {self.slot.wiring['temperature'].get('pin', 26)}"
        pico.i2c, pico.on_read = self.circuit.i2c, self._on_read
        for number, pin in enumerate(pico.mcu.gpio):
            pin.add_listener(lambda state, _, number=number: self._on_drive(number, state))
        pico.every(0.05, self._inputs)
        assert pico.run(10, lambda: self.samples), pico.usb_text
        self.boot_s = pico.now
        pico.run(2.6)

    def _inputs(self):
        for pin, grounded in self.circuit.grounded.items():
            self.pico.drive(pin, not grounded())
        for pin, high in self.circuit.driven_high.items():
            self.pico.drive(pin, high())

    def _on_drive(self, pin, state):
        self.circuit.advance(self.pico.now, f"pin {pin}")
        self.circuit.drive(pin, {GPIOPinState.HIGH: True, GPIOPinState.LOW: False}.get(state))

    def _on_read(self, place):
        pico, circuit = self.pico, self.circuit
        again = self._read[0] == place and pico.now - self._read[1] < 2e-4
        self._read = place, pico.now
        if not again:
            circuit.advance(pico.now, place)
        if place.startswith("pin") and not again:
            pin, adc = int(place.split()[1]), circuit.adc
            volts = self.forced[pin] if pin in self.forced else circuit.analog[pin]()
            pico.mcu.adc.channel_values[pin - 26] = adc.words[int(adc.level(volts))] >> 4
            selects = (self.profile["mux"][f"s{bit}_pin"] for bit in range(3) if "mux" in self.profile)
            if place == self._thermometer and not any(map(pico.is_high, selects)):
                self.samples.append((pico.now, pico.i2c_bytes))

    def send(self, command, usb=False, end="\n"):
        pico, inbox = self.pico, Inbox()
        pico.uart_text = pico.usb_text = ""

        def answered():
            inbox.feed((pico.usb_text if usb else pico.uart_text).encode("latin-1"))
            pico.uart_text = pico.usb_text = ""
            return inbox.replies

        (pico.send_usb if usb else pico.send)(command + end)
        assert pico.run(20, answered), f"no reply to {command}"
        return inbox.replies[0]

    def start(self, command):
        """Returns the pin of the first slot's switch."""
        pin = self.slot.wiring["charger" if command.startswith("CHARGE") else "load"]["pin"]
        assert self.send(command).ok
        assert self.pico.run(5, lambda: self.pico.is_high(pin))
        return pin

    def seconds_to_open(self, switch, step):
        """`step` comes at the worst moment: just after a sample. The bus's wire time is added."""
        pico, count = self.pico, len(self.samples)
        pico.run(10, lambda: len(self.samples) > count)
        pico.run(0.002)
        step()
        began, moved = pico.now, pico.i2c_bytes
        pico.run(3, lambda: not pico.is_high(switch))
        return pico.now - began + (pico.i2c_bytes - moved) * I2C_BYTE_S

    def reaction_s(self, command, sensor_pin, volts):
        """Time from a step at a sensor's pin to the open switch, and the fault. Ends idle again."""
        switch = self.start(command)
        self.pico.run(0.6)
        took = self.seconds_to_open(switch, lambda: self.forced.update({sensor_pin: volts}))
        fault = self.send("STATUS")["fault"]
        self.forced.clear()
        self.pico.run(2.5)
        assert self.send("CLEAR").ok
        return took, fault

    def busy_share(self, seconds):
        """With the time that the CPU would have waited for the I2C bus."""
        pico = self.pico
        busy, now, moved = pico.busy, pico.now, pico.i2c_bytes
        pico.run(seconds)
        return (pico.busy - busy + (pico.i2c_bytes - moved) * I2C_BYTE_S) / (pico.now - now)


# What is stepped: the program, the pin, the volts at the pin, and the fault that must follow.
STEPS = {
    "55 C on the load": ("DISCHARGE", TEMPERATURE_PIN, 0.55, "hot"),
    "45 C on charge": ("CHARGE", TEMPERATURE_PIN, 0.45, "hot"),
    "4.35 V on charge": ("CHARGE", VOLTAGE_PIN, 4.35 / 2, "over_voltage"),
    "2.3 V on the load": ("DISCHARGE", VOLTAGE_PIN, 2.3 / 2, "under_voltage"),
    "4 A on the load": ("DISCHARGE", CURRENT_PIN, (2.5 - 4 * 0.185) * 2 / 3, "over_current"),
    "2.5 A on charge": ("CHARGE", CURRENT_PIN, (2.5 + 2.5 * 0.185) * 2 / 3, "over_current"),
}
