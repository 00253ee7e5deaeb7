"""Runs under real MicroPython: boots the firmware, with hardware and time supplied over a pipe."""

import json
import sys
import time

_requests, _answers = open(int(sys.argv[1]), "wb"), open(int(sys.argv[2]), "rb")


def tell(*request):
    _requests.write((json.dumps(request) + "\n").encode())


def ask(*request):
    tell(*request)
    return json.loads(_answers.readline())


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
        tell("write", self.name, data.hex())
        return len(data)

    def ioctl(self, _request, events):
        return events & (Select.POLLOUT | (Select.POLLIN if self.received else 0))


usb, radio = Serial("usb"), Serial("radio")
interrupts = {}


class Poll:
    def __init__(self):
        self.streams = {}

    def register(self, stream, events):
        self.streams[id(stream)] = stream, events

    modify = register

    def unregister(self, stream):
        del self.streams[id(stream)]

    def poll(self, timeout_ms):
        ready = [(s, s.ioctl(3, events)) for s, events in self.streams.values() if s.ioctl(3, events)]
        if ready or not timeout_ms:
            return ready
        Time.now, typed, sent, edges = ask("idle", timeout_ms)
        usb.received += bytes.fromhex(typed)
        radio.received += bytes.fromhex(sent)
        for number in edges:
            interrupts[number](None)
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
        self.number, self.words, self.at = pin.number, [], -1

    def read_u16(self):
        if not self.words or self.at != Time.now:
            self.words, self.at = ask("adc", self.number), Time.now
        return self.words.pop()

    read_uv = read_u16


class I2C:
    def __init__(self, *_, **__):
        pass

    def writeto(self, address, data):
        self._transfer(address, data, 0)

    def writevto(self, address, pieces):
        self.writeto(address, b"".join(bytes(piece) for piece in pieces))

    def readfrom(self, address, count):
        return self._transfer(address, b"", count)

    def writeto_mem(self, address, register, data):
        self.writeto(address, bytes([register]) + data)

    def readfrom_mem_into(self, address, register, buffer):
        buffer[:] = self._transfer(address, bytes([register]), len(buffer))

    def _transfer(self, address, data, count):
        answer = ask("i2c", address, data.hex(), count)
        if answer is None:
            raise OSError(5)
        return bytes.fromhex(answer)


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
        return ask("rtc", fields)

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


class Sys:
    stdin = stdout = usb
    print_exception = staticmethod(sys.print_exception)
    modules, path, platform = sys.modules, sys.path, sys.argv[3]
    implementation = Implementation


sys.path[:] = ["", ".frozen", "lib"]
sys.modules.update(time=Time, select=Select, machine=Machine, esp32=Esp32)
__import__("asyncio.stream")  # while `sys` is still the real one
sys.modules["sys"] = Sys
Time.sleep_ms(0)
__import__("boot")
__import__("main")
