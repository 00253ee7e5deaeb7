"""From a limit to an open switch on an emulated Pico: the worst while the slowest commands run."""

import os
import struct

from benchmarks import FULL, needs, on_all_cores
from cellbench.device.protocol import Inbox
from support import emulated, workload

# On a rack: the first of a pass, the last, and the one whose place in the pass moves the most.
WATCHED = {1: (1,), 8: (1, 5, 8)}
GIVE_UP_S = 3
# The BMS reads every 45 ms, or 75 on a rack. Unless FULL is set, only a reading that comes late is tried.
LATE_S = {1: 0, 8: 0} if FULL else {1: 0.046, 8: 0.086}
_OLD_ID = f"A{workload.RESULTS - 20}"
# Those that kept the BMS waiting longest, among all that FULL=1 tries.
_SLOWEST = {
    1: (
        *("HELP CAL", "INFO", "GET", "GET TABLE", "GET hot_c", "SET blank_s 300", "SET rest_min 7", "BACKUP"),
        *("CAL 1", "RATED 1 2600", f"RESULTS FROM {workload.RESULTS - 10}", "FAULTS", "SELFTEST 1"),
    ),
    8: (
        *("GET TABLE", "SET blank_s 300", f"TEST 2 {_OLD_ID}", "OFF 2"),
        *("RATED 2 2600", f"RESULTS FROM {workload.RESULTS - 3}", "SELFTEST 2"),
    ),
}


class Trials:
    """At each reading of a watched slot, the process forks. In the copy, the cell overheated just after the
    reading before, and the copy ends when the switch has opened. The original goes on untouched.
    """

    def __init__(self, bench, numbers, late_s):
        self._pico, self._late_s = bench.pico, late_s
        self._read_s = {bench.circuit.slots[number - 1]: None for number in numbers}
        self._copies = []
        self._trial = None  # in a copy: its slot, when it overheated, and the pipe for the answer
        self._found = []
        bench.before_reading = self._fork
        bench.pico.every(0.001, self._watch)

    def take(self):
        """For each trial since the last call: the seconds to the open switch, and to the first reading."""
        self._collect(0)
        found, self._found = self._found, []
        return found

    def _fork(self, slot):
        if self._trial or slot not in self._read_s:
            return
        began_s, self._read_s[slot] = self._read_s[slot], self._pico.now
        if began_s is None or self._pico.now - began_s < self._late_s:
            return
        self._collect(os.cpu_count() - 1)
        reading, writing = os.pipe()
        if child := os.fork():
            os.close(writing)
            self._copies.append((child, reading, self._pico.now - began_s))
        else:
            slot.cell.temp_c = 60
            self._trial = slot, began_s, writing

    def _watch(self):
        if not self._trial:
            return
        slot, began_s, pipe = self._trial
        if not slot.load.driven or self._pico.now > began_s + GIVE_UP_S:
            os.write(
                pipe, struct.pack("d", GIVE_UP_S if slot.load.driven else slot.load.driven_at_s - began_s)
            )
            os._exit(0)

    def _collect(self, leave):
        if self._trial:  # a copy that has come to the end of its command
            self._pico.run(GIVE_UP_S + 1)
        while len(self._copies) > leave:
            child, reading, gap_s = self._copies.pop(0)
            with open(reading, "rb") as pipe:
                self._found.append((*struct.unpack("d", pipe.read()), gap_s))
            os.waitpid(child, 0)


def run_through(pico, command):
    """To a little after its reply."""
    inbox = Inbox()

    def answered():
        inbox.feed(pico.usb_text.encode("latin-1"))
        pico.usb_text = ""
        return inbox.replies

    pico.usb_text = ""
    pico.send_usb(command + "\n")
    assert pico.run(60, answered), command
    pico.run(0.1)
    answered()
    assert not [line for line in inbox.announcements if line.startswith(("! error", "! flash"))], command


def by_command(slots):
    bench = emulated.booted(needs("PICO_UF2"), emulated.with_slots(slots), files=workload.used_flash())
    bench.discharge([1, *range(3, slots + 1)])  # slot 2 of a rack is for the commands
    trials = Trials(bench, WATCHED[slots], LATE_S[slots])
    for command in workload.every_command(free_slot=2 if slots > 1 else None) if FULL else _SLOWEST[slots]:
        run_through(bench.pico, command)
        yield command[:20], trials.take()


def worst(slots):
    found = [(*trial, command) for command, trials in by_command(slots) for trial in trials]
    seconds, _, command = max(found)
    return (
        f"{slots} slots, {len(found)} trials: {seconds * 1000:.0f} ms at worst, during {command}; "
        f"at most {max(gap_s for _, gap_s, _ in found) * 1000:.0f} ms between two readings"
    )


def measure():
    needs("PICO_UF2")
    yield from on_all_cores(worst, WATCHED)
