"""The built firmware on an emulated Pico, with the I2C bus's wire time added."""

import contextlib
import re
import tempfile
from itertools import pairwise
from pathlib import Path

from benchmarks import needs, on_all_cores
from cellbench.building.filesystem import build
from cellbench.device import profiles
from firmware.policy.channel import PERIOD_MS
from support.emulated import I2C_BYTE_S, EmulatedBench

LONG_TRACE = Path(__file__).parents[1] / "data" / "formats" / "bench" / "data" / "traces" / "1"
SMALL_HEAP = 130 * 1024  # in 120 KiB, some commands find no room
# Put before main.py: on a pulse at the ADC's spare pin it prints how much has been allocated.
METER = """
import gc, machine
machine.Pin(29, machine.Pin.IN).irq(lambda _: print("allocated", gc.mem_alloc()), machine.Pin.IRQ_RISING)
"""


@contextlib.contextmanager
def booted(profile, before_main="", before_boot="", copies=0):
    with tempfile.TemporaryDirectory() as tree:
        build(profile, Path(tree))
        for name, text in (("main.py", before_main), ("boot.py", before_boot)):
            (Path(tree) / name).write_text(text + (Path(tree) / name).read_text())
        (Path(tree) / "data" / "traces").mkdir(parents=True)
        (Path(tree) / "data" / "traces" / "1").write_bytes(LONG_TRACE.read_bytes() * copies)
        yield EmulatedBench(needs("PICO_UF2"), tree)


def allocated_per_sample(bench, slots):
    """The least over several stretches, since some hold a frame or a save."""
    marks = []
    for _ in range(5):
        for level in (True, False):
            bench.pico.drive(29, level)
            bench.pico.run(PERIOD_MS / 1000)
        marks.append(int(re.findall(r"allocated (\d+)", bench.pico.usb_text)[-1]))
    return min(after - before for before, after in pairwise(marks) if after >= before) / 2 / slots


def testers(slots):
    profile = profiles.load("pico-rack" if slots > 1 else "pico-bench")
    with booted(profile | {"slots": profile["slots"][:slots]}, METER, copies=20) as bench:
        pico = bench.pico
        bench.start("DISCHARGE 1")
        pico.run(1.1)
        bench.send("OFF")  # which leaves a result, for that long trace
        for number in range(slots, 1, -1):
            bench.send(f"DISCHARGE {number}")
        switch = bench.start("DISCHARGE 1")
        free = int(bench.send("INFO")["free_bytes"])
        pico.run(1.5)  # past the saves that follow a start
        busy = bench.busy_share(2)
        allocated, count = allocated_per_sample(bench, slots), len(bench.samples)
        pico.uart_text = ""
        pico.send("TRACE 1\n")
        pico.run(0.3)
        took_s = bench.seconds_to_open(switch, lambda: setattr(bench.slot.cell, "temp_c", 60))
        assert pico.uart_text.count("\n") > 5 and "OK" not in pico.uart_text, "no download was running"
        gaps_s = (b[0] - a[0] + (b[1] - a[1]) * I2C_BYTE_S for a, b in pairwise(bench.samples[count:]))
        return (
            f"{slots} slots: reaction {took_s * 1000:.0f} ms, worst "
            f"delay {max(gaps_s) * 1000 - PERIOD_MS:.0f} ms, "
            f"CPU {busy:.1%}, {allocated:.0f} bytes a sample, "
            f"{free / 1024:.0f} KiB free, boot {bench.boot_s:.1f} s"
        )


def solar():
    with booted(profiles.load("pico-solar")) as bench:
        bench.slot.sun, bench.circuit.usb_plugged = 0, False
        free = int(bench.send("INFO")["free_bytes"])
        bench.send("OFF")
        bench.pico.run(130)
        count = len(bench.samples)
        busy = bench.busy_share(48)
        return (
            f"solar, idle: CPU awake {busy:.2%}, {len(bench.samples) - count} "
            f"samples in 48 s, {free / 1024:.0f} KiB free"
        )


def small_heap():
    ballast = f"import gc; gc.collect(); ballast = bytearray(gc.mem_free() - {SMALL_HEAP})\n"
    with booted(profiles.load("pico-bench"), before_boot=ballast) as bench:
        assert bench.send("TEST").ok
        bench.pico.run(3)
        replies = [
            bench.send(command) for command in ("GET", "HELP CAL", "OFF", "RESULTS", "TRACE 1", "TEST")
        ]
        bench.pico.run(2)
        failed = [reply.text for reply in replies if not reply.ok] + re.findall(
            "! error.*", bench.pico.usb_text
        )
        return f"in a heap of {SMALL_HEAP // 1024} KiB: {bench.send('INFO').text}; failures: {failed}"


def _one(which):
    try:
        return testers(which) if isinstance(which, int) else which()
    except AssertionError as error:
        return f"{getattr(which, '__name__', which)} failed: {error}"


def measure():
    needs("PICO_UF2")
    yield from on_all_cores(_one, (8, small_heap, solar, 4, 1))
