"""The task that keeps on flash what it hears of: results, faults and days, with traces and the state.

A flash that fails stops no test. Results then wait in RAM, and saving is tried again.
"""

import errno

from firmware.bench.register import Register
from firmware.bench.result import Result
from firmware.channel.fault import Fault
from firmware.storage.config import learned
from firmware.storage.journal import PER_FILE, Journal
from firmware.storage.sealed import TROUBLES
from firmware.storage.state import State
from firmware.storage.trace import Traces
from firmware.system.clock import Clock
from firmware.system.entry import Entry
from firmware.system.events import (
    CELL,
    CHANGED,
    DAY_ENDED,
    FAULT,
    FINISHED,
    NOTE,
    RATED,
    RECORDED,
    STARTED,
    TICK,
    WARNING,
    Events,
)
from firmware.system.overlay import overlay
from firmware.system.turns import turns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.storage.records import Records

MAX_RESULTS = 1500  # what a Pico's flash holds beside the firmware

_MAX_UNSAVED = 8  # a rack's worth: each takes RAM
_KEPT_DAYS = 1000  # nearly three years
_BUSY_SAVE_S = 25  # the most counting that a power cut can lose
_IDLE_SAVE_S = 3600  # only the running time has changed
_FAULT_AGAIN_S = 600  # a loose wire must not wear the flash out
_TRIES = 5  # a second apart: a long reply can take the RAM that saving needs, but not for long


