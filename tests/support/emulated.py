"""The emulated Pico, wired to the simulator's models."""

from cellbench import profiles
from cellbench.protocol import Inbox
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.circuit import Circuit
from cellbench.sim.models.parts import Parts
from support.pico import Pico

LOAD_PIN, CHARGE_PIN = 15, 14
VOLTAGE_PIN, CURRENT_PIN, TEMPERATURE_PIN = 26, 27, 28


class EmulatedBench:
    def __init__(self, uf2, tree):
        self.pico = Pico(uf2, tree)
        # The emulator's ADC has an exact reference.
        self.circuit = Circuit(profiles.load("pico-bench"), Parts(reference_v=3.3))
        self.slot = self.circuit.slots[0]
        self.slot.insert(Cell())
        self.forced = {}  # volts by pin, in place of the model's
        self.pico.every(0.004, self.update)
        self.pico.run(4)

    def update(self):
        pico, circuit, adc = self.pico, self.circuit, self.circuit.adc
        circuit.advance(pico.now)
        for pin in (LOAD_PIN, CHARGE_PIN):
            if circuit.levels.get(pin) != pico.is_high(pin):
                circuit.drive(pin, pico.is_high(pin))
        for pin, volts in circuit.analog.items():
            pico.mcu.adc.channel_values[pin - 26] = (
                adc.words[int(adc.level(self.forced.get(pin, volts())))] >> 4
            )
        for pin, grounded in circuit.grounded.items():
            pico.drive(pin, not grounded())

    def send(self, command, usb=False, end="\n"):
        pico, inbox = self.pico, Inbox()
        pico.uart_text = pico.usb_text = ""

        def answered():
            inbox.feed((pico.usb_text if usb else pico.uart_text).encode("latin-1"))
            pico.uart_text = pico.usb_text = ""
            return inbox.replies

        (pico.send_usb if usb else pico.send)(command + end)
        assert pico.run(5, answered), f"no reply to {command}"
        return inbox.replies[0]

    def start(self, command):
        """Returns the pin of the switch that it closed."""
        pin = CHARGE_PIN if command == "CHARGE" else LOAD_PIN
        assert self.send(command).ok
        assert self.pico.run(5, lambda: self.pico.is_high(pin))
        return pin

    def reaction_s(self, command, sensor_pin, volts):
        """Time from a step at a sensor's pin to the open switch, and the fault. Ends idle again.

        The step comes at the worst moment: just after a sample.
        """
        switch = self.start(command)
        self.pico.run(0.6)
        self.just_sampled()
        self.forced[sensor_pin] = volts
        self.update()
        start = self.pico.now
        self.pico.run(2, lambda: not self.pico.is_high(switch))
        took = self.pico.now - start
        fault = self.send("STATUS")["fault"]
        self.forced.clear()
        self.pico.run(3)
        assert self.send("CLEAR").ok
        return took, fault

    def just_sampled(self):
        """Run until the ADC has been read, and has then been left alone for 2 ms."""
        for quiet in (False, True):
            while True:
                before = self.pico.adc_reads
                self.pico.run(0.002)
                if (self.pico.adc_reads == before) == quiet:
                    break

    def busy_share(self, seconds):
        busy, now = self.pico.busy, self.pico.now
        self.pico.run(seconds)
        return (self.pico.busy - busy) / (self.pico.now - now)


# What is stepped: the program, the pin, the volts at the pin, and the fault that must follow.
STEPS = {
    "55 C on the load": ("DISCHARGE", TEMPERATURE_PIN, 0.55, "hot"),
    "45 C on charge": ("CHARGE", TEMPERATURE_PIN, 0.45, "hot"),
    "4.35 V on charge": ("CHARGE", VOLTAGE_PIN, 4.35 / 2, "over_voltage"),
    "2.3 V on the load": ("DISCHARGE", VOLTAGE_PIN, 2.3 / 2, "under_voltage"),
    "4 A on the load": ("DISCHARGE", CURRENT_PIN, (2.5 - 4 * 0.185) * 2 / 3, "over_current"),
    "2.5 A on charge": ("CHARGE", CURRENT_PIN, (2.5 + 2.5 * 0.185) * 2 / 3, "over_current"),
}
