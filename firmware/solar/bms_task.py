"""The BMS's task on a solar light: it reads only as often as it has to, and the board may sleep between."""

import asyncio
import time

from firmware.channel.bms_task import BmsTask
from firmware.channel.channel import PERIOD_MS, Channel
from firmware.hal.sample import OPEN
from firmware.system.crash import Crashes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

_CONFIRMING_MS = 20  # between the readings that confirm a limit: five fit its delay
FLOWING_MS = 1500  # between samples, so that a limit is met within 2 s
IDLE_MS = 8000  # with next to no current: the longest that the watchdog allows


class PackBmsTask(BmsTask):
    """Every pass takes a sample. They are too far apart for another job to be in their way."""

    def __init__(self, channel: Channel, crashes: Crashes, doze: "Callable[[int], Awaitable[None]]") -> None:
        """`doze` lets up to that many milliseconds pass."""
        super().__init__([channel], crashes)
        self._doze = doze

    async def protect(self) -> None:
        channel = self.channels[0]
        while True:
            began, channel.supervisor.wants_a_sample = time.ticks_ms(), True
            self._pass(began, 0)
            # The keeper runs now, and may ask for haste.
            await asyncio.sleep_ms(max(1, _CONFIRMING_MS - time.ticks_diff(time.ticks_ms(), began)))
            if not (channel.bms.confirming or channel.supervisor.wants_a_sample):
                await self._pause(channel, time.ticks_diff(time.ticks_ms(), began))

    async def _pause(self, channel: Channel, spent_ms: int) -> None:
        bms = channel.bms
        just_closed = bms.switch != OPEN and bms.switch_ms < 3 * PERIOD_MS
        if channel.busy and not channel.may_sleep or bms.about_to_move() or just_closed:
            await asyncio.sleep_ms(PERIOD_MS - spent_ms)
            return
        flowing = abs(channel.sample.ma) * 100 > channel.gauge.capacity_mah
        period_ms = FLOWING_MS if flowing or bms.switch_ms < IDLE_MS else IDLE_MS
        bms.lease_ms = period_ms + 1000
        await self._doze(period_ms - spent_ms)
