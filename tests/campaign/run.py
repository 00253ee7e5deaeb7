"""What a run has in common, on a tester and on a solar light: its troubles, and what is stored."""

from collections import Counter
from dataclasses import dataclass, field
from heapq import heappop, heappush
from random import Random

from campaign import excuses
from campaign.limits import Limits
from cellbench.device import profiles
from cellbench.device.protocol import Reply, values
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.parts import Parts

PIN = "47114711"
_PICO_IMPORT_MS = 25
_BOOT_S = 4
_JUST_AFTER_S = 1e-6


@dataclass
class Outcome:
    story: list = field(default_factory=list)
    violations: list = field(default_factory=list)
    tally: Counter = field(default_factory=Counter)
    met: set = field(default_factory=set)  # the cases that came about


class Stuck(Exception):
    """The board has locked up, so the run cannot go on."""


class Run:
    """A subclass has `set_up`, `live` with the troubles, and `recover` without them."""

    KINDS: dict = {}

    def __init__(self, scenario):
        self.scenario, self.outcome = scenario, Outcome()
        self.board = SimulatedBoard(scenario.board, Parts.from_the_drawer(scenario.seed), scenario.seed)
        self.slots = self.board.circuit.slots
        self.settings = dict(profiles.settings_of(self.board.profile))
        self.limits = {slot: Limits(self, slot) for slot in self.slots}
        self.active = []  # each trouble that has begun and not ended: its case, slot and mend
        self.first = []  # each case that came before the programs, and its slot
        self.lasting = set()  # the excuses that no mend ends
        self.entries = []  # the results that the board has said it saved
        self.board.imports.stall_ms = _PICO_IMPORT_MS
        self.board.usb.serial.listeners.append(self._hear)

    def play(self, stop_at_a_violation):
        with self.board:
            try:
                self.set_up()
                for stage in (self.live, self.recover, self.check_stored):
                    if not (stop_at_a_violation and self.outcome.violations):
                        stage()
            except (Stuck, TimeoutError) as error:
                self.violation(None, f"locked up: {error}")
        self.outcome.tally["hours"] = self.board.clock.seconds / 3600
        return self.outcome

    def say(self, slot, text):
        place = f", slot {self.slots.index(slot) + 1}" if slot and len(self.slots) > 1 else ""
        self.outcome.story.append(f"{self.board.clock.seconds:7.1f} s{place}: {text}")

    def violation(self, slot, text):
        if text not in self.outcome.violations:
            self.outcome.violations.append(text)
            self.say(slot, "VIOLATION " + text)

    def is_excused(self, slot, excuse):
        return excuse in self.lasting or any(
            excuse in case.excuses and (case.is_shared or where is slot) for case, where, _ in self.active
        )

    def is_barred(self, _cell):
        """The board has said that this very cell must never be charged again."""
        return False

    def random_for(self, name):
        """Its own dice for each trouble, so that taking another out changes nothing about it."""
        return Random(f"{self.scenario.seed} {name}")

    def must(self, command):
        reply = self.send(command)
        if not reply.ok:
            raise Stuck(f"{command}: {reply.text}")
        return reply

    def send(self, command):
        """A command that meets a reset or a crash is lost, so it gets a second try."""
        try:
            return self.board.send(command)
        except TimeoutError:
            if self.is_excused(None, excuses.UNLOADABLE):
                return Reply(["ERR"])
            return self.board.send(command)

    def set(self, name, value):
        """The judges follow a setting once the board has said that it took it."""
        if self.send(f"SET {name} {value}").ok:
            self.settings[name] = value
            return True
        return False

    def restore_settings(self):
        """Back to the scenario's own, whatever its troubles have set."""
        self.must("SET DEFAULTS")
        self.settings |= profiles.settings_of(self.board.profile)
        for name, value in self.scenario.settings.items():
            self.set(name, value)

    def reset(self, off_s):
        self.note_reset()
        self.board.power_cycle(off_s)
        self.board.run(_BOOT_S)

    def note_reset(self):
        self.outcome.tally["resets"] += 1

    def suffer(self, start):
        """Lets each trouble come and go. Those at 0 s come before `start`, and the rest count from it."""
        due = [(trouble.at_s, order, trouble, None) for order, trouble in enumerate(self.scenario.troubles)]
        due, began_s = sorted([*due, (_JUST_AFTER_S, -1, None, None)]), None
        while due:
            at_s, order, trouble, active = heappop(due)
            if not trouble:
                start()
                began_s = self.board.clock.seconds
                continue
            if began_s is not None:
                self.wait(max(0.0, began_s + at_s - self.board.clock.seconds))
            if active:
                self.mend(active)
            elif active := self.begin(trouble):
                heappush(due, (at_s + trouble.lasts_s, order, trouble, active))

    def wait(self, seconds):
        self.board.run(seconds)

    def begin(self, trouble):
        (case,) = (case for cases in self.KINDS.values() for case in cases if case.name == trouble.case)
        slot = self.slots[trouble.slot]
        self.say(slot, trouble.case)
        self.outcome.met.add(trouble.case)
        self.first += [(case, slot)] * (not trouble.at_s)
        self.note_trouble(case, slot)
        active = [case, slot, None]
        self.active.append(active)
        active[2] = case.cause(self, slot, self.random_for(trouble.case))
        if active[2]:
            return active
        self.active.remove(active)
        return None

    def note_trouble(self, case, slot):
        """It is about to begin."""

    def mend(self, active):
        """Each mend puts back what it found, so those begun since go first."""
        while active in self.active:
            case, slot, mend = self.active[-1]
            mend()
            self.active.pop()
            self.say(slot, "mended: " + case.name)

    def _hear(self, _data):
        heard = self.board.usb.announcements
        while heard:
            line = heard.pop(0)
            if line.startswith(("! result", "! fault", "! warning")):
                self.say(None, line[:110])
            if line.startswith("! result"):
                result = values(line)
                self.entries += [result] * ("n" in result and "saved" not in result)
                self.hear_result(result)
            elif line.startswith("! error") and "on purpose" not in line:
                self.violation(None, "the firmware failed: " + line)

    def hear_result(self, result):
        """As the board announces it."""

    def stored(self):
        """What a user would be sorry to lose, beside the results."""
        return set(self.must("BACKUP").lines)

    def check_stored(self):
        """Returns the results that outlast a power cut."""
        self.must("OFF")
        self.board.run(30)
        before = self.stored()
        self.board.power_cycle()
        self.board.run(_BOOT_S)
        kept = [values(line) for line in self.must("RESULTS ALL").lines[:-1]]
        for result in self.entries:
            if result not in kept:
                self.violation(None, f"lost or changed: result {result['n']}")
        if before != self.stored():
            self.violation(None, f"lost or changed: {sorted(before ^ self.stored())}")
        if excuses.DAMAGED not in self.lasting:
            now = values(" ".join(self.must("GET").lines))
            for name in self.scenario.settings:
                if now[name] != ("hidden" if name == "pin" else str(self.settings[name])):
                    self.violation(None, f"lost or changed: {name} is {now[name]}")
        return kept
