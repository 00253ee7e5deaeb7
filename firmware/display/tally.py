"""How the box stands: how many cells there are of each kind, and which."""

from firmware.control.board import Board
from firmware.display.page import Page
from firmware.display.text import spread
from firmware.hal.button import PRESS
from firmware.system.overlay import overlay
from firmware.text.messages import wrap
from firmware.text.numbers import in_order

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.display.page import Draw

_KINDS = (
    ("keep", "Kept"),
    ("recycle", "To recycle"),
    ("unsafe", "Unsafe"),
    ("due", "Due"),
    ("maybe_due", "Maybe due"),
    ("open", "Unsorted"),
)
_ALWAYS_SHOWN = 4
_LINES, _MOST_IDS = 5, 30  # on one screen


class Tally(Page):
    def __init__(self, board: Board) -> None:
        self._board = board

    async def open(self) -> Page:
        counts, is_whole = await self._count()
        kinds = [kind for at, kind in enumerate(_KINDS) if at < _ALWAYS_SHOWN or kind[0] in counts]
        labels = [spread(label, str(counts.get(kind, 0)) + "+" * (not is_whole)) for kind, label in kinds]
        async with overlay:
            from firmware.display.choice import Choice

        async def choose(at: int) -> Page:
            return _Listing(self._board, kinds[at], tally)

        tally = Choice(labels, choose, 0, "which?")
        return tally

    async def _count(self) -> tuple[dict[str, int], bool]:
        box = await self._board.box()
        return await box.tally(), box.is_whole


class _Listing(Page):
    """The ids of one kind, a screenful at a time."""

    def __init__(self, board: Board, kind: tuple[str, str], back: Page, after: str = "") -> None:
        self._board, self._kind, self._back, self._after = board, kind, back, after
        self._lines: list[str] = []
        self._has_more = False

    async def open(self) -> Page:
        lowest: list[str] = []

        def take(cell_id: str) -> bool:
            key = in_order(cell_id)
            if key > self._after:
                lowest.append(key)
                if len(lowest) > _MOST_IDS:
                    self._has_more = True
                    lowest.remove(max(lowest))
            return True

        await (await self._board.box()).go_through(self._kind[:1], take)
        self._lines = wrap(" ".join([key.split()[-1] for key in sorted(lowest)]) or "None")
        self._has_more = self._has_more or len(self._lines) > _LINES
        return self

    async def screen(self) -> "Draw":
        async with overlay:
            from firmware.display.screens import page
        foot = "Press: more" if self._has_more else "Press: back"
        return lambda screen: page(screen, self._kind[1], "", self._lines, foot)

    async def obey(self, gesture: str) -> Page:
        if gesture == PRESS and self._has_more:
            return _Listing(
                self._board, self._kind, self._back, in_order(self._lines[:_LINES][-1].split()[-1])
            )
        return self._back
