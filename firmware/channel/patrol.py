"""The two tasks that every channel depends on: the BMS's, and the slower one that follows its samples."""

import asyncio
import time

from firmware.channel.channel import PERIOD_MS, Channel
from firmware.crash import Crashes
from firmware.hal.sample import OPEN
from firmware.turns import turns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable

# From one pass to the next. A limit is noticed within one pass, and confirmed by two more.
_ONE_SLOT_MS = 41
_MANY_SLOTS_MS = 75
CONFIRMING_MS = 20
_MANY_SLOTS_SPARE_MS = 36  # a rack may take longer to trip, so it has time for more than one job
_SAMPLES_PER_PASS = 4  # half of a rack, so that no pass is long
_DUE_MS = PERIOD_MS - 15  # a pass that comes a little before a sample is due takes it


class Patrol:
    samples_every_pass = False

    def __init__(self, channels: list[Channel], crashes: Crashes) -> None:
        self.channels = channels
        self._crashes = crashes
        self._sampled = asyncio.Event()
        self._pass_ms = _ONE_SLOT_MS if len(channels) == 1 else _MANY_SLOTS_MS
        self._spare_ms = 0 if len(channels) == 1 else _MANY_SLOTS_SPARE_MS

    async def guard(self) -> None:
        """The BMS's task. It needs no other task in order to open a switch."""
        began = time.ticks_ms()
        while True:
            before, began = began, time.ticks_ms()
            next_is_soon = time.ticks_diff(began, before) < _DUE_MS
            period_ms = self._pass(began, _SAMPLES_PER_PASS if next_is_soon else len(self.channels))
            if period_ms != CONFIRMING_MS and turns.give(began, self._spare_ms):
                await asyncio.sleep_ms(1)  # so as to be first in line again when that job is done
            await self._pause(period_ms, time.ticks_diff(time.ticks_ms(), began))

    async def follow(self) -> None:
        while True:
            await self._sampled.wait()
            self._sampled.clear()
            for channel in self.channels:
                if channel.sampled:
                    try:
                        channel.digest()
                    except Exception as error:
                        self._crashed(channel, error)
                    channel.report()

    def _pass(self, began: int, samples_left: int) -> int:
        """Returns the time to the next one."""
        any_closed = confirming = sampled = False
        for channel in self.channels:
            wanted = channel.hurried or self.samples_every_pass
            if samples_left and not wanted and time.ticks_diff(began, channel.sample_ticks) >= _DUE_MS:
                wanted, samples_left = True, samples_left - 1
            try:
                channel.guard(wanted)
            except Exception as error:
                self._crashed(channel, error)
            sampled = sampled or channel.sampled
            if channel.bms.switch != OPEN:
                any_closed, confirming = True, confirming or channel.bms.confirming
        if sampled:
            self._sampled.set()
        turns.rationed = any_closed and not self.samples_every_pass
        return CONFIRMING_MS if confirming else self._pass_ms if any_closed else PERIOD_MS

    def _pause(self, period_ms: int, spent_ms: int) -> "Awaitable[None]":
        return asyncio.sleep_ms(period_ms - spent_ms)

    def _crashed(self, channel: Channel, error: Exception) -> None:
        """One slot's trouble opens its own switches, and leaves the others alone."""
        channel.bms.trip("crashed")
        channel.crashed_at = self._crashes.report(error)
