"""Runs under real MicroPython: boots the firmware, with hardware and time supplied over a pipe.

It shares the firmware's heap. So what it does all the time makes no garbage, just as hardware makes none:
that would scatter the firmware's own objects, and leave no large piece.
"""

import gc
import struct
import sys
import time
from array import array

_requests, _answers = open(int(sys.argv[1]), "wb"), open(int(sys.argv[2]), "rb")
_request, _answer = bytearray(28), array("I", [0])


def tell(name, a=0, b=0, c=0, d=0):
    """Where bytes follow, one of the numbers says how many."""
    struct.pack_into("<12s4i", _request, 0, name, a, b, c, d)
    _requests.write(_request)


def next_number():
    if not _answers.readinto(_answer):
        sys.exit()
    return _answer[0]


def ask(name, a=0, b=0, c=0):
    tell(name, a, b, c)
    return next_number()


class Time:
    # Ahead of the real clock, which asyncio's C code reads for tasks that are ready at once.
    start = time.ticks_ms() + 1_000_000_000
    now = 0
    ticks_add, ticks_diff = staticmethod(time.ticks_add), staticmethod(time.ticks_diff)

    @staticmethod
    def ticks_ms():
        return Time.start + Time.now

    @staticmethod
    def sleep_ms(ms):
        Time.now = ask("sleep", ms)

    @staticmethod
    def sleep_us(us):
        tell("sleep_us", us)


class Serial:
    def __init__(self, name):
        self.name = name
        self.buffer = self
        self.received = b""

    def any(self):
        return len(self.received)

    def read(self, size):
        data, self.received = self.received[:size], self.received[size:]
        return data

    def txdone(self):
        return True

    def write(self, data):
        tell(self.name, len(data))
        return _requests.write(data)

    def hear(self):
        count = next_number()
        if count:
            self.received += _answers.read(count)

    def ioctl(self, _request, events):
        return events & (Select.POLLOUT | (Select.POLLIN if self.received else 0))


usb, radio = Serial("usb"), Serial("radio")
interrupts = {}


class Poll:
    def __init__(self):
        self.streams = []

    def register(self, stream, events):
        self.unregister(stream)
        self.streams.append((stream, events))

    modify = register

    def unregister(self, stream):
        for entry in self.streams:
            if entry[0] is stream:
                self.streams.remove(entry)

    def poll(self, timeout_ms):
        ready = ()
        for stream, events in self.streams:
            if stream.ioctl(3, events):
                ready += ((stream, stream.ioctl(3, events)),)
        if ready or not timeout_ms:
            return ready
        Time.now = ask("idle", timeout_ms)
        usb.hear()
        radio.hear()
        for _ in range(next_number()):
            interrupts[next_number()](None)
        return self.poll(0)

    ipoll = poll


class Select:
    POLLIN, POLLOUT = 1, 4
    poll = Poll


class Pin:
    IN, OUT, PULL_UP = 0, 1, 1
    IRQ_FALLING, IRQ_RISING = 4, 8

    def __init__(self, number, mode=-1, pull=0, value=0):
        self.number = number
        tell("pin", number, mode, pull, value)

    def value(self, level=None):
        return ask("get", self.number) if level is None else tell("set", self.number, level)

    def irq(self, handler, trigger):
        interrupts[self.number] = handler
        tell("irq", self.number, trigger)


class ADC:
    ATTN_11DB = 3

    def __init__(self, pin, atten=None):
        self.number, self.words, self.at = pin.number, array("I", [0] * 16), -1
        self.left = 0

    def read_u16(self):
        if not self.left or self.at != Time.now:
            self.left, self.at = len(self.words), Time.now
            tell("adc", self.number, self.left)
            _answers.readinto(self.words)
        self.left -= 1
        return self.words[self.left]

    read_uv = read_u16


class I2C:
    def __init__(self, *_, **__):
        pass

    def writeto(self, address, data):
        tell("i2c", address, len(data))
        _requests.write(data)
        self._finish()

    def writevto(self, address, pieces):
        tell("i2c", address, sum(map(len, pieces)))
        for piece in pieces:
            _requests.write(piece)
        self._finish()

    def readfrom(self, address, count):
        tell("i2c", address, 0, count)
        self._finish()
        return _answers.read(count)

    def writeto_mem(self, address, register, data):
        self.writeto(address, bytes([register]) + data)

    def readfrom_mem_into(self, address, register, buffer):
        tell("i2c_memory", address, register, len(buffer))
        self._finish()
        _answers.readinto(buffer)

    def _finish(self):
        if not next_number():  # no chip has answered
            raise OSError(5)


class PWM:
    def __init__(self, pin, freq, duty_u16):
        self.number = pin.number

    def duty_u16(self, duty):
        tell("duty", self.number, duty)


class WDT:
    def __init__(self, timeout):
        tell("watchdog", timeout)

    def feed(self):
        tell("feed")


class RTC:
    def datetime(self, fields=None):
        if fields:
            tell("set_rtc")
            _requests.write(array("I", fields))
        tell("rtc")
        return tuple(next_number() for _ in range(8))

    def memory(self, _data=None):
        return b""


class Registers:
    def __getitem__(self, address):
        return ask("register", address)


class Implementation:
    _machine = sys.argv[4]


class Machine:
    SoftI2C = I2C
    mem8 = mem32 = Registers()
    Pin, ADC, I2C, PWM, WDT, RTC = Pin, ADC, I2C, PWM, WDT, RTC

    @staticmethod
    def UART(*_, **__):
        return radio


class Esp32:
    WAKEUP_ALL_LOW = False

    @staticmethod
    def wake_on_ext0(_pin, _level):
        pass


class Gc:
    """It counts in a Pico's bytes, since the firmware fits its habits to the room that it finds."""

    per_pico_byte = float(sys.argv[5])
    collect, enable, disable = staticmethod(gc.collect), staticmethod(gc.enable), staticmethod(gc.disable)

    @staticmethod
    def mem_free():
        return int(gc.mem_free() / Gc.per_pico_byte)

    @staticmethod
    def threshold(count):
        gc.threshold(int(count * Gc.per_pico_byte))


class Sys:
    stdin = stdout = usb
    print_exception = staticmethod(sys.print_exception)
    modules, path, platform = sys.modules, sys.path, sys.argv[3]
    implementation = Implementation


sys.path[:] = ["", ".frozen", "lib"]
sys.modules.update(gc=Gc, time=Time, select=Select, machine=Machine, esp32=Esp32)
__import__("asyncio.stream")  # while `sys` is still the real one
sys.modules["sys"] = Sys
Time.sleep_ms(0)
__import__("boot")
__import__("main")
