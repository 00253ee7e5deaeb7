"""What it costs the board to load a module, and how that can fail."""

from copy import copy
from fnmatch import fnmatchcase

from cellbench.sim.runtime.clock import Clock


class Imports:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.stall_ms = 0  # for each module; nothing else runs meanwhile. A Pico takes 15 to 35
        self.failing: dict[str, Exception] = {}  # by a module's name, or a pattern such as "firmware.link.*"

    def load(self, name: str) -> None:
        """Called for each module that is imported while it is not in RAM."""
        self._clock.sleep_ms(self.stall_ms)
        for pattern, error in self.failing.items():
            if fnmatchcase(name, pattern):
                raise copy(error)
