"""The menu."""

from framebuf import FrameBuffer

from firmware.bench.program import Request
from firmware.bench.tester import Tester
from firmware.control.board import Board
from firmware.display.text import FOOT, LINE, WIDTH, capital, row
from firmware.hal.button import HOLD, PRESS
from firmware.storage.config import learned
from firmware.system.overlay import overlay
from firmware.text.messages import explain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.display.page import Draw, Page

_SHOWN = 5
_RATINGS = (
    2200,
    2600,
    2000,
    2400,
    2500,
    2800,
    2900,
    3000,
    3200,
    3400,
    3500,
    1300,
    1500,
)  # the commonest first
_PROGRAMS = ("test", "sort", "quick", "ir", "charge", "discharge", "store", "gitt", "reference", "direct")
_LABELS = {
    "quick": "quick health",
    "ir": "resistance",
    "gitt": "GITT",
    "reference": "C/3 test",
    "direct": "direct test",
    "rating": "cell's rating",
}
_SOLAR = {
    "auto": "automatic",
    "discharge": "lamp on",
    "off": "all off",
    "ir": "resistance",
    "test": "test the pack",
}


async def open_menu(board: Board, tester: Tester) -> "Page":
    items = []
    if tester.run:
        return _Menu(board, tester, ["stop"] + ["rating"] * (not tester.modes) + ["go on"])
    if tester.modes:
        items = ["auto", "discharge", "off", "ir", "test"]
    elif tester.channel.holder.cell:
        async with overlay:
            from firmware.bench.programs import lacking
        items = [name for name in _PROGRAMS if not lacking(name, tester.channel.slot)] + ["returned cell"]
        items.insert(2, "rating")
    if len(board.testers) > 1:
        items[3:3] = ["sort all", "test all"]
    items += ["past results", "self-test"]
    if board.config.settings.get("legacy"):
        items.append("legacy off")
    return _Menu(board, tester, items + ["back"])


class _Menu:
    def __init__(self, board: Board, tester: Tester, items: list[str]) -> None:
        self._board = board
        self._tester = tester
        self._items = items
        self._at = 0

    async def screen(self) -> "Draw":
        return self._draw

    async def obey(self, gesture: str) -> "Page | None":
        board, tester, item = self._board, self._tester, self._items[self._at]
        if gesture == PRESS:
            self._at = (self._at + 1) % len(self._items)
            return self
        if gesture != HOLD or item in ("back", "go on"):
            return None
        if item == "rating":
            return _Menu(board, tester, [f"{mah} mAh" for mah in _RATINGS] + ["back"])
        if item == "quick" and not learned("quick"):
            return _Question(board, tester, await explain("needs_curve"))
        if item in ("past results", "returned cell"):
            async with overlay:
                from firmware.display.results import Results
            return Results(board, tester if item == "returned cell" else None)
        if item.endswith(" mAh"):
            async with overlay:
                from firmware.bench import rating
            rating.give(tester, int(item.split()[0]))
        elif item.endswith(" all"):
            await _start_all(board, item.split()[0])
        elif item == "stop":
            board.stop(tester)
        elif item == "off":
            board.obey_off([tester])
        elif item == "legacy off":
            async with overlay:
                from firmware.storage import new_settings
            await new_settings.change(board.config, board.testers, {"legacy": 0})
        elif item == "self-test":
            offs = board.offs
            async with overlay:
                from firmware.selftest.start import start
            await start(board, tester, offs)
        else:
            await board.start(tester, Request(item), board.offs)
        return None

    def _draw(self, screen: FrameBuffer) -> None:
        labels = _SOLAR if self._tester.modes else _LABELS
        first = max(0, min(self._at - _SHOWN // 2, len(self._items) - _SHOWN))
        for index in range(first, min(first + _SHOWN, len(self._items))):
            y, chosen = (index - first) * LINE, index == self._at
            screen.fill_rect(0, y, WIDTH, LINE, chosen)
            item = self._items[index]
            screen.text(capital(labels.get(item, item)), 2, y + 1, not chosen)
        row(screen, FOOT - 8, "Press: next")
        row(screen, FOOT, "Hold: choose")


class _Question:
    """Before a quick test that can give no estimate."""

    def __init__(self, board: Board, tester: Tester, words: str) -> None:
        self._board, self._tester, self._words = board, tester, words

    async def screen(self) -> "Draw":
        async with overlay:
            from firmware.display.screens import message
        return lambda screen: message(screen, "No curve", self._words, "Hold: run anyway")

    async def obey(self, gesture: str) -> "Page | None":
        if gesture == HOLD:
            await self._board.start(self._tester, Request("quick"), self._board.offs)
        return None


async def _start_all(board: Board, program: str) -> None:
    offs = board.offs
    for tester in board.testers:
        if tester.channel.holder.cell and not tester.run:
            try:
                await board.start(tester, Request(program), offs)
            except ValueError:
                pass  # the slot shows its fault, or its verdict
