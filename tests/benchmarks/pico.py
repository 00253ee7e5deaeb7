"""The built firmware on an emulated Pico: its CPU and its heap."""

import re
from itertools import pairwise

from benchmarks import needs, on_all_cores
from cellbench.device import profiles
from firmware.channel.channel import PERIOD_MS
from support import emulated, workload

SMALL_HEAP_KIB = 150
# Put before main.py: on a pulse at the ADC's spare pin it prints how much has been allocated.
METER = """
import gc, machine
machine.Pin(29, machine.Pin.IN).irq(lambda _: print("allocated", gc.mem_alloc()), machine.Pin.IRQ_RISING)
"""


def allocated_per_sample(bench, slots):
    """The least over several stretches, since some hold a frame or a save."""
    marks = []
    for _ in range(7):
        for level in (True, False):
            bench.pico.drive(29, level)
            bench.pico.run(PERIOD_MS / 1000)
        marks.append(int(re.findall(r"allocated (\d+)", bench.pico.usb_text)[-1]))
    return min(after - before for before, after in pairwise(marks) if after >= before) / 2 / slots


def testers(slots):
    bench = emulated.booted(needs("PICO_UF2"), emulated.with_slots(slots), before_main=METER)
    bench.discharge(range(1, slots + 1))
    free = int(bench.send("INFO")["free_bytes"])
    bench.pico.run(1.5)  # past the saves that follow a start
    shares = [bench.busy_share(2) for _ in range(13)]  # long enough for the state to be saved
    return (
        f"{slots} slots: CPU {sum(shares) / len(shares):.1%}, in its worst 2 s {max(shares):.1%}; "
        f"{allocated_per_sample(bench, slots):.0f} bytes a sample, {free / 1024:.0f} KiB free, "
        f"boot {bench.boot_s:.1f} s"
    )


def solar():
    bench = emulated.booted(needs("PICO_UF2"), profiles.load("pico-solar"))
    bench.slot.sun, bench.circuit.usb_plugged = 0, False
    free = int(bench.send("INFO")["free_bytes"])
    bench.send("OFF")
    bench.pico.run(130)
    count = len(bench.readings)
    busy = bench.busy_share(48)
    samples = len(bench.readings) - count
    bauds = set()
    bench.pico.on_uart_byte = lambda _: bauds.add(round(bench.pico.baud))
    bench.pico.drive(bench.profile["hc05"]["rx_pin"], True)
    bench.pico.drive(bench.profile["hc05"]["rx_pin"], False)  # a byte's start bit, which wakes it
    bench.pico.run(1)
    bench.send("STATUS")
    return (
        f"solar, idle: CPU awake {busy:.2%}, {samples} samples in 48 s, {free / 1024:.0f} KiB free; "
        f"after sleep it answers at {bauds} baud"
    )


def a_test_and_the_usual_commands(bench):
    bench.start("TEST")
    for command in ("GET", "HELP CAL", "OFF", "RESULTS", "TRACE 1", "TEST"):
        assert bench.send(command).ok, command
    bench.pico.run(2)


def every_command_and_screen(bench):
    """Idle, and again during a test."""
    calibrating = ["CAL GUIDE", "CAL SKIP", "CAL SKIP", "CAL NEXT 3.7", "OFF"]
    for command in workload.every_command(free_slot=1) + calibrating:
        bench.send(command)
    bench.press(1.2, 1, 0.1, 1, 0.1, 0.1, 0.1, 1)  # the menu, its next item, and out again
    bench.press(0.1, 0.1, 0.1, 1.5, 0.1, 1.5, 1.2, 1)  # past results
    bench.start("TEST")
    for command in workload.every_command():
        bench.send(command)


def small_heap(use, files=None):
    failures, free = emulated.failures_in_a_heap_of(needs("PICO_UF2"), SMALL_HEAP_KIB, use, files)
    return (
        f"{use.__name__} in a heap of {SMALL_HEAP_KIB} KiB: {free / 1024:.0f} KiB left, failures: {failures}"
    )


def _one(job):
    function, *arguments = job
    try:
        return function(*arguments)
    except AssertionError as error:
        return f"{function.__name__}{arguments[:1]} failed: {error}"


def measure():
    needs("PICO_UF2")
    jobs = [(small_heap, every_command_and_screen, workload.used_flash())]
    jobs += [(small_heap, a_test_and_the_usual_commands), (testers, 8), (testers, 4), (solar,), (testers, 1)]
    yield from on_all_cores(_one, jobs)
