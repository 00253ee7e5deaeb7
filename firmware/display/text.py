"""Lays text out on the OLED's grid: 16 columns and 8 rows of MicroPython's built-in font."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from framebuf import FrameBuffer

COLUMNS = 16
ROWS = 8
_WIDTH = COLUMNS * 8


def row(screen: "FrameBuffer", number: int, left: str, right: str = "") -> None:
    screen.text(left, 0, number * 8, 1)
    if right:
        screen.text(right, _WIDTH - 8 * len(right), number * 8, 1)


def heading(screen: "FrameBuffer", left: str, right: str = "") -> None:
    row(screen, 0, left, right)
    screen.hline(0, 10, _WIDTH, 1)


def bar(screen: "FrameBuffer", number: int, done: int, whole: int) -> None:
    screen.rect(0, number * 8 + 1, _WIDTH, 6, 1)
    screen.fill_rect(0, number * 8 + 1, _WIDTH * done // max(1, whole), 6, 1)


def wrap(text: str) -> list:
    lines: list[str] = []
    for word in text.split():
        if lines and len(lines[-1]) + 1 + len(word) <= COLUMNS:
            lines[-1] += " " + word
        else:
            lines += [word[at : at + COLUMNS] for at in range(0, len(word), COLUMNS)]
    return lines


def paragraph(screen: "FrameBuffer", first_row: int, text: str) -> None:
    """The last row is kept for what the button does."""
    for number, line in enumerate(wrap(text)[: ROWS - 1 - first_row], first_row):
        row(screen, number, line)


def duration(seconds: int) -> str:
    if seconds < 60:
        return f"{seconds} s"
    minutes = (seconds + 30) // 60
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02d}"
