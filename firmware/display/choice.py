"""A list to choose from: a press goes to the next line, a hold takes it, and a double press leaves."""

from framebuf import FrameBuffer

from firmware.display.page import Page
from firmware.display.text import FOOT, LINE, WIDTH, row
from firmware.hal.button import HOLD, PRESS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.display.page import Draw

_SHOWN = 5


class Choice(Page):
    def __init__(
        self,
        labels: list[str],
        choose: "Callable[[int], Awaitable[Page | None]]",
        at: int = 0,
        verb: str = "choose",
    ) -> None:
        """`choose` gets the number of the line. A last one that leaves is added here."""
        self._labels, self._choose, self._at, self._verb = labels + ["Back"], choose, at, verb

    async def screen(self) -> "Draw":
        return self._draw

    async def obey(self, gesture: str) -> Page | None:
        if gesture == PRESS:
            self._at = (self._at + 1) % len(self._labels)
            return self
        return await self._choose(self._at) if gesture == HOLD and not self._is_at_back() else None

    def _is_at_back(self) -> bool:
        return self._at == len(self._labels) - 1

    def _draw(self, screen: FrameBuffer) -> None:
        first = max(0, min(self._at - _SHOWN // 2, len(self._labels) - _SHOWN))
        for index in range(first, min(first + _SHOWN, len(self._labels))):
            y, chosen = (index - first) * LINE, index == self._at
            screen.fill_rect(0, y, WIDTH, LINE, chosen)
            screen.text(self._labels[index], 2, y + 1, not chosen)
        row(screen, FOOT - 8, "Press: next")
        row(screen, FOOT, "Hold: " + ("leave" if self._is_at_back() else self._verb))
