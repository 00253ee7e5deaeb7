"""The `machine` module of a Pico or an ESP32 whose pins lead to a model."""

import errno
from collections.abc import Callable, Iterable
from functools import partial

from cellbench.device import wiring
from cellbench.device.controllers import CONTROLLERS, ControllerBoard
from cellbench.sim.models.analog import esp32_uv
from cellbench.sim.models.circuit import I2cChip, Wires
from cellbench.sim.runtime.clock import Clock
from cellbench.sim.runtime.registers import Registers
from cellbench.sim.runtime.serial import Serial
from cellbench.sim.runtime.timers import Rtc, Watchdog

# An RP2040's UART runs from the first at boot, and from the second after any light sleep.
_BOOT_HZ, _WOKEN_HZ = 48e6, 125e6
_HIGH_FROM_V = 1.4


class Restart(BaseException):
    """Unwinds the firmware after `machine.reset()`."""


class Machine:
    def __init__(
        self,
        wires: Wires,
        clock: Clock,
        uart: Serial | None,
        platform: str = "rp2",
        board: ControllerBoard | None = None,
    ) -> None:
        self.board = board or CONTROLLERS["pico" if platform == "rp2" else "esp32"]
        self.platform = platform
        self.wires = wires
        self.clock = clock
        self.powered = True
        self.interrupts: dict[int, Callable[[], None]] = {}
        uart = self._uart = uart or Serial(clock)
        uart.is_connected, uart.baud_ratio = wires.aux_has_power, 1.0
        self._uart_hz = _BOOT_HZ
        self._synced_us: dict[str, int] = {}
        self._rx_pin = -1
        self.woken = False
        self.asleep_us = 0
        self.pass_time: Callable[[int], None] = lambda _: None  # the processor's way to wait
        self.Pin = type("Pin", (Pin,), {"machine": self})
        self.ADC = type("ADC", (Esp32Adc if platform == "esp32" else Adc,), {"machine": self})
        self.PWM = partial(Pwm, self)
        self.I2C = partial(I2c, self)
        self.watchdog = Watchdog(clock, platform)
        self.WDT = self.watchdog.arm
        self.mem8 = self.mem32 = Registers(self.board, wires, self.watchdog)
        self._rtc = Rtc(clock, platform)
        self.pwm_pins: set[int] = set()

    def SoftI2C(self, scl: "Pin", sda: "Pin", *, freq: int, timeout: int) -> "I2c":
        return I2c(self, -1, sda=sda, scl=scl, freq=freq // 2, timeout=timeout)

    def RTC(self) -> Rtc:
        return self._rtc

    def sync(self, place: str = "") -> None:
        """The model is only worked out when something looks at it, and at most once a millisecond."""
        now_us = self.clock.us
        if not place or now_us - self._synced_us.get(place, -1000) >= 1000:
            self._synced_us[place] = now_us
            self.wires.advance(now_us / 1e6, place)
        self.wires.now_s = now_us / 1e6

    def drive(self, pin: int, level: bool | None) -> None:
        if self.powered and self.wires.levels.get(pin) != level:
            self.wires.advance(self.clock.us / 1e6, f"pin {pin}")
            self.wires.drive(pin, level)

    def lightsleep(self, ms: int) -> None:
        """The UART sleeps too: a byte only makes an edge on its pin, and is lost."""
        from_us, listening = self.clock.us, self._uart.on_receive

        def on_edge() -> None:
            self._uart.read(self._uart.any())
            if self._rx_pin in self.interrupts:
                self.interrupt(self._rx_pin)

        self.woken, self._uart.on_receive = False, on_edge
        while self.clock.us < from_us + ms * 1000 and not self.woken:
            self.pass_time(from_us + ms * 1000)
        self._uart.on_receive = listening
        self.asleep_us += self.clock.us - from_us
        self.wires.now_s = self.clock.seconds
        self.wires.has_slept((self.clock.us - from_us) / 1e6)
        if self.platform == "rp2":
            self._rtc.stood_still(self.clock.us - from_us)
            self._uart.baud_ratio *= _WOKEN_HZ / self._uart_hz
            self._uart_hz = _WOKEN_HZ

    def reset(self) -> None:
        """It works through the watchdog."""
        self.watchdog.bites_us = self.clock.us
        raise Restart

    def interrupt(self, pin: int) -> None:
        if pin in self.interrupts:
            self.woken = True
            self.interrupts[pin]()

    def power_off(self, keeps_levels: bool = False) -> None:
        for pin in () if keeps_levels else list(self.wires.levels):
            self.drive(pin, None)
        for pin in self.pwm_pins:
            self.wires.set_duty(pin, 0.0)
        self.powered = False
        self.interrupts.clear()

    def UART(self, _id: int, baud: int, *, tx: "Pin", rx: "Pin", timeout: int, rxbuf: int) -> Serial:
        self._rx_pin = rx.number
        self.drive(tx.number, True if tx.number != tx.own_number else None)  # it idles high, on any wire
        self._uart.is_connected = lambda: self.wires.aux_has_power() and tx.is_in_place and rx.is_in_place
        self._uart.byte_us = 10_000_000 // baud
        self._uart.capacity, self._uart.baud_ratio = rxbuf, 1.0
        return self._uart


class Pin:
    IN, OUT, PULL_UP = 0, 1, 1
    IRQ_FALLING, IRQ_RISING = 4, 8
    machine: Machine

    def __init__(self, number: int, mode: int = -1, pull: int = 0, *, value: int = 0) -> None:
        self.own_number = number
        self.number = self.machine.wires.leads.get(number, number)  # the pin whose wire it has
        self.is_in_place = self.number == number
        self._place = f"pin {self.number}"
        self._pulled_up = pull == Pin.PULL_UP
        if mode != -1:
            self.machine.drive(self.number, bool(value) if mode == Pin.OUT else None)

    def value(self, level: int | None = None) -> int | None:
        machine = self.machine
        driven = machine.wires.levels.get(self.number)
        if level is not None:
            if driven is not None:
                machine.drive(self.number, bool(level))
            return None
        if driven is not None:
            return int(driven)
        machine.sync(self._place)
        if self.number in machine.wires.driven_high:
            return int(machine.wires.driven_high[self.number]())
        if not self.is_in_place and self.number in machine.wires.analog:
            return int(machine.wires.analog[self.number]() > _HIGH_FROM_V)
        if machine.wires.is_pulled_down(self.number):
            return 0
        grounded = machine.wires.grounded.get(self.number)
        return int(self._pulled_up and not (grounded and grounded()))

    def irq(self, handler: Callable[["Pin"], None] | None, trigger: int = 0) -> None:
        def on_edge() -> None:
            if handler and trigger & (Pin.IRQ_RISING if self.value() else Pin.IRQ_FALLING):
                handler(self)

        self.machine.interrupts[self.number] = on_edge


class Adc:
    machine: Machine

    def __init__(self, pin: Pin) -> None:
        machine = self._machine = self.machine
        self._place = f"pin {pin.number}"
        self._clock = machine.clock
        self._pin = pin.number
        self._words, self._noise = machine.wires.adc.words, machine.wires.adc.noise
        self._level = 0.0
        self._level_us = -1

    def read_u16(self) -> int:
        # Reads in one burst share the sensor's noise, which is slower than they are.
        if self._level_us != self._clock.us:
            self._level_us = self._clock.us
            self._machine.sync(self._place)
            wires = self._machine.wires
            source = wires.analog.get(self._pin)
            self._level = wires.adc.level(source() if source else wires.stray_volts(self._pin))
        return self._words[int(self._level + self._noise())]


class Esp32Adc:
    ATTN_11DB = 3
    machine: Machine

    def __init__(self, pin: Pin, *, atten: int) -> None:
        if pin.own_number not in wiring.CHIPS[self.machine.board.chip].adc_pins or atten != self.ATTN_11DB:
            raise ValueError("only ADC1 at 11 dB is modelled")
        self._pin = pin.number
        self._volts, self._volts_us = 0.0, -1

    def read_uv(self) -> int:
        machine, wires = self.machine, self.machine.wires
        if self._volts_us != machine.clock.us:
            machine.sync(f"pin {self._pin}")
            source = wires.analog.get(self._pin)
            self._volts = source() if source else wires.stray_volts(self._pin)
            self._volts_us = machine.clock.us
        return esp32_uv(self._volts, wires.parts, wires.random)


class Pwm:
    def __init__(self, machine: Machine, pin: Pin, *, freq: int, duty_u16: int) -> None:
        self._machine, self._pin = machine, pin.number
        machine.pwm_pins.add(self._pin)
        self.duty_u16(duty_u16)

    def duty_u16(self, duty: int) -> None:
        self._machine.sync(f"pin {self._pin}")
        self._machine.wires.set_duty(self._pin, duty / 65535 * self._machine.powered)


class I2c:
    def __init__(self, machine: Machine, _id: int, *, sda: Pin, scl: Pin, freq: int, timeout: int) -> None:
        self._machine = machine
        self._byte_us = 9_000_000 / freq
        self._timeout_us = timeout
        self._times_whole_transfers = _id >= 0  # in software, only a clock that is held low times out
        self._wires = (sda.number, scl.number) if machine.wires.i2c_pins else ()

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
        chip = self._chip(address, 2 + len(buffer))
        chip.write(bytes([register]))
        buffer[:] = chip.read(len(buffer))

    def _chip(self, address: int, count: int) -> I2cChip:
        wires, clock = self._machine.wires, self._machine.clock
        takes_us = int((1 + count) * self._byte_us * wires.i2c_slowness)
        is_held_low = wires.i2c_stuck or wires.leads and wires.holds_the_bus_low(*self._wires)
        if is_held_low or self._times_whole_transfers and takes_us > self._timeout_us:
            clock.us += self._timeout_us
            raise OSError(errno.ETIMEDOUT, "a line is held low, or rises too slowly")
        clock.us += takes_us
        self._machine.sync(f"address {address}")
        chip = wires.i2c.get(address)
        if chip is None or self._wires and self._wires != wires.i2c_pins:
            raise OSError(errno.EIO, "no answer")
        return chip
