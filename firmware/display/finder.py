"""Finds one of hundreds of cells: each press or hold leaves half of them."""

from firmware.bench.tester import Tester
from firmware.control.board import Board
from firmware.display.page import Page
from firmware.hal.button import DOUBLE, HOLD
from firmware.system.overlay import overlay
from firmware.text.messages import wrap
from firmware.text.numbers import in_order

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.display.page import Draw

# There is no RAM for every id. But the files hold them in no order, so those that come first are a fair
# sample, whose middle is near that of all.
_SAMPLE, _LEAST_SAMPLE = 47, 20
_DUE = ("due", "maybe_due")


class _Cells:
    """Those of some kinds whose ids lie in a range."""

    ids: list[str] = []  # in order
    are_all = False  # and not only a sample

    def __init__(self, kinds: tuple[str, ...] = (), after: str = "", up_to: str = "~") -> None:
        """The kinds as `Box` names them, or none for every cell; the bounds as `in_order` gives them."""
        self._kinds, self._after, self._up_to = kinds, after, up_to

    async def read(self, board: Board) -> None:
        """Unless enough of them are known."""
        if self.are_all or len(self.ids) >= _LEAST_SAMPLE:
            return
        found = [""] * (_SAMPLE + 1)
        del found[:]  # it keeps its room, which it might not find once a file has been read

        def take(cell_id: str) -> bool:
            key = in_order(cell_id)
            if self._after < key <= self._up_to:
                found.append(key)
            return len(found) <= _SAMPLE

        self.are_all = await (await board.box()).go_through(self._kinds, take)
        found.sort()
        for at, key in enumerate(found):  # in place, since there may be no room for them twice
            found[at] = key.split()[-1]
        self.ids = found

    def forget(self) -> None:
        """A question that has been answered keeps only its range, or all together would fill the RAM."""
        self.ids, self.are_all = [], False

    def halves(self) -> "tuple[_Cells, _Cells]":
        count = (len(self.ids) + 1) // 2
        middle = in_order(self.ids[count - 1])
        lower, upper = _Cells(self._kinds, self._after, middle), _Cells(self._kinds, middle, self._up_to)
        lower.ids, upper.ids = self.ids[:count], self.ids[count:]
        lower.are_all = upper.are_all = self.are_all
        return lower, upper


class Finder(Page):
    def __init__(
        self, board: Board, returned: Tester | None, cells: _Cells | None = None, back: Page | None = None
    ) -> None:
        """`returned` is the slot of a cell that has come back. `back` is the question before."""
        self._board, self._returned, self._cells, self._back = board, returned, cells or _Cells(), back

    async def open(self) -> Page:
        await self._cells.read(self._board)
        ids = self._cells.ids
        if not ids:
            raise ValueError("the board knows no cell yet. Test one first.")
        if len(ids) > 1:
            return self
        async with overlay:
            from firmware.display.card import Card
        return await Card(self._board, ids[0], self._returned, self._back).open()

    async def screen(self) -> "Draw":
        lower, upper = self._cells.halves()
        if not lower.are_all:
            return await _asking("up to " + lower.ids[-1], "after " + lower.ids[-1])
        return await _asking(_span(lower.ids), _span(upper.ids))

    async def obey(self, gesture: str) -> Page | None:
        if gesture == DOUBLE:
            return self._back
        half = self._cells.halves()[gesture == HOLD]
        self._cells.forget()
        return Finder(self._board, self._returned, half, self)


class DueFirst(Page):
    """The first question for a cell that has come back for its leak check."""

    def __init__(self, board: Board, returned: Tester) -> None:
        self._board, self._returned, self._due = board, returned, _Cells(_DUE)

    async def open(self) -> Page:
        await self._due.read(self._board)
        return self if self._due.ids else await Finder(self._board, self._returned).open()

    async def screen(self) -> "Draw":
        ids, more = self._due.ids, "+" * (not self._due.are_all)
        return await _asking(
            "any cell", f"#{ids[0]}, due" if len(ids) == 1 else f"one of {len(ids)}{more} due"
        )

    async def obey(self, gesture: str) -> Page | None:
        if gesture == DOUBLE:
            return None
        if gesture != HOLD:
            self._due.forget()
        return Finder(self._board, self._returned, self._due if gesture == HOLD else None, self)


def _span(ids: list[str]) -> str:
    return "#" + ids[0] if len(ids) == 1 else ids[0] + " to " + ids[-1]


async def _asking(on_a_press: str, on_a_hold: str) -> "Draw":
    lines: list[str] = []
    for gesture, text in (("Press:", on_a_press), ("Hold:", on_a_hold)):
        lines += [gesture, " " + text] if len(text) < 16 else wrap(gesture + " " + text)
    async with overlay:
        from firmware.display.screens import page
    return lambda screen: page(screen, "Which cell?", "", lines, "Double: back" * (len(lines) < 6))
