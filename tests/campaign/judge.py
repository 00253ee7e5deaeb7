"""Watches one slot's true state. It never asks the firmware."""

from collections import Counter
from dataclasses import dataclass, field

FLASH_STALL_S = 0.1
WATCHDOG_S = 4.0


@dataclass
class Outcome:
    story: list = field(default_factory=list)
    violations: list = field(default_factory=list)
    tally: Counter = field(default_factory=Counter)


class Judge:
    def __init__(self, outcome, beyond, reaction_s):
        """`beyond(slot)` names the limit that a switch is being held on against, if there is one."""
        self._outcome = outcome
        self._beyond = beyond
        self._allowed_s = reaction_s + FLASH_STALL_S
        self._beyond_s = 0.0
        self.hung_until_s = 0.0

    def __call__(self, slot, seconds):
        if slot.load.driven and slot.supply.driven:
            self._violation(slot, "charger and load are both switched on")
        limit = (slot.load.driven or slot.supply.driven) and self._beyond(slot)
        self._beyond_s = self._beyond_s + seconds if limit else 0.0
        if self._beyond_s > self._allowed_s and slot.now_s > self.hung_until_s + self._allowed_s:
            self._violation(slot, f"switched on while {limit}")

    def _violation(self, slot, text):
        if not any(text in earlier for earlier in self._outcome.violations):
            self._outcome.violations.append(f"at {slot.now_s:.2f} s: {text}")
