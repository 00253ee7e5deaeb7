"""Lays out text in MicroPython's built-in font: 16 columns of 8 x 8 pixels."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from framebuf import FrameBuffer

COLUMNS = 16
WIDTH = COLUMNS * 8
LINE = 9  # from one line's top to the next
FOOT = 56  # the last line, which says what the button does


def row(screen: "FrameBuffer", y: int, left: str, right: str = "") -> None:
    screen.text(left, 0, y, 1)
    if right:
        screen.text(right, WIDTH - 8 * len(right), y, 1)


def spread(left: str, right: str) -> str:
    """One line of a list, which is a column narrower than the screen."""
    return left + " " * max(1, COLUMNS - 1 - len(left) - len(right)) + right


def capital(word: str) -> str:
    return word[0].upper() + word[1:]
