"""How control tells storage, display and link what has happened, without waiting for them.

Posting only adds to a list. Each listener is a task, which works through its own inbox in its own time.
"""

import asyncio

# The kinds of event, each with its subject.
CHANGED = 0  # none: what must outlast a reset is different
CELL = 1  # the Tester whose holder has gained or lost a cell; or none, if a cell has got its id
STARTED = 2  # none
FINISHED = 3  # the Result
FAULT = 4  # the Fault
WARNING = 5  # likewise
DAY_ENDED = 6  # the Day
RECORDED = 7  # the Result or the Day, once storage has dealt with it
NOTE = 8  # a line of text for whoever is connected
TICK = 9  # twice a second. It only wakes the listener
RATED = 10  # a Result that only gives a cell's record its rating
LOSS_ACCEPTED = 11  # none: a person has cleared the fault of lost records

_SETTLE_MS = 2000  # a save takes far less, unless the flash has failed
_POLL_MS = 5  # no reply is noticeably later for it


class Inbox:
    def __init__(self, kinds: tuple[int, ...], owed: bool) -> None:
        self.kinds = kinds
        self.owed = owed
        self.events: list[tuple[int, object]] = []
        self.busy = False  # from an event's arrival until the listener waits again
        self.woken = asyncio.Event()

    async def wait(self) -> None:
        """Until there is an event, or the next tick."""
        if not (self.events or self.woken.is_set()):
            self.busy = False
            await self.woken.wait()
        self.woken.clear()


class Events:
    def __init__(self) -> None:
        self._inboxes: list[Inbox] = []

    def inbox(self, kinds: tuple[int, ...], owed: bool = False) -> Inbox:
        """`owed`: a reply, or sleep, must not overtake this listener's work."""
        self._inboxes.append(Inbox(kinds, owed))
        return self._inboxes[-1]

    def post(self, kind: int, subject: object = None) -> None:
        for inbox in self._inboxes:
            if kind in inbox.kinds and (kind, subject) not in inbox.events:
                inbox.events.append((kind, subject))
                inbox.busy = True
                inbox.woken.set()

    def tick(self) -> None:
        """Wake the listeners that do something by the clock."""
        for inbox in self._inboxes:
            if TICK in inbox.kinds:
                inbox.woken.set()

    def settled(self) -> bool:
        """All that has happened is saved and announced."""
        return not any(inbox.owed and inbox.busy for inbox in self._inboxes)

    async def settle(self) -> None:
        """Wait for that, but not for ever."""
        for _ in range(_SETTLE_MS // _POLL_MS):
            if self.settled():
                return
            await asyncio.sleep_ms(_POLL_MS)
