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


def capital(word: str) -> str:
    return word[0].upper() + word[1:]


def duration(seconds: int) -> str:
    if seconds < 60:
        return f"{seconds} s"
    minutes = (seconds + 30) // 60
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02d}"
