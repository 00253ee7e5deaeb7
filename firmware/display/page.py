"""What a page is. Only the type checker reads this."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from framebuf import FrameBuffer

    Draw = Callable[[FrameBuffer], None]

    class Page(Protocol):
        """A menu or the like, shown in place of the slot's own screen."""

        async def screen(self) -> Draw:
            """Load whatever the next frame needs, and return what draws it."""

        async def obey(self, gesture: str) -> "Page | None":
            """Returns the page to show next, or None for the slot's own screen."""
