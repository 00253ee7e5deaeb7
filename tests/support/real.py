"""A simulated board whose firmware is a real build, running under real MicroPython."""

import contextlib
import json
import os
import struct
import subprocess
from pathlib import Path

from cellbench.sim.board import SimulatedBoard
from cellbench.sim.runtime.machine import Machine
from support.installed import micropython
from support.memory import heap_on_a_pc_kib, scale_on_a_pc

BRIDGE = Path(__file__).parents[1] / "micropython" / "bridge.py"
HEAP_KIB = heap_on_a_pc_kib("pico")
_REQUEST = struct.Struct("<12s4i")  # the name of a method below, and its arguments


class RealProcessor:
    """The other end of tests/micropython/bridge.py."""

    def __init__(self, board, tree, heap_kib):
        self.machine = Machine(
            board.circuit, board.clock, board.radio.serial, board.platform, board.controller
        )
        self.running = True
        self._clock = board.clock
        self._ports = {"usb": board.usb.serial, "radio": board.radio.serial}
        self._pins, self._adcs, self._edges = {}, {}, []
        self._wake_us = None
        requests, answers = os.pipe(), os.pipe()
        theirs = (requests[1], answers[0])
        # Whatever it is told lands on the heap, so no path of this PC may be among that.
        command = [micropython(), "-X", f"heapsize={heap_kib}K", "-c", BRIDGE.read_text()]
        command += [*(f"{end:05}" for end in theirs), board.platform, board.controller.machine]
        command.append(str(scale_on_a_pc(board.controller.name)))
        self._process = subprocess.Popen(
            command, cwd=tree, env={"MICROPYPATH": ".frozen"}, pass_fds=theirs, stdin=subprocess.DEVNULL
        )
        for end in theirs:
            os.close(end)
        self._requests, self._answers = open(requests[0], "rb"), open(answers[1], "wb", buffering=0)

    def run(self, stop_us, until=None):
        while True:
            if self._wake_us is None:
                request = self._requests.read(_REQUEST.size)
                assert request, "MicroPython has exited"
                name, *arguments = _REQUEST.unpack(request)
                getattr(self, "_" + name.rstrip(b"\0").decode())(*arguments)
            elif self._edges or any(p.any() for p in self._ports.values()) or self._clock.us >= self._wake_us:
                self._wake_us = None
                edges, self._edges = self._edges, []
                typed, sent = (port.read(64) for port in self._ports.values())
                self._answer(self._clock.us // 1000, len(typed), typed, len(sent), sent, len(edges), *edges)
            elif self._clock.us >= min(stop_us, self.machine.watchdog.bites_us) or (until and until()):
                return
            else:
                self._clock.us = min(self._wake_us, stop_us)

    def interrupt(self, _exception):
        self.running = False
        self._process.kill()
        self._process.wait()
        self._requests.close()
        self._answers.close()

    def _answer(self, *values):
        """Numbers, and bytes."""
        data = b"".join(each if isinstance(each, bytes) else struct.pack("I", each) for each in values)
        with contextlib.suppress(BrokenPipeError):  # the next request then finds that it has exited
            self._answers.write(data)

    def _idle(self, ms, *_):
        self._wake_us = self._clock.us + (ms if ms >= 0 else 1000) * 1000

    def _sleep(self, ms, *_):
        self._clock.sleep_ms(ms)
        self._answer(self._clock.us // 1000)

    def _usb(self, count, *_):
        self._ports["usb"].write(self._requests.read(count))

    def _radio(self, count, *_):
        self._ports["radio"].write(self._requests.read(count))

    def _sleep_us(self, us, *_):
        self._clock.sleep_us(us)

    def _duty(self, number, duty, *_):
        self.machine.PWM(self._pins[number], freq=1, duty_u16=duty)

    def _watchdog(self, timeout, *_):
        self.machine.WDT(timeout)

    def _feed(self, *_):
        self.machine.watchdog.feed()

    def _register(self, address, *_):
        self._answer(self.machine.mem32[address])

    def _set_rtc(self, *_):
        self.machine.RTC().datetime(struct.unpack("8I", self._requests.read(32)))

    def _rtc(self, *_):
        self._answer(*self.machine.RTC().datetime())

    def _pin(self, number, mode, pull, value):
        self._pins[number] = self.machine.Pin(number, mode, pull, value=value)

    def _get(self, number, *_):
        self._answer(self._pins[number].value())

    def _set(self, number, level, *_):
        self._pins[number].value(level)

    def _irq(self, number, trigger, *_):
        self._pins[number].irq(lambda _: self._edges.append(number), trigger)

    def _adc(self, number, count, *_):
        if number not in self._adcs:
            make, pin = self.machine.ADC, self._pins[number]
            self._adcs[number] = (
                make(pin).read_u16 if self.machine.platform == "rp2" else make(pin, atten=3).read_uv
            )
        self._answer(*(self._adcs[number]() for _ in range(count)))

    def _i2c(self, address, written, count, *_):
        self._transfer(address, self._requests.read(written), count)

    def _i2c_memory(self, address, register, count, *_):
        self._transfer(address, bytes([register]), count)

    def _transfer(self, address, data, count):
        self.machine.sync()
        chip = self.machine.wires.i2c.get(address)
        if chip:
            chip.write(data)
        self._answer(bool(chip), bytes(chip.read(count)) if chip and count else b"")


class RealBoard(SimulatedBoard):
    def __init__(self, tree, heap_kib=HEAP_KIB, **options):
        self.tree, self._heap_kib = tree, heap_kib
        super().__init__(json.loads((tree / "profile.json").read_text()), **options)

    def _power_on(self):
        return RealProcessor(self, self.tree, self._heap_kib)