class Recorder:
    records: "Records | None" = None  # a solar light has no cells to tell apart

    def __init__(self, events: Events, clock: Clock, register: Register, state: State) -> None:
        self._events = events
        self._inbox = events.inbox(
            (CHANGED, CELL, STARTED, FINISHED, RATED, FAULT, WARNING, DAY_ENDED, TICK), owed=True
        )
        self._clock = clock
        self._register = register
        self.state = state
        self.results, self.faults, self.days = Journal("results"), Journal("faults"), Journal("days")
        self.unsaved: list[Result] = []
        self.failing = False
        self.changed = False  # since the state was saved
        self.traces = Traces()
        self._heard: list[Entry] = []  # and not yet dealt with
        self._logged_s: dict[str, int] = {}
        self._saved_s = self._traced_s = -1
        self._misses = 0  # saves of the state that have failed in a row

    async def run(self) -> None:
        while True:
            await self._inbox.wait()
            self._hear()
            while self._heard:
                await self._record(self._heard.pop(0))
            now_s = self._clock.run_s()
            running = [tester for tester in self.state.testers if tester.run and tester.result.run]
            if now_s != self._traced_s:
                self._traced_s = now_s
                for tester in running:
                    self.changed = self.changed or self.state.has_run_away(tester)
                    await self.traces.follow(tester)
            await self._keep_a_capture()
            due_s = 1 if self.changed else _BUSY_SAVE_S if running or self.failing else _IDLE_SAVE_S
            if now_s - self._saved_s >= due_s:
                await self._save_results()
                await self.save_state()

    async def save_state(self) -> bool:
        await turns.take()
        self._hear()
        self.changed, self._saved_s = False, self._clock.run_s()
        try:
            slots = await self.state.slots()
            self._hear()  # a result that has left its tester must be in the snapshot
            snapshot = self.state.snapshot(self._saved_s, slots, self.unsaved)
            snapshot["cells"] = self.records.save() if self.records else []
            await turns.take()
            self.state.file.save(snapshot)
        except TROUBLES as error:
            self._misses += 1
            if isinstance(error, MemoryError) and self._misses < _TRIES:
                self.changed = True
            else:
                self._failed(error)
            return False
        self.failing, self._misses = self.failing and bool(self.unsaved), 0
        return True

    async def erase(self, up_to: int) -> None:
        """For their user they are gone at once. From the flash they go once the cells' records are safe."""
        self.results.hide(up_to)
        self._events.post(CHANGED)
        if not self.records:
            await self.results.remove_before(self.results.first)
        self.count_room()

    def count_room(self) -> None:
        """Let no program start whose result could not be kept."""
        full = self.results.count() + len(self.unsaved) >= MAX_RESULTS
        stuck = self.failing and len(self.unsaved) >= _MAX_UNSAVED
        self._register.refusal = "flash" if stuck else "journal_full" if full else ""

    def _hear(self) -> None:
        events = self._inbox.events
        while events:
            kind, subject = events[0]
            if isinstance(subject, Result):
                is_new = subject.run and subject not in self.unsaved
                if is_new:
                    self._clock.stamp(subject)
                if self.records and (is_new or kind == RATED):
                    self.records.hear(subject)
                if is_new:
                    self.unsaved.append(subject)
                    self._heard.append(subject)
            elif isinstance(subject, Entry):
                self._clock.stamp(subject)
                self._heard.append(subject)
            self.changed = self.changed or not isinstance(subject, Fault)
            events.pop(0)

    async def _record(self, entry: Entry) -> None:
        if isinstance(entry, Result):
            await self._record_result(entry)
        elif isinstance(entry, Fault):
            if self._is_news(f"{entry.slot}{entry.fault}"):
                await self._append(self.faults, entry, 2 * PER_FILE)
        elif await self._append(self.days, entry, _KEPT_DAYS):
            self._events.post(RECORDED, entry)

    def _is_news(self, key: str) -> bool:
        now_s = self._clock.run_s()
        if now_s - self._logged_s.get(key, -_FAULT_AGAIN_S) < _FAULT_AGAIN_S:
            return False
        self._logged_s[key] = now_s
        return True

    async def _keep_a_capture(self) -> None:
        """It is a convenience: one that cannot be saved is let go."""
        for tester in self.state.testers:
            recording = tester.channel.recording
            if not (recording.finding and recording.is_due()):
                continue
            (fault, shown_by, run), recording.finding = recording.finding, None
            if run or self._is_news("capture" + fault):
                try:
                    async with overlay:
                        from firmware.storage import capture
                    capture.save(tester, fault, shown_by, run)
                except TROUBLES:
                    pass
                await self.traces.flush(tester.channel.number)

    async def _record_result(self, result: Result) -> None:
        if result.curve and result.end == "done":
            try:
                async with overlay:
                    from firmware.bench import estimate
                estimate.add(learned(result.curve), result)
            except TROUBLES:
                result.withheld = "no_curve"
        await self._save_results()
        await self.traces.end(result)
        self._saved_s = -1  # the state still has this run as going on, and is due at once
        self._events.post(RECORDED, result)
        left = MAX_RESULTS - self.results.count()
        if left < 2 * PER_FILE:
            self._events.post(NOTE, f"journal left={max(0, left)} Copy the results, then see HELP RESULTS.")

    async def _save_results(self) -> None:
        """In order. One that is still waiting for its estimate is left for later."""
        while self.unsaved and self.unsaved[0] not in self._heard:
            if not await self._append(self.results, self.unsaved[0]):
                break
            result = self.unsaved.pop(0)
            if self.records and result not in self.records.heard:  # it was filed before it had its number
                self.records.hear(result)
        self.count_room()

    async def _append(self, journal: Journal, entry: Entry, kept: int = 0) -> bool:
        """False if it is not in the journal. With `kept`, older entries than that many may go."""
        try:
            if journal.last < 0:  # it could not be read at boot
                async with overlay:
                    from firmware.storage import reader
                await reader.survey(journal)
            await turns.take()
            journal.append(entry)
            if kept:
                await turns.take()
                await journal.forget(journal.last - kept)
        except TROUBLES as error:
            self._failed(error)
        return entry.n > 0

    def _failed(self, error: Exception) -> None:
        if not self.failing:
            number = error.errno if isinstance(error, OSError) else errno.ENOMEM
            self._events.post(
                NOTE, f"flash errno={number} Saving failed. Keep the power on, and send RESULTS."
            )
        self.failing = True
