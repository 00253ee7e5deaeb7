"""The built firmware on an emulated Pico: its CPU and its heap."""

from benchmarks import FULL, needs, side_by_side
from cellbench.device import profiles
from support import emulated

_SLOTS = (8, 4, 1) if FULL else (8, 1)
_STRETCHES = 13 if FULL else 2  # of 2 s. The state is saved once in 13


def testers(slots):
    bench = emulated.booted(needs("PICO_UF2"), emulated.with_slots(slots))
    bench.discharge(range(1, slots + 1))
    free = int(bench.send("INFO")["free_bytes"])
    bench.pico.run(1.5)  # past the saves that follow a start
    shares = [bench.busy_share(2) for _ in range(_STRETCHES)]
    return (
        f"{slots} slots: CPU {sum(shares) / len(shares):.1%}, in its worst 2 s {max(shares):.1%}; "
        f"{free / 1024:.0f} KiB free, boot {bench.boot_s:.1f} s"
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


def measure():
    needs("PICO_UF2")
    yield from side_by_side([(solar,), *((testers, slots) for slots in _SLOTS)])
