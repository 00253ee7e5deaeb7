"""From a limit to an open switch on an emulated Pico: the worst over every phase of every command."""

import os
import struct
from itertools import pairwise

from benchmarks import needs, on_all_cores
from cellbench.device.protocol import Inbox
from support import emulated, workload


def in_a_copy(function):
    """The numbers that `function` gives in a forked process, so that this one's board goes on untouched."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            numbers = function()
            os.write(writing, struct.pack(f"{len(numbers)}d", *numbers))
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading, "rb") as pipe:
        data = pipe.read()
    os.waitpid(child, 0)
    assert data, "the copy failed"
    return [number for (number,) in struct.iter_unpack("d", data)]


def readings_during(bench, command, at_each=lambda: None):
    """Runs a command, to a little after its reply. Returns when the BMS read the first slot."""
    pico, inbox, first = bench.pico, Inbox(), len(bench.readings)
    pico.usb_text = ""
    pico.send_usb(command + "\n")
    end_s = None
    while end_s is None or pico.now < end_s:
        bench.next_reading()
        at_each()
        inbox.feed(pico.usb_text.encode("latin-1"))
        pico.usb_text = ""
        if end_s is None and inbox.replies:
            end_s = pico.now + 0.1
    assert not [line for line in inbox.announcements if line.startswith(("! error", "! flash"))], command
    return bench.readings[first - 1 :]


def worst(slots):
    """A cell overheats just after each reading in turn, each time in a copy of the running board."""
    bench = emulated.booted(needs("PICO_UF2"), emulated.with_slots(slots), files=workload.used_flash())
    switch = bench.discharge([1, *range(3, slots + 1)])  # slot 2 of a rack is for the commands
    found, count = {}, 0

    def overheat():
        return [bench.seconds_to_open(switch, lambda: setattr(bench.slot.cell, "temp_c", 60))]

    for command in workload.every_command(free_slot=2 if slots > 1 else None):
        times = []
        readings = readings_during(bench, command, lambda times=times: times.extend(in_a_copy(overheat)))
        found[command[:20]] = max(times), max(later - earlier for earlier, later in pairwise(readings))
        count += len(times)
    ranked = sorted(found, key=found.get, reverse=True)
    slowest = ", ".join(f"{found[command][0] * 1000:.0f} ms during {command}" for command in ranked[:4])
    gap_s = max(gap_s for _, gap_s in found.values())
    return f"{slots} slots, {count} trials: {slowest}; at most {gap_s * 1000:.0f} ms between two readings"


def measure():
    needs("PICO_UF2")
    yield from on_all_cores(worst, (8, 1))
