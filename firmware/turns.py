"""Keeps slow work from delaying the BMS.

No task can interrupt another, and loading a module, writing a file or drawing a screen takes up to 40 ms.
So each such job begins with `await turns.take()`. While a switch is closed, a job begins only just after a
pass of the BMS, and never while that is confirming a limit.
"""

import asyncio
import gc
import time

_COLLECT_AT_KIB = 48


class Turns:
    def __init__(self) -> None:
        self.rationed = False  # the BMS sets this while a switch is closed
        self._waiting: list[asyncio.Event] = []
        self._pass_ticks = self._spare_ms = self._garbage_kib = 0

    async def take(self, garbage_kib: int = 12) -> None:
        """`garbage_kib` is about how much the job will allocate."""
        await asyncio.sleep_ms(0)
        # Garbage is collected in a turn of its own, or that would happen in the middle of a job.
        self._garbage_kib += garbage_kib
        if self._garbage_kib >= _COLLECT_AT_KIB:
            self._garbage_kib = 0
            await self._wait()
            gc.collect()
            await asyncio.sleep_ms(0)
        await self._wait()

    def give(self, pass_ticks: int, spare_ms: int) -> bool:
        """Let the job that has waited longest begin, and any other within `spare_ms` of the pass.

        True if one was waiting. When turns are not rationed, all begin.
        """
        self._pass_ticks, self._spare_ms = pass_ticks, spare_ms
        while self._waiting:
            self._waiting.pop(0).set()
            if self.rationed:
                return True
        return False

    async def _wait(self) -> None:
        if self.rationed and not 0 <= time.ticks_diff(time.ticks_ms(), self._pass_ticks) < self._spare_ms:
            turn = asyncio.Event()
            self._waiting.append(turn)
            await turn.wait()


turns = Turns()
