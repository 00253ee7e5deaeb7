"""Switches a board off, and reads back that it is. `web/static/off.js` does the same for the direct page."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial

from cellbench.device import commands
from cellbench.device.connection import AtPrompt, Connection
from cellbench.device.protocol import Reply, values
from cellbench.errors import Refusal

OVERDUE_S = 5.0  # then a person is told
HOLD_S = 2.0  # a bench with no current sensor takes 1.6 s to notice a switch that has stuck
NOISE_MA = 100  # an ACS712 shows up to 70 just after a switch has opened
OWN_DRAW_MW = 1000  # a light's controller at its hungriest: an ESP32 awake, with its screen and radio
AGAIN_S = 0.5
OVERDUE_AGAIN_S = 2.0  # a board that is busy refuses more than sixteen waiting lines
STUCK_AGAIN_S = 60.0  # more will hardly help, and a light writes each OFF to its flash
_READ_EVERY_S, _OVERDUE_READ_EVERY_S = 0.25, 1.0
_LOWEST_MV = 2500  # of a light that still runs
_MOST_SLOTS = 99

EVERY_SLOT = 0  # stands for them all, until the board has said how many it has
NO_ANSWER = "NOT confirmed off. It does not answer. Use the board's button, or take its cells out."
SETTLING = "NOT confirmed off yet. It has obeyed, and is being checked."
RUNNING = "Not off. It has not obeyed. Use the board's button, or take its cells out."
CANCELLED = "Not started, since it was switched off meanwhile."
_NOT_STUCK = (NO_ANSWER, SETTLING, RUNNING)
_NO_SUCH_SLOT = "ERR no such slot, so every slot was switched off"

FOR_THE_PAGE = {
    "overdue_s": OVERDUE_S,
    "hold_s": HOLD_S,
    "noise_ma": NOISE_MA,
    "own_draw_mw": OWN_DRAW_MW,
    "lowest_mv": _LOWEST_MV,
    "again_s": AGAIN_S,
    "overdue_again_s": OVERDUE_AGAIN_S,
    "stuck_again_s": STUCK_AGAIN_S,
    "no_answer": NO_ANSWER,
    "settling": SETTLING,
    "running": RUNNING,
    "cancelled": CANCELLED,
}


def is_whole(status: dict[str, str]) -> bool:
    """Every release ends a status with `calibrated`."""
    numbers = (status.get(key, "").removeprefix("-") for key in ("slot", "mv", "ma", "calibrated"))
    return all(map(str.isdigit, numbers)) and "state" in status and "fault" in status


def why_not_off(status: dict[str, str]) -> str:
    """In words, or "" if this status shows open switches and no current."""
    is_light, ma = "mode" in status, int(status["ma"])
    if "program" in status or status["state"] not in ("idle", "fault") or status.get("mode", "off") != "off":
        return RUNNING
    cure = "Not off. Disconnect the battery" if is_light else "Not off. Remove the cell"
    own_ma = OWN_DRAW_MW * 1000 // max(int(status["mv"]), _LOWEST_MV) if is_light else 0
    if status["fault"].endswith("_stuck") and (is_light or "id" in status):
        return f"{cure}. The {status['fault'].removesuffix('_stuck')} has stuck on."
    return "" if -max(NOISE_MA, own_ma) <= ma <= NOISE_MA else f"{cure}. A current still flows."


def in_words(not_off: dict[int, str]) -> list[str]:
    """A line for each reason, with its slots."""
    slots: dict[str, list[str]] = {}
    for slot, why in not_off.items():
        slots.setdefault(why, []).append(str(slot))
    return [
        f"{'slots' if numbers[1:] else 'slot'} {', '.join(numbers)}: {why}"
        if numbers != [str(EVERY_SLOT)]
        else f"every slot: {why}"
        for why, numbers in slots.items()
    ]


@dataclass
class _Wish:
    """That one slot be off."""

    asked_s: float
    overdue_s: float  # asking again does not put this off
    is_repeated: bool = True  # or else only watched: a person has started something there since
    said_s: float | None = None  # when OFF last went out
    quiet_from_s: float | None = None  # the board has said OK, and nothing has spoken against it since
    why: str = NO_ANSWER

    def is_due(self, now_s: float) -> bool:
        """For another OFF."""
        again_s = AGAIN_S
        if now_s - self.asked_s >= OVERDUE_S:
            again_s = OVERDUE_AGAIN_S if self.why in _NOT_STUCK else STUCK_AGAIN_S
        # Its words may be left from an earlier OFF, while this one has been lost.
        is_being_checked = self.why == SETTLING and self.quiet_from_s is not None
        is_time = self.said_s is None or not is_being_checked and now_s - self.said_s >= again_s
        return is_time and self.is_repeated


class SwitchingOff:
    """One board's. It outlasts connections. Only the thread that has the connection may call `advance`."""

    def __init__(self, on_status: Callable[[Reply], None] = lambda _: None) -> None:
        self._on_status = on_status
        self._lock = threading.Lock()
        self._wishes: dict[int, _Wish] = {}
        self._seen_off: set[int] = set()
        self._slots: int | None = None
        self._reading: Future[Reply] | None = None
        self._read_s: dict[int, float] = {}

    def meant_by(self, command: str) -> list[int]:
        """The slots of an OFF. As on the board, whatever is wrong with it makes it every slot."""
        named = commands.slot_of(command, self._slots or _MOST_SLOTS) if len(command.split()) == 2 else None
        if named or self._slots is None:
            return [named or EVERY_SLOT]
        return list(range(1, self._slots + 1))

    def ask(self, command: str) -> None:
        now_s = time.monotonic()
        with self._lock:
            for slot in self.meant_by(command):
                earlier = self._wishes.get(slot, _Wish(now_s, now_s + OVERDUE_S))
                self._wishes[slot] = _Wish(now_s, earlier.overdue_s, why=earlier.why)
                self._seen_off.discard(slot)

    def meet(self, slots: int) -> None:
        """The board has answered, and has so many."""
        with self._lock:
            self._slots = slots
            for number in [number for number in self._wishes if not 1 <= number <= slots]:
                for_all = self._wishes.pop(number)
                self._wishes |= {slot: replace(for_all) for slot in range(1, slots + 1)}
            for wish in self._wishes.values():
                if wish.quiet_from_s is None:  # it may have been deaf until now
                    wish.said_s = None

    def lose_sight(self) -> None:
        """Nothing that was seen holds any longer, and OFF goes first when the board is back."""
        with self._lock:
            self._seen_off.clear()
            self._wishes = {
                slot: _Wish(wish.asked_s, wish.overdue_s, wish.is_repeated)
                for slot, wish in self._wishes.items()
            }

    def doubt(self, slot: int | None) -> None:
        """Something is about to start there; with None, perhaps anywhere."""
        with self._lock:
            self._seen_off -= {slot} if slot else self._seen_off

    def withdraw(self, slot: int | None, asked_before_s: float) -> None:
        """It has started, and that is a person's newer wish. But a switch that has stuck stays named."""
        with self._lock:
            for number, wish in list(self._wishes.items()):
                if slot in (None, number) and wish.asked_s < asked_before_s:
                    wish.is_repeated = False
                    if wish.why in _NOT_STUCK:
                        del self._wishes[number]

    def asked_since(self, since_s: float) -> bool:
        with self._lock:
            return any(wish.asked_s >= since_s for wish in self._wishes.values())

    def is_urgent(self) -> bool:
        """Somebody is waiting to hear."""
        return self.asked_since(time.monotonic() - OVERDUE_S)

    def is_all_off(self) -> bool:
        with self._lock:
            return not self._wishes and len(self._seen_off) == self._slots

    def not_off(self, overdue_only: bool = False) -> dict[int, str]:
        """Each slot that has yet to be seen off, and why."""
        now_s = time.monotonic()
        with self._lock:
            wishes = sorted(self._wishes.items())
        return {slot: wish.why for slot, wish in wishes if now_s >= wish.overdue_s or not overdue_only}

    def owed(self) -> list[int]:
        """The slots for which OFF is still being repeated."""
        with self._lock:
            return sorted(slot for slot, wish in self._wishes.items() if wish.is_repeated)

    def reply_to(self, command: str) -> Reply:
        """For the person who sent this OFF, as things stand."""
        meant = self.meant_by(command)
        if left := {slot: why for slot, why in self.not_off().items() if slot in meant}:
            return Reply(["ERR " + " ".join(in_words(left))])
        is_understood = command.upper().split()[1:] in ([], ["ALL"], [str(slot) for slot in meant[:1]])
        return Reply(["OK" if is_understood else _NO_SUCH_SLOT])

    def advance(self, connection: Connection) -> None:
        """Call it often. It waits for no reply."""
        now_s = time.monotonic()
        with self._lock:
            due = {slot: wish for slot, wish in self._wishes.items() if wish.is_due(now_s)}
            for wish in due.values():
                wish.said_s = now_s
            stalest = min(self._wishes, key=lambda slot: self._read_s.get(slot, 0.0), default=None)
        if EVERY_SLOT in due or due and len(due) == self._slots:
            connection.post("OFF").add_done_callback(partial(self._hear_ok, list(due.values())))
        else:
            for slot, wish in due.items():
                connection.post(f"OFF {slot}").add_done_callback(partial(self._hear_ok, [wish]))
        if stalest is not None and (not self._reading or self._reading.done()):
            every_s = _READ_EVERY_S if self.is_urgent() else _OVERDUE_READ_EVERY_S
            if now_s - self._read_s.get(stalest, 0.0) >= every_s:
                self._read_s[stalest] = now_s
                self._reading = connection.post("INFO" if self._slots is None else f"STATUS {stalest}")
                self._reading.add_done_callback(partial(self.hear, now_s))

    def hear(self, asked_s: float, reading: Future[Reply]) -> None:
        """The reply to any STATUS of one slot, or to INFO."""
        if reading.exception() or not reading.result().ok:
            return
        found = values(reading.result().lines[-1])
        if is_whole(found):
            self._on_status(reading.result())
            self._see(int(found["slot"]), why_not_off(found), asked_s)
        elif "uid" in found and found.get("slots", "").isdigit():
            self.meet(int(found["slots"]))

    def _see(self, slot: int, why: str, asked_s: float) -> None:
        with self._lock:
            if why:
                self._seen_off.discard(slot)
            if not (wish := self._wishes.get(slot)):
                return
            if not wish.is_repeated and why in ("", RUNNING):
                del self._wishes[slot]
            elif why == RUNNING:
                wish.why, wish.quiet_from_s = why, None
            elif wish.quiet_from_s is not None:
                wish.why = why or SETTLING
                if why:
                    wish.quiet_from_s = time.monotonic()
                elif asked_s - wish.quiet_from_s >= HOLD_S:
                    del self._wishes[slot]
                    self._seen_off.add(slot)

    @staticmethod
    def _hear_ok(wishes: list[_Wish], reply: Future[Reply]) -> None:
        if not reply.exception() and reply.result().ok:
            for wish in wishes:
                wish.quiet_from_s = wish.quiet_from_s or time.monotonic()


def switch_off(port: str, command: str = "OFF") -> Reply:
    """OK only once it is seen to hold. A board that restarts meanwhile may drop its port, and come back."""
    off = SwitchingOff()
    off.ask(command)
    try:
        connection: Connection | None = Connection(port)
    except Refusal as refusal:
        raise Refusal(
            "NOT switched off. Use the board's button; or, if `cellbench serve` has the port, All off on its "
            f"page.\n{refusal}"
        ) from None
    began_s = time.monotonic()
    until_s, latest_s = began_s + OVERDUE_S, began_s + 2 * OVERDUE_S
    while off.not_off() and time.monotonic() < until_s:
        try:
            with connection or Connection(port) as board:
                while off.not_off() and time.monotonic() < until_s:
                    off.advance(board)
                    board.listen()
                    if not board.is_greeted:  # it may be loading, and will then go on with its test
                        until_s = min(time.monotonic() + OVERDUE_S, latest_s)
        except AtPrompt:
            raise
        except Refusal:
            connection = None
            off.lose_sight()
            time.sleep(AGAIN_S)
    return off.reply_to(command)
