"""The emulated Pico, wired to the simulator's models."""

import json
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

from rp2040py.gpio_pin import GPIOPinState

from cellbench.building import frozen
from cellbench.building.filesystem import START_UP, build
from cellbench.device import profiles
from cellbench.device.protocol import Inbox
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.circuit import Circuit
from cellbench.sim.models.parts import Parts
from support.pico import Pico

VOLTAGE_PIN, CURRENT_PIN, TEMPERATURE_PIN = 26, 27, 28


class EmulatedBench:
    def __init__(self, uf2, tree=None):
        pico = self.pico = Pico(uf2, tree)
        self.profile = json.loads(pico.files()["profile.json"])
        # The emulator's ADC has an exact reference.
        self.circuit = Circuit(self.profile, Parts(reference_v=3.3))
        self.slot = self.circuit.slots[0]
        for slot in self.circuit.slots:
            slot.insert(Cell())
        self.usb, self.radio = Inbox(), Inbox()  # all that `send` has heard
        self.forced = {}  # volts by pin, in place of the model's
        self.readings = []  # when the first slot's temperature was read
        self.before_reading = lambda slot: None  # of any slot's temperature
        self._read = (None, 0.0)
        self._thermometer = f"pin {self.slot.wiring['temperature'].get('pin', 26)}"
        pico.i2c, pico.on_read = self.circuit.i2c, self._on_read
        for number, pin in enumerate(pico.mcu.gpio):
            pin.add_listener(lambda state, _, number=number: self._on_drive(number, state))
        pico.every(0.05, self._inputs)
        assert pico.run(10, lambda: self.readings), pico.usb_text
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
        if again:
            return
        if place == self._thermometer:
            selects = [self.profile["mux"][f"s{bit}_pin"] for bit in range(3) if "mux" in self.profile]
            index = sum(pico.is_high(pin) << bit for bit, pin in enumerate(selects))
            if index < len(circuit.slots):  # a later channel is the room's
                self.before_reading(circuit.slots[index])
            if index == 0:
                self.readings.append(pico.now)
        circuit.advance(pico.now, place)
        if place.startswith("pin"):
            pin, adc = int(place.split()[1]), circuit.adc
            volts = self.forced[pin] if pin in self.forced else circuit.analog[pin]()
            pico.mcu.adc.channel_values[pin - 26] = adc.words[int(adc.level(volts))] >> 4

    def send(self, command, usb=False, end="\n"):
        """On the HC-05, unless the board has none."""
        pico, usb = self.pico, usb or "hc05" not in self.profile
        inbox = self.usb if usb else self.radio

        def answered():
            self.usb.feed(pico.usb_text.encode("latin-1"))
            self.radio.feed(pico.uart_text.encode("latin-1"))
            pico.uart_text = pico.usb_text = ""
            return inbox.replies

        answered()
        inbox.replies.clear()
        (pico.send_usb if usb else pico.send)(command + end)
        assert pico.run(60, answered), f"no reply to {command}"
        return inbox.replies[0]

    def cellbench(self, *arguments):
        """What that command prints, with this board on its port."""
        with socket.create_server(("127.0.0.1", 0)) as server:
            server.settimeout(0.2)
            port = f"socket://127.0.0.1:{server.getsockname()[1]}"
            command = [sys.executable, "-m", "cellbench", *arguments, "--port", port]
            with subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
            ) as process:
                while process.poll() is None:
                    try:
                        with server.accept()[0] as client:
                            self.pico.serve(client)
                    except TimeoutError:
                        pass
                return process.stdout.read()

    def start(self, command):
        """Returns the pin of the first slot's switch."""
        pin = self.slot.wiring["load" if command.startswith("DISCHARGE") else "charger"]["pin"]
        assert self.send(command).ok
        assert self.pico.run(6, lambda: self.pico.is_high(pin))
        return pin

    def discharge(self, slots):
        """Returns the pin of the first slot's switch, once that has closed."""
        self.pico.send_usb("".join(f"DISCHARGE {number}\n" for number in slots))
        pins = [self.circuit.slots[number - 1].wiring["load"]["pin"] for number in slots]
        assert self.pico.run(20, lambda: all(map(self.pico.is_high, pins)))
        return pins[0]

    def run(self, seconds):
        self.pico.run(seconds)

    def press(self, seconds=0.1, then_s=0.6):
        for down, wait_s in ((True, seconds), (False, then_s)):
            self.circuit.button_down = down
            self.pico.run(wait_s)

    def next_reading(self):
        count = len(self.readings)
        assert self.pico.run(10, lambda: len(self.readings) > count)

    def seconds_to_open(self, switch, step):
        """`step` counts as having come at the worst moment: just after the last reading."""
        began = self.readings[-1]
        step()
        assert self.pico.run(3, lambda: not self.pico.is_high(switch)), "the switch stayed closed"
        return max(self.slot.load.driven_at_s, self.slot.supply.driven_at_s) - began

    def reaction_s(self, command, sensor_pin, volts):
        """Time from a step at a sensor's pin to the open switch, and the fault. Ends idle again."""
        switch = self.start(command)
        self.pico.run(0.6)
        self.next_reading()
        took = self.seconds_to_open(switch, lambda: self.forced.update({sensor_pin: volts}))
        if sensor_pin == VOLTAGE_PIN:  # a dip is named only once it has outlasted a faltering contact
            self.pico.run(0.8)
        fault = self.send("STATUS")["fault"]
        self.forced.clear()
        self.pico.run(2.5)
        assert self.send("CLEAR").ok
        return took, fault

    def busy_share(self, seconds):
        pico = self.pico
        busy, now = pico.busy, pico.now
        pico.run(seconds)
        return (pico.busy - busy) / (pico.now - now)


def with_slots(count):
    profile = profiles.load("pico-rack" if count > 1 else "pico-bench")
    return profile | {"slots": profile["slots"][:count]}


def why_not_frozen(uf2):
    """Empty if that image has today's source frozen in."""
    checksum = frozen.version().partition("+")[2]
    data = Path(uf2).read_bytes()
    image = b"".join(data[at + 32 : at + 288] for at in range(0, len(data), 512))  # each block's payload
    return "" if checksum.encode() in image else f"{uf2} was not built from this source's `build --frozen`"


def booted(uf2, profile, before_boot="", files=None, is_frozen=False):
    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder)
        for path in build(profile, tree):
            if is_frozen and path.relative_to(tree).as_posix() not in START_UP:
                path.unlink()
        (tree / "boot.py").write_text(before_boot + (tree / "boot.py").read_text())
        for name, content in (files or {}).items():
            (tree / name).parent.mkdir(parents=True, exist_ok=True)
            (tree / name).write_bytes(content)
        return EmulatedBench(uf2, tree)


# What is stepped: the program, the pin, the volts at the pin, and the fault that must follow.
STEPS = {
    "55 C on the load": ("DISCHARGE", TEMPERATURE_PIN, 0.55, "hot"),
    "45 C on charge": ("CHARGE", TEMPERATURE_PIN, 0.45, "hot"),
    "4.35 V on charge": ("CHARGE", VOLTAGE_PIN, 4.35 / 2, "over_voltage"),
    "2.3 V on the load": ("DISCHARGE", VOLTAGE_PIN, 2.3 / 2, "under_voltage"),
    "4 A on the load": ("DISCHARGE", CURRENT_PIN, (2.5 - 4 * 0.185) * 2 / 3, "over_current"),
    "2.5 A on charge": ("CHARGE", CURRENT_PIN, (2.5 + 2.5 * 0.185) * 2 / 3, "over_current"),
}
