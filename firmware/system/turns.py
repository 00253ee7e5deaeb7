"""Keeps slow work from delaying the BMS.

No task can interrupt another, and loading a module or writing a file takes up to 40 ms. So each job of more
than a few milliseconds begins with `await turns.take()`. While a switch is closed, it goes on only if it can
be done before the BMS has to look again, and else just after that has.
"""

import asyncio
import gc
import time

from firmware.system.file_room import file_room

LONGEST_JOB_MS = 40  # loading a module or writing a file, on a Pico
_COLLECTING_MS = 28  # likewise
_GARBAGE_BYTES_PER_MS = 300  # the most that a job makes


class Turns:
    def __init__(self) -> None:
        self._rationed = False
        self._is_given = False  # to a job that has been woken, and has yet to begin
        self._waiting: list[asyncio.Event] = []
        self._pass_ticks = self._free_ms = self._work_ms = 0
        self._work_per_collection_ms = LONGEST_JOB_MS

    def fit_to(self, free_bytes: int) -> None:
        """Jobs may fill half of the free heap with garbage."""
        self._work_per_collection_ms = free_bytes // 2 // _GARBAGE_BYTES_PER_MS
        file_room.fit_to(free_bytes)

    async def take(self, job_ms: int = LONGEST_JOB_MS, tidy: bool = False) -> None:
        """`job_ms` is the longest that a Pico will need until the next `await`. `tidy` collects first."""
        await asyncio.sleep_ms(0)
        # Garbage is collected as a job of its own, or that would happen in the middle of another.
        self._work_ms += job_ms
        tidy = tidy or self._work_ms >= self._work_per_collection_ms
        if tidy:
            self._work_ms = 0
            await self._wait(_COLLECTING_MS)
            gc.collect()
            file_room.hold()
            await asyncio.sleep_ms(0)
        await self._wait(job_ms, tidy)  # the room that it has made is its own

    async def book(self, job_ms: int) -> None:
        """A turn for the tasks that the caller is about to wake. No other job may count on that time."""
        await self._wait(job_ms)
        self._free_ms -= job_ms

    def are_withheld(self) -> bool:
        """A limit is being confirmed, for which even a job that is too short for a turn should wait."""
        return self._rationed and not self._free_ms

    def are_wanted(self) -> bool:
        return bool(self._waiting)

    def ration(self, pass_ticks: int, free_ms: int) -> bool:
        """The BMS can be left for `free_ms` from its pass. Unless that is 0, the first job in line
        begins, however slow the pass was. True if there was one.
        """
        self._rationed, self._pass_ticks, self._free_ms = True, pass_ticks, free_ms
        self._is_given = bool(free_ms and self._waiting)
        if self._is_given:
            self._waiting.pop(0).set()
        return self._is_given

    def stop_rationing(self) -> None:
        self._rationed = False
        while self._waiting:
            self._waiting.pop(0).set()

    async def _wait(self, job_ms: int, goes_first: bool = False) -> None:
        fits = time.ticks_diff(time.ticks_ms(), self._pass_ticks) + job_ms <= self._free_ms
        if self._rationed and (self._is_given or not fits):
            turn = asyncio.Event()
            self._waiting.insert(0 if goes_first else len(self._waiting), turn)
            await turn.wait()
            self._is_given = False


turns = Turns()
