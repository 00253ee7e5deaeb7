"""The menu, and the pages of past results."""

import asyncio

from firmware.display.text import FOOT, LINE, WIDTH, capital, row
from firmware.hal.button import HOLD, PRESS
from firmware.overlay import borrow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from framebuf import FrameBuffer

    from firmware.board import Board
    from firmware.display.panel import Panel
    from firmware.policy.tester import Tester

_SHOWN = 5
_PROGRAMS = ("test", "quick", "ir", "charge", "discharge", "store", "gitt", "reference", "direct")
_LABELS = {
    "quick": "quick health",
    "ir": "resistance",
    "gitt": "GITT",
    "reference": "C/3 test",
    "direct": "direct test",
}
_SOLAR = {"auto": "automatic", "discharge": "lamp on", "off": "all off", "ir": "resistance"}


class Menu:
    """Like every page: `obey` returns the page to show next, or None for the slot's own screen."""

    def __init__(self, panel: "Panel") -> None:
        self._panel = panel
        channel, lacking = panel.tester.channel, borrow("policy.programs").lacking
        self._labels = _SOLAR if panel.board.solar else _LABELS
        self._items = []
        if panel.board.solar:
            self._items = ["auto", "discharge", "off", "ir"]
        elif channel.holder.cell:
            self._items = [name for name in _PROGRAMS if not lacking(name, channel.slot)] + ["returned cell"]
        self._items += ["past results", "self-test"]
        if panel.board.config.settings.get("legacy"):
            self._items.append("legacy off")
        self._items.append("back")
        self._at = 0

    def draw(self, screen: "FrameBuffer") -> None:
        first = max(0, min(self._at - _SHOWN // 2, len(self._items) - _SHOWN))
        for index in range(first, min(first + _SHOWN, len(self._items))):
            y, chosen = (index - first) * LINE, index == self._at
            screen.fill_rect(0, y, WIDTH, LINE, chosen)
            item = self._items[index]
            screen.text(capital(self._labels.get(item, item)), 2, y + 1, not chosen)
        row(screen, FOOT - 8, "Press: next")
        row(screen, FOOT, "Hold: choose")

    def obey(self, gesture: str) -> "Menu | Results | None":
        panel, item = self._panel, self._items[self._at]
        if gesture == PRESS:
            self._at = (self._at + 1) % len(self._items)
            return self
        if gesture != HOLD or item == "back":
            return None
        if item in ("past results", "returned cell"):
            return Results(panel.board, panel.tester if item == "returned cell" else None)
        if item == "off":
            panel.tester.stop()
        elif item == "legacy off":
            panel.board.config.change_settings({"legacy": 0})
        elif item == "self-test":
            borrow("selftest").start(panel.board, panel.tester, at_button=True)
        else:
            panel.tester.start(item)
        return None


class Results:
    """With `returned`, the slot of a cell that has come back: a hold says which one it is."""

    def __init__(self, board: "Board", returned: "Tester | None" = None) -> None:
        self._returned = returned
        self._journal = board.recorder.results
        self._number = self._journal.last
        self._result: dict = {}

    async def prepare(self) -> None:
        number = self._number
        if number > 0 and self._result.get("n") != number:
            for entry in borrow("storage.reader").entries(self._journal, number, number):
                self._result = entry or self._result
                await asyncio.sleep_ms(0)

    def draw(self, screen: "FrameBuffer") -> None:
        screens = borrow("display.screens")
        if self._result:
            foot = (
                "Hold: this cell"
                if self._returned
                else "Press: older"
                if self._has_older()
                else "Press: back"
            )
            screens.outcome(screen, self._result, foot)
        else:
            screens.message(screen, "Past results", "There are none yet.", "Press: back")

    def obey(self, gesture: str) -> "Results | None":
        if gesture == PRESS and self._has_older():
            self._number -= 1
            return self
        if gesture == HOLD and self._returned and "id" in self._result:
            self._returned.start("check", self._result["id"])
        return None

    def _has_older(self) -> bool:
        return self._number > self._journal.first
