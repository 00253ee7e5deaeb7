"""The `machine` module of an RP2040 whose pins lead to a model."""

import errno
from collections.abc import Callable, Iterable
from functools import partial

from cellbench.sim.models.circuit import I2cChip, Wires
from cellbench.sim.runtime.clock import Clock
from cellbench.sim.runtime.serial import Serial
from cellbench.sim.runtime.timers import Rtc, Watchdog


class Machine:
    def __init__(self, wires: Wires, clock: Clock, uart: Serial) -> None:
        self.wires = wires
        self.clock = clock
        self.powered = True
        self.interrupts: dict[int, Callable[[], None]] = {}
        self._uart = uart
        self._synced_us = -1
        self.Pin = type("Pin", (Pin,), {"machine": self})
        self.ADC = partial(Adc, self)
        self.I2C = partial(I2c, self)
        self.watchdog = Watchdog(clock)
        self.WDT, self.mem32 = self.watchdog.arm, self.watchdog
        self._rtc = Rtc(clock)

    def RTC(self) -> Rtc:
        return self._rtc

    def sync(self) -> None:
        """The model is only worked out when something looks at it."""
        if self._synced_us != self.clock.us:
            self._synced_us = self.clock.us
            self.wires.advance(self._synced_us / 1e6)

    def drive(self, pin: int, level: bool | None) -> None:
        if self.powered and self.wires.levels.get(pin) != level:
            self.sync()
            self.wires.drive(pin, level)

    def power_off(self) -> None:
        for pin in list(self.wires.levels):
            self.drive(pin, None)
        self.powered = False
        self.interrupts.clear()

    def UART(self, _id: int, baud: int, *, tx: "Pin", rx: "Pin", timeout: int, rxbuf: int) -> Serial:
        self._uart.byte_us = 10_000_000 // baud
        self._uart.capacity = rxbuf
        return self._uart


class Pin:
    IN, OUT, PULL_UP = 0, 1, 1
    IRQ_FALLING, IRQ_RISING = 4, 8
    machine: Machine

    def __init__(self, number: int, mode: int = -1, pull: int = 0, *, value: int = 0) -> None:
        self.number = number
        self._pulled_up = pull == Pin.PULL_UP
        if mode != -1:
            self.machine.drive(number, bool(value) if mode == Pin.OUT else None)

    def value(self, level: int | None = None) -> int | None:
        machine = self.machine
        driven = machine.wires.levels.get(self.number)
        if level is not None:
            if driven is not None:
                machine.drive(self.number, bool(level))
            return None
        if driven is not None:
            return int(driven)
        machine.sync()
        grounded = machine.wires.grounded.get(self.number)
        return int(self._pulled_up and not (grounded and grounded()))

    def irq(self, handler: Callable[["Pin"], None], trigger: int) -> None:
        def on_edge() -> None:
            if trigger & (Pin.IRQ_RISING if self.value() else Pin.IRQ_FALLING):
                handler(self)

        self.machine.interrupts[self.number] = on_edge


class Adc:
    def __init__(self, machine: Machine, pin: Pin) -> None:
        self._machine = machine
        self._clock = machine.clock
        self._pin = pin.number
        self._words, self._noise = machine.wires.adc.words, machine.wires.adc.noise
        self._level = 0.0
        self._level_us = -1

    def read_u16(self) -> int:
        # Reads in one burst share the sensor's noise, which is slower than they are.
        if self._level_us != self._clock.us:
            self._level_us = self._clock.us
            self._machine.sync()
            wires = self._machine.wires
            source = wires.analog.get(self._pin)
            self._level = wires.adc.level(source() if source else 0.0)
        return self._words[int(self._level + self._noise())]


class I2c:
    def __init__(self, machine: Machine, _id: int, *, sda: Pin, scl: Pin, freq: int, timeout: int) -> None:
        self._machine = machine
        self._byte_us = 9_000_000 / freq
        self._timeout_us = timeout

    def writeto(self, address: int, data: bytes) -> int:
        self._chip(address, len(data)).write(bytes(data))
        return len(data)

    def writevto(self, address: int, pieces: Iterable[bytes]) -> int:
        return self.writeto(address, b"".join(pieces))

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self.writeto(address, bytes([register]) + data)

    def readfrom(self, address: int, count: int) -> bytes:
        return self._chip(address, count).read(count)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        self._machine.sync()
        chip = self._chip(address, 2 + len(buffer))
        chip.write(bytes([register]))
        buffer[:] = chip.read(len(buffer))

    def _chip(self, address: int, count: int) -> I2cChip:
        if self._machine.wires.i2c_stuck:
            self._machine.clock.us += self._timeout_us
            raise OSError(errno.ETIMEDOUT, "a line is held low")
        self._machine.clock.us += int((1 + count) * self._byte_us)
        chip = self._machine.wires.i2c.get(address)
        if chip is None:
            raise OSError(errno.EIO, "no answer")
        return chip
