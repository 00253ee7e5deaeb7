"""What is known of one cell. From here it gets its leak check, or shows its last result."""

from firmware.bench.program import Request
from firmware.bench.tester import Tester
from firmware.control.board import Board
from firmware.display.page import Page
from firmware.hal.button import HOLD
from firmware.system.overlay import overlay
from firmware.tables.lithium import LEAK_SHOWS_DAYS
from firmware.tables.reasons import Refused
from firmware.text.messages import explain, wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.display.page import Draw

_TITLES = {"keep": "Kept", "recycle": "Recycle", "unsafe": "UNSAFE", "open": "Unsorted"}
_LEAK_CHECKS = {
    "leaking": "It leaks",
    "passed": "No leak",
    "due": "Leak check due",
    "maybe_due": "Rested a week?",
    "none": "",
}


class Card(Page):
    def __init__(self, board: Board, cell_id: str, returned: Tester | None, back: Page | None) -> None:
        self._board, self._id, self._returned, self._back = board, cell_id, returned, back
        self._title, self._result = "", 0
        self._lines: list[str] = []

    async def open(self) -> Page:
        why = await self._look_it_up()
        if why:
            self._returned = None  # a leak is the least of its troubles
            self._lines = wrap(await explain(why))
        return self

    async def screen(self) -> "Draw":
        name, lines = "#" + self._id, self._lines
        if len(self._title + name) >= 16:  # a long id gets a line of its own
            lines = [name] + lines
        hold = "Hold: check it" if self._returned else "Hold: its result" * bool(self._result)
        async with overlay:
            from firmware.display.screens import question
        return lambda screen: question(screen, self._title, name, lines, ("Press: back", hold))

    async def obey(self, gesture: str) -> Page | None:
        if gesture != HOLD:
            return self._back
        if self._returned:
            request = Request("check")
            request.cell_id = self._id
            await self._board.start(self._returned, request, self._board.offs)
        elif self._result:
            async with overlay:
                from firmware.display.results import Results
            return Results(self._board, self._result)
        return None

    async def _look_it_up(self) -> str:
        """Returns what is wrong with it, if that takes a sentence."""
        board, journal = self._board, self._board.recorder.results
        box = await board.box()
        record = await box.find(self._id)
        if not record:
            raise Refused("record_unread")
        leak, number = box.leak_check(record), record.result or 0
        self._title, self._result = (
            _TITLES[box.fate(record)],
            number * (journal.first <= number <= journal.last),
        )
        lines = [] if record.capacity_mah is None else [f"{record.capacity_mah} mAh"]
        lines += [] if record.mohm is None else [f"{record.mohm} milliohm"]
        if leak == "resting":
            days = LEAK_SHOWS_DAYS - (box.days(record) or 0)
            lines.append(f"Due in {days} day" + "s" * (days > 1))
        self._lines = lines + [_LEAK_CHECKS.get(leak, "")]
        return record.barred or record.rejected
