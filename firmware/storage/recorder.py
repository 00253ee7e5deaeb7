"""Keeps on flash what the slots do: results, traces, faults, and the state to resume from.

A flash that fails stops no test. Results then wait in RAM, and saving is tried again.
"""

import asyncio

from firmware import VERSION
from firmware.overlay import borrow
from firmware.policy.reasons import Refused, words
from firmware.storage import rows, trace
from firmware.storage.journal import PER_FILE, Journal
from firmware.storage.record import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.board import Board
    from firmware.policy.tester import Tester

STATE_VERSION = 1
MAX_RESULTS = 1500

_MAX_UNSAVED = 8
_KEPT_DAYS = 1000
_TICK_MS = 1000
_TENSE_MS = 250
_BUSY_SAVE_S = 25  # the most counting that a power cut can lose
_MOVED_MV = 250
_IDLE_SAVE_S = 3600
_FAULT_AGAIN_S = 600  # a loose wire must not wear the flash out


class Recorder:
    def __init__(self, board: "Board") -> None:
        self._board = board
        self.results = Journal("results", rows.RESULT)
        self.faults = Journal("faults", rows.FAULT)
        self.days = Journal("days", rows.DAY)
        self.days_from = 1  # earlier ones have been cleared
        self.state = Record("state", STATE_VERSION)
        self.unsaved: list[dict] = []
        self.failing = False
        self.runs = 0  # every program gets the next number, which also names its trace
        self.last_id = 0
        self._finished: list[dict] = []  # not yet announced
        self._traces: dict = {}
        self._logged: dict = {}
        self._saved_mv: dict = {}
        self._latched: dict = {}
        self._saved_s = 0
        self._changed = False

    def changed(self) -> None:
        """Have the state saved within a second."""
        self._changed = True

    def new_id(self) -> str:
        self.last_id = max(self.last_id + 1, self._board.config.settings["first_id"])
        return str(self.last_id)

    def admit(self, result: dict, returned_mv: int) -> None:
        """Number a program that is about to start. Raises Refused if its result could not be kept.

        `returned_mv` is the voltage of a cell that may have been here before, or 0.
        """
        if len(self.unsaved) >= _MAX_UNSAVED:
            raise Refused("flash")
        if self.results.count() >= MAX_RESULTS:
            raise Refused("journal_full")
        self.runs = result["run"] = self.runs + 1
        typed = result.get("id", "")
        if typed.isdigit() and len(typed) <= 5:  # so that no later cell is given it too
            self.last_id = max(self.last_id, int(typed))
        if returned_mv and typed and not self._board.solar:
            result["searching"] = 1
            asyncio.create_task(self._look_back(result, returned_mv))

    async def _look_back(self, result: dict, mv: int) -> None:
        try:
            await borrow("storage.lookback").compare(self._board, result, mv)
        except OSError as error:
            self._failed(error)
        finally:
            del result["searching"]

    def finished(self, result: dict, method: str) -> None:
        """`method` names the curve that estimates the cell's health from this result, if any does."""
        self.unsaved.append(self._board.clock.stamp(result))
        self._finished.append(result)
        self._changed = True
        if method and not self._board.solar:
            result.update(borrow("policy.estimate").estimate(self._board.config.learned(method), result))
        if not self.tense(result["slot"]):
            self._save_results()

    def tense(self, apart_from: int = 0) -> bool:
        """A slot is about to trip, and a write to flash would hold that up."""
        for tester in self._board.testers:
            channel = tester.channel
            if (
                channel.bms.switch
                and channel.number != apart_from
                and (channel.bms.confirming or channel.sample.failed)
            ):
                return True
        return False

    def _tell(self, result: dict) -> None:
        recording = self._traces.get(result["slot"])
        if recording and recording.run == result["run"]:
            self._traces.pop(result["slot"]).flush()
        self._board.announce("result " + borrow("link.pairs").of_entry(rows.RESULT, result))
        left = MAX_RESULTS - self.results.count()
        if left < 2 * PER_FILE:
            self._board.announce(f"journal left={max(0, left)} Copy the results, then see HELP RESULTS.")

    def day_ended(self, entry: dict) -> None:
        entry["run_s"] = self._board.clock.run_s()
        try:
            self.append(self.days, entry)
            self.days.forget(self.days.last - _KEPT_DAYS)
            self._board.announce("day " + borrow("link.pairs").of_entry(rows.DAY, entry))
        except OSError as error:
            self._failed(error)
        self._changed = True

    def warn(self, tester: "Tester", warning: str) -> None:
        sample = tester.channel.sample
        self._board.announce(f"warning slot={tester.channel.number} warning={warning} {words(warning)}")
        self.faulted(tester, warning, (sample.mv, sample.ma, sample.temp_dc))

    def faulted(self, tester: "Tester", fault: str, sample: tuple) -> None:
        """`sample` is mV, mA and temperature."""
        channel, run_s = tester.channel, self._board.clock.run_s()
        key = f"{channel.number}{fault}"
        if run_s - self._logged.get(key, -_FAULT_AGAIN_S) < _FAULT_AGAIN_S:
            return
        self._logged[key] = run_s
        entry = {"slot": channel.number, "fault": fault, "mv": sample[0], "ma": sample[1]}
        if sample[2] is not None:
            entry["temp_dc"] = sample[2]
        if channel.holder.cell:
            entry["id"] = channel.holder.cell.id
        try:
            self.append(self.faults, self._board.clock.stamp(entry))
            self.faults.forget(self.faults.last - 2 * PER_FILE)
        except OSError as error:
            self._failed(error)

    def append(self, journal: Journal, entry: dict) -> None:
        if journal.last < 0:
            borrow("storage.reader").survey(journal)
        journal.append(entry)

    async def run(self) -> None:
        while True:
            await asyncio.sleep_ms(_TICK_MS)
            if self.tense():
                await asyncio.sleep_ms(_TENSE_MS)
            due_s = _BUSY_SAVE_S if self.failing else _IDLE_SAVE_S
            for tester in self._board.testers:
                if tester.step and "run" in tester.result:
                    due_s = _BUSY_SAVE_S
                    self._trace(tester)
                    # A nearly empty cell moves so fast that it would not be known again after a reset.
                    channel = tester.channel
                    if abs(channel.sample.smooth_mv - self._saved_mv.get(channel.number, 0)) > _MOVED_MV:
                        self._changed = True
            if self.has_news() or self._board.clock.run_s() - self._saved_s >= due_s:
                self.save_now()

    def has_news(self) -> bool:
        for tester in self._board.testers:
            if self._latched.get(tester.channel.number, "") != tester.channel.bms.latched_fault():
                self._latched[tester.channel.number] = tester.channel.bms.latched_fault()
                self._changed = True
        return self._changed

    def save_now(self) -> None:
        self._save_results()
        self.save_state()

    def save_state(self) -> bool:
        self._changed = False
        self._saved_s = self._board.clock.run_s()
        state = {
            "firmware": VERSION,
            "run_s": self._saved_s,
            "runs": self.runs,
            "last_id": self.last_id,
            "days_from": self.days_from,
            "slots": [self._slot_state(tester) for tester in self._board.testers],
            "unsaved": [rows.pack(rows.RESULT, result) for result in self.unsaved],
        }
        try:
            self.state.save(state)
        except OSError as error:
            self._failed(error)
            return False
        self.failing = bool(self.unsaved)
        return True

    def _slot_state(self, tester: "Tester") -> dict:
        state = tester.save()
        self._saved_mv[tester.channel.number] = tester.channel.sample.smooth_mv
        if "result" in state:
            state["result"] = rows.pack(rows.RESULT, state["result"])
        return state

    def _trace(self, tester: "Tester") -> None:
        number = tester.channel.number
        if number not in self._traces or self._traces[number].run != tester.result["run"]:
            self._traces[number] = trace.Trace(tester.result["run"])
            try:
                trace.prune([recording.run for recording in self._traces.values()])
            except OSError as error:
                self._failed(error)
        self._traces[number].add(tester.ms // 1000, tester.step_number, tester.channel.sample)

    def _save_results(self) -> None:
        try:
            while self.unsaved:
                self.append(self.results, self.unsaved[0])
                self.unsaved.pop(0)
        except OSError as error:
            self._failed(error)
        while self._finished:
            self._tell(self._finished[0])
            self._finished.pop(0)

    def _failed(self, error: OSError) -> None:
        if not self.failing:
            self._board.announce(
                f"flash errno={error.errno} Saving failed. Keep the power on, and send RESULTS."
            )
        self.failing = True
