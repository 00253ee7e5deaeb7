"""What a page is."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from framebuf import FrameBuffer

    Draw = Callable[[FrameBuffer], None]


class Page:
    """A menu or the like, shown in place of the slot's own screen."""

    stays = False  # its user has a meter in hand. So only a fault closes it, or a long wait

    async def open(self) -> "Page | None":
        """Whatever takes long or much RAM, now that the page before is freed. Returns the page to show."""
        return self

    async def screen(self) -> "Draw":
        """Load whatever the next frame needs, and return what draws it."""
        raise NotImplementedError

    async def obey(self, gesture: str) -> "Page | None":
        """Returns the page to show next, or None for the slot's own screen."""
        raise NotImplementedError

    def leave(self) -> None:
        """The panel has closed it."""
