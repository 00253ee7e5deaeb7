"""Keeps one board connected and polled, for as long as the server runs."""

import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from cellbench.catalogue import store
from cellbench.catalogue.ratings import send_with_rating
from cellbench.catalogue.sync import sync
from cellbench.device import commands, off
from cellbench.device.connection import READ_TRIES, Connection, accepted, as_line, gone_before_replying
from cellbench.device.matching import Lost
from cellbench.device.protocol import Reply, values
from cellbench.errors import Refusal
from cellbench.web.trail import Trail

Tell = Callable[["Link", str, Any], None]  # the kind: "board", "line", "result", "begun" or "changed"

_POLL_S = 1.0
_RETRY_S = 1.0
_SYNC_EVERY_S, _SYNC_AGAIN_S = 60, 5
_LOOK_S = 0.05


@dataclass
class _Job:
    command: str
    offs: int  # the count of OFFs when it was asked for
    reply: Future[Reply] = field(default_factory=Future)
    tries: int = 0
    sent_s: float = 0.0


class Link:
    """One thread has the port, so no other ever waits for it. Commands take turns, and OFF goes first."""

    def __init__(self, port: str, catalogue: Path, tell: Tell, keep_simulated: bool = False) -> None:
        self.port = port
        self.info: dict[str, str] = {}
        self.online = False
        self.problem = ""
        self.trails: dict[str, Trail] = {}  # by slot
        # One more for each OFF. It begins at the time, so that an earlier server's count is always lower.
        self.offs = self._first_offs = round(time.time() * 1000)
        self._catalogue, self._tell, self._keep_simulated = catalogue, tell, keep_simulated
        self._lock = threading.RLock()
        self._jobs: deque[_Job] = deque()
        self._under_way: _Job | None = None
        self._off = off.SwitchingOff(self._tell_status)
        self._last_off = {off.EVERY_SLOT: self.offs}  # by slot: the count at its last OFF
        self._unpolled: list[str] = []
        self._polled_s, self._last_was_a_poll = 0.0, False
        self._described: dict[str, Any] = self.describe()
        self._stopping, self._sync_due = threading.Event(), threading.Event()
        self._threads = [threading.Thread(target=work, daemon=True) for work in (self._connect, self._sync)]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._sync_due.set()
        self._go_offline(self.problem)
        for thread in self._threads:
            thread.join(timeout=2)  # a port that is stuck would hold its thread for longer

    def describe(self) -> dict[str, Any]:
        state = {"port": self.port, "online": self.online, "info": self.info, "problem": self.problem}
        return state | {
            "kept_apart": self._own_catalogue() != self._catalogue,
            "offs": self.offs,
            "first_offs": self._first_offs,
            "owed": self._off.owed(),
            "is_off": self._off.is_all_off(),
            "not_off": off.in_words(self.not_off()),
        }

    def not_off(self) -> dict[int, str]:
        """The slots that should have been off by now, and what to say of each."""
        return self._off.not_off(overdue_only=True)

    def send(self, command: str, offs: int | None = None) -> Reply:
        return self.post(command, offs).result()

    def ask(self, command: str) -> Reply:
        return accepted(self.send(command), self.port, command)

    def send_for_a_person(self, command: str, offs: int | None = None) -> Reply:
        """A program that names a cell gets the rating that the catalogue knows."""
        send = partial(self.send, offs=self.offs if offs is None else offs)
        return send_with_rating(send, command, self._own_catalogue())

    def post(self, command: str, offs: int | None = None) -> Future[Reply]:
        """It never waits. `offs` is what `self.offs` was when a person asked for it, if that was earlier.

        OFF is answered once it is seen to hold, or is overdue. It goes on after that, even over a lost link.
        """
        as_line(command)
        with self._lock:
            job = _Job(command, self.offs if offs is None else offs)
            if commands.is_off(command):
                self._switch_off(job)
            elif not self.online:
                raise Refusal(f"Not connected to {self.port}. Check its cable.")
            else:
                self._jobs.append(job)
            self._cancel_what_is_overtaken()
        return job.reply

    def _own_catalogue(self) -> Path:
        return store.path_for(self.info.get("uid", ""), self._catalogue, self._keep_simulated)

    def _slot_of(self, command: str) -> int | None:
        return commands.slot_of(command, int(self.info.get("slots", 0)))

    def _switch_off(self, job: _Job) -> None:
        self.offs += 1
        self._off.ask(job.command)
        self._last_off |= dict.fromkeys(self._off.meant_by(job.command), self.offs)
        self._tell_changes()
        threading.Thread(target=self._answer_off, args=(job,), daemon=True).start()

    def _answer_off(self, job: _Job) -> None:
        """On a thread of its own, since the port's may be stuck."""
        until_s = time.monotonic() + off.OVERDUE_S
        while set(self._off.meant_by(job.command)) & set(self._off.not_off()) and time.monotonic() < until_s:
            time.sleep(_LOOK_S)
        self._tell_changes()
        job.reply.set_result(self._off.reply_to(job.command))

    def _cancel_what_is_overtaken(self) -> None:
        for job in [job for job in self._jobs if commands.may_switch_on(job.command)]:
            slot = self._slot_of(job.command)
            counts = (n for each, n in self._last_off.items() if not slot or each in (slot, off.EVERY_SLOT))
            if max(counts, default=0) > job.offs:
                self._jobs.remove(job)
                job.reply.set_exception(Refusal(off.CANCELLED))

    def _connect(self) -> None:
        while not self._stopping.is_set():
            try:
                with Connection(self.port) as connection:
                    connection.begin_greeting()
                    while not self._stopping.is_set():
                        self._serve(connection)
            except Refusal as refusal:
                self._go_offline(refusal.words.on_the_page)
            self._stopping.wait(_RETRY_S)
        self._go_offline(self.problem)

    def _go_offline(self, problem: str) -> None:
        with self._lock:
            self.online, self.problem, self._unpolled = False, problem, []
            while self._jobs:
                self._jobs.popleft().reply.set_exception(gone_before_replying(self.port))
            self._off.lose_sight()
            self._tell_changes()

    def _serve(self, connection: Connection) -> None:
        """One turn of the port's thread."""
        job = self._under_way
        # An OFF that is only being repeated must not end what a person has started since.
        if not job or not commands.may_switch_on(job.command) or self._off.asked_since(job.sent_s):
            self._off.advance(connection)
        if connection.is_greeted and not job and (job := self._next_job()):
            job.tries += 1
            try:
                sent = connection.post(job.command)
            except Refusal as refusal:
                job.reply.set_exception(refusal)
                raise
            self._under_way = job
            sent.add_done_callback(partial(self._finish, job))
        heard = connection.inbox.reply_lines
        connection.listen()
        if job and commands.tells_as_it_goes(job.command) and connection.inbox.reply_lines > heard:
            self._tell(self, "begun", connection.inbox.begun)
        while connection.inbox.announcements:
            line = connection.inbox.announcements.pop(0)
            if self.online:
                self._tell(self, "line", line)
            if line.startswith(("! result", "! day")):
                self._sync_due.set()
        self._tell_changes()

    def _next_job(self) -> _Job | None:
        """Polls and other commands go in turn. While OFF is being read back, only polls do."""
        if not self._unpolled and time.monotonic() - self._polled_s >= _POLL_S:
            slots = int(self.info["slots"]) if self.online else 0
            self._unpolled = [f"STATUS {slot}" for slot in range(1, slots + 1)] or ["INFO"]
        with self._lock:  # so that an OFF is either before this job, and cancels it, or after it
            may_go = bool(self._jobs) and not self._off.is_urgent()
            self._last_was_a_poll = bool(self._unpolled) and not (may_go and self._last_was_a_poll)
            if self._last_was_a_poll:
                job = _Job(self._unpolled.pop(0), self.offs, tries=READ_TRIES)
                job.reply.add_done_callback(partial(self._hear_poll, time.monotonic()))
                return job
            if not may_go:
                return None
            job = self._jobs.popleft()
            job.sent_s = time.monotonic()
            if commands.may_switch_on(job.command):
                self._off.doubt(self._slot_of(job.command))
                self._tell_changes()
            return job

    def _finish(self, job: _Job, sent: Future[Reply]) -> None:
        self._under_way, error = None, sent.exception()
        if isinstance(error, Lost) and commands.only_reads(job.command) and job.tries < READ_TRIES:
            with self._lock:
                self._jobs.appendleft(job)
        elif error:
            job.reply.set_exception(error)
        else:
            if sent.result().ok and commands.may_switch_on(job.command):
                self._off.withdraw(self._slot_of(job.command), job.sent_s)
            job.reply.set_result(sent.result())
            if sent.result().ok and commands.changes_settings(job.command):
                self._tell(self, "changed", "settings")

    def _hear_poll(self, asked_s: float, reply: Future[Reply]) -> None:
        self._polled_s = time.monotonic()
        self._off.hear(asked_s, reply)
        found = {} if reply.exception() else values(reply.result().lines[-1])
        if "uid" in found and "locked" in found and not self.online:  # a whole INFO
            self.trails = self.trails if found["uid"] == self.info.get("uid") else {}
            self.info, self.online, self.problem, self._polled_s = found, True, "", 0.0
            self._tell_changes()
            self._sync_due.set()

    def _tell_status(self, reply: Reply) -> None:
        slot = values(reply.lines[-1]).get("slot", "")
        self.trails.setdefault(slot, Trail()).hear(reply.lines[-1], time.time())
        self._tell(self, "line", "! status" + reply.lines[-1].removeprefix("OK"))

    def _tell_changes(self) -> None:
        with self._lock:
            if (described := self.describe()) != self._described:
                self._described = described
                self._tell(self, "board", described)

    def _sync(self) -> None:
        problem = ""
        while not self._stopping.is_set():
            self._sync_due.wait(_SYNC_AGAIN_S if problem else _SYNC_EVERY_S)
            self._sync_due.clear()
            problem = ""
            try:
                if self.online:
                    with store.opened(self._own_catalogue()) as catalogue:
                        done = sync(catalogue, self.send, lambda result: self._tell(self, "result", result))
                    for notice in done.notices:
                        self._tell(self, "line", "! sync " + notice)
            except (Refusal, OSError) as error:
                problem = f"Not synced: {error}"
            with self._lock:
                self.problem = problem if self.online else self.problem
                self._tell_changes()
