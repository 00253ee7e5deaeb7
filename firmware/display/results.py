"""The pages of past results."""

from firmware.bench.result import Result
from firmware.control.board import Board
from firmware.display.page import Page
from firmware.hal.button import PRESS
from firmware.system.overlay import overlay
from firmware.text.messages import explain, wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.display.outcomes import Words
    from firmware.display.page import Draw


class Results(Page):
    def __init__(self, board: Board, number: int = 0) -> None:
        """From the result of that number, or else from the last."""
        self._board = board
        self._journal = board.recorder.results
        self._number = number or self._journal.last
        self._loaded = 0  # the number of the one that is shown
        self._result: Result | None = None
        self._words = ""

    async def screen(self) -> "Draw":
        if self._number > 0 and self._number != self._loaded:
            await self._load(self._number)
        number, result = self._loaded, self._result
        foot = "Press: older" if self._has_older() else "Press: back"
        if not number:
            words = ("Past results", "", wrap("There are none yet."), "Press: back")
        elif result:
            words = await _words_for(result, self._words, foot)
        else:
            words = (f"Result {number}", "", wrap("It is damaged, and cannot be read."), foot)
        async with overlay:
            from firmware.display.screens import page
        return lambda screen: page(screen, *words)

    async def obey(self, gesture: str) -> Page | None:
        if gesture == PRESS and self._has_older():
            self._number -= 1
            return self
        return None

    async def _load(self, number: int) -> None:
        async with overlay:
            from firmware.storage import reader
        result = await reader.result(self._journal, number)
        while result and result.program == "rated" and number > self._journal.first:  # a note for a PC
            number = self._number = number - 1
            result = await reader.result(self._journal, number)
        if result:
            async with overlay:
                from firmware.storage.cell_file import regraded
            result = Result(regraded(self._board.recorder.records, result.row()))
        words = await explain(result.withheld or result.end) if result else ""
        self._loaded, self._result, self._words = number, result, words

    def _has_older(self) -> bool:
        return self._number > self._journal.first


async def _words_for(result: Result, text: str, foot: str) -> "Words":
    async with overlay:
        from firmware.display.outcomes import of_a_result
    return of_a_result(result, text, foot)
