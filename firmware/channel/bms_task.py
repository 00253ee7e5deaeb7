"""The two tasks that every channel depends on: the BMS's, and the slower one that follows its samples."""

import asyncio
import time

from firmware.channel.channel import PERIOD_MS, Channel
from firmware.hal.sample import OPEN
from firmware.system.crash import Crashes
from firmware.system.turns import turns

# While a switch is closed: the time from one pass to the next, by when any other job should be done, and
# by when the last reading of a limit must begin. A limit is noticed in one pass and confirmed over 40 ms,
# which must fit in 100 ms, or 150 on a rack. Passes are as far apart as that allows, since they are most of
# the CPU's work.
_ONE_SLOT_MS = (45, 48, 90)
_MANY_SLOTS_MS = (75, 82, 135)
_SAMPLES_PER_PASS = 4  # half of a rack, so that no pass is long
# When a limit is read again, and how many samples that may take. After half a cycle of the mains, a hum's
# crest is gone. That reading is no sample, or those would all be taken in its troughs.
_CONFIRMING = ((10, 0), (20, _SAMPLES_PER_PASS), (40, _SAMPLES_PER_PASS))
_DUE_MS = PERIOD_MS - 15  # a pass that comes a little before a sample is due takes it
_OVERDUE_MS = 300  # while one slot confirms a limit, the samples of the others wait until then


class BmsTask:
    def __init__(self, channels: list[Channel], crashes: Crashes) -> None:
        self.channels = channels
        self._crashes = crashes
        self._sampled = asyncio.Event()
        # As the last pass left things: whether any switch is closed, and a slot that is confirming a limit.
        self._closed = False
        self._confirming: Channel | None = None
        self._looked = time.ticks_ms()  # when the last pass of every slot began
        self._latest: int | None = None  # the ticks by which a limit that is noticed now must be confirmed

    async def protect(self) -> None:
        """The BMS's task. It needs no other task in order to open a switch."""
        pass_ms, free_ms, latest_ms = _ONE_SLOT_MS if len(self.channels) == 1 else _MANY_SLOTS_MS
        began = time.ticks_ms()
        while True:
            before, began = began, time.ticks_ms()
            is_late = self._closed and not self._confirming and time.ticks_diff(began, self._looked) > free_ms
            if is_late:  # a job has overrun, and no slot must wait for the others' samples too
                self._look(0, latest_ms)
            if not (is_late and self._confirming):
                passes_are_close = time.ticks_diff(began, before) < _DUE_MS
                self._look(_SAMPLES_PER_PASS if passes_are_close else len(self.channels), latest_ms)
            if self._closed and not self._confirming and self._sampled.is_set() and turns.are_wanted():
                # So that it can overrun, a job follows a quick look, and not the work on the samples.
                turns.ration(began, 0)
                await asyncio.sleep_ms(0)
                self._look(0, latest_ms)
            if self._confirming:
                turns.ration(self._looked, 0)
                await self._confirm(self._confirming.check_ticks)
                continue
            if self._closed:
                period_ms = pass_ms
                if turns.ration(self._looked, free_ms):
                    await asyncio.sleep_ms(1)  # so as to be first in line again when that job is done
            else:
                period_ms = PERIOD_MS
                turns.stop_rationing()
            await asyncio.sleep_ms(period_ms - time.ticks_diff(time.ticks_ms(), began))

    async def follow(self) -> None:
        while True:
            await self._sampled.wait()
            self._sampled.clear()
            for channel in self.channels:
                if channel.sampled:
                    try:
                        channel.process()
                    except Exception as error:
                        self._crashed(channel, error)
                    channel.report()
                    # The next reading must not wait for the samples of a whole rack.
                    if self._confirming or time.ticks_diff(time.ticks_ms(), self._looked) > _MANY_SLOTS_MS[0]:
                        await asyncio.sleep_ms(0)

    def _look(self, samples: int, latest_ms: int) -> None:
        self._latest, self._looked = time.ticks_add(self._looked, latest_ms), time.ticks_ms()
        self._pass(self._looked, samples)

    async def _confirm(self, noticed: int) -> None:
        for after_ms, samples in _CONFIRMING:
            if self._confirming:
                for channel in self.channels:
                    self._open_if_late(channel, time.ticks_add(noticed, after_ms))
                await asyncio.sleep_ms(after_ms - time.ticks_diff(time.ticks_ms(), noticed))
                self._pass(self._looked, samples, True)

    def _open_if_late(self, channel: Channel, next_reading: int) -> None:
        """The flash can hold a pass up for so long that no time is left to confirm a limit.

        Then the switch opens first. It closes again unless the limit is confirmed without it, and a limit
        that needs the current is then met on time.
        """
        if channel.bms.confirming and channel.bms.switch != OPEN and self._latest is not None:
            if time.ticks_diff(next_reading, self._latest) > 0:
                channel.bms.pause(0)

    def _pass(self, began: int, samples_left: int, only_confirming: bool = False) -> None:
        self._closed, self._confirming = False, None
        for channel in self.channels:
            if only_confirming and not channel.bms.confirming:
                continue
            take_sample = channel.supervisor.wants_a_sample
            # The readings that confirm a limit are samples, so that the controllers see why it tripped.
            due_ms = _OVERDUE_MS if self._confirming else _DUE_MS
            is_due = channel.bms.confirming or time.ticks_diff(began, channel.sample_ticks) >= due_ms
            if is_due and samples_left and not take_sample:
                take_sample, samples_left = True, samples_left - 1
            try:
                channel.protect(take_sample)
            except Exception as error:
                self._crashed(channel, error)
            if channel.sampled:
                self._sampled.set()
            if channel.bms.switch != OPEN:
                self._closed = True
                if channel.bms.confirming:
                    self._confirming = channel
                    self._open_if_late(channel, channel.check_ticks)  # before the rest of a rack is read

    def _crashed(self, channel: Channel, error: Exception) -> None:
        """One slot's trouble opens its own switches, and leaves the others alone."""
        channel.supervisor.crashed(error, self._crashes.report)
        channel.report()  # there may never be another sample
