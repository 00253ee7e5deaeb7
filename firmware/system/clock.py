"""The board's sense of time: the seconds that it has ever run, and the date once it has been told."""

import time

from firmware.system.entry import Entry

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Rtc(Protocol):
        def read(self) -> int: ...

        def write(self, seconds: int) -> None: ...


class Clock:
    """Dates are local time, in seconds since 2020: those stay small integers until 2054."""

    def __init__(self, rtc: "Rtc") -> None:
        self.rtc = rtc
        self._ticks = time.ticks_ms()
        self._run_s = self.booted_s = 0

    def run_s(self) -> int:
        """Must be called every few days at least, since the ticks wrap."""
        seconds = time.ticks_diff(time.ticks_ms(), self._ticks) // 1000
        self._ticks = time.ticks_add(self._ticks, seconds * 1000)
        self._run_s += seconds
        return self._run_s

    def go_on_from(self, run_s: int) -> None:
        self._run_s = self.booted_s = max(self._run_s, run_s)

    def now(self) -> int:
        """0 while the date is unknown."""
        return self.rtc.read()

    def set(self, seconds: int) -> None:
        self.rtc.write(seconds)

    def stamp(self, entry: Entry) -> None:
        entry.run_s, entry.time = self.run_s(), self.now() or None
