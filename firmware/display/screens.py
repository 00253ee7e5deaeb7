"""The screens of an idle slot, and the layouts of pages. `outcomes` has the words for a result or a fault."""

import framebuf

from firmware.bench.tester import Tester
from firmware.display.live import degrees, volts
from firmware.display.text import COLUMNS, FOOT, LINE, WIDTH, row
from firmware.text.messages import wrap

_LARGE_TOP = 11
_LARGE_HEIGHT = 24


def _heading(screen: framebuf.FrameBuffer, left: str, right: str = "") -> None:
    row(screen, 0, left, right if len(left) + len(right) < COLUMNS else "")
    screen.hline(0, 9, WIDTH, 1)


def _body(screen: framebuf.FrameBuffer, lines: list) -> None:
    """Up to five lines, between the heading and the foot."""
    for number, line in enumerate(lines[:5]):
        screen.text(line, 0, 12 + number * (LINE if len(lines) < 5 else 8), 1)


def _large(screen: framebuf.FrameBuffer, text: str, underlined: int = -1) -> None:
    """Centred, and as large as fits."""
    scale = max(1, min(_LARGE_HEIGHT // 8, WIDTH // (8 * len(text))))
    columns = bytearray(8 * len(text))
    framebuf.FrameBuffer(columns, len(columns), 8, framebuf.MONO_VLSB).text(text, 0, 0, 1)
    x, top = (WIDTH - len(columns) * scale) // 2, _LARGE_TOP + (_LARGE_HEIGHT - 8 * scale) // 2
    if underlined >= 0:
        screen.fill_rect(x + underlined * 8 * scale, top + 8 * scale, 8 * scale, 3, 1)
    for column in columns:
        y = top
        while column:
            if column & 1:
                screen.fill_rect(x, y, scale, scale, 1)
            column >>= 1
            y += scale
        x += scale


def idle(screen: framebuf.FrameBuffer, tester: Tester, title: str, program: str) -> None:
    """`program` is what a press starts."""
    channel = tester.channel
    cell, calibrated = channel.holder.cell, channel.calibration.calibrated()
    if cell:
        row(screen, 0, volts(channel.sample), degrees(channel.sample.clean_dc))
        _large(screen, "#" + cell.id)
        charge = f"About {channel.gauge.soc()}% full" if calibrated else "Not calibrated"
        row(screen, 37, f"Rated {cell.rating()} mAh" if cell.rating() else charge)
        row(screen, FOOT - LINE, "Hold: stop" if tester.run else "Press: " + program)
        if tester.run:
            return
    else:
        _heading(screen, title)
        _body(screen, ["", "Insert a cell", "" if calibrated else "Not calibrated"])
    row(screen, FOOT, "Hold: menu")


def page(screen: framebuf.FrameBuffer, title: str, corner: str, lines: list[str], foot: str) -> None:
    """Without a foot, there is room for a sixth line."""
    _heading(screen, title, corner)
    _body(screen, lines)
    row(screen, FOOT, foot or "".join(lines[5:6]))


def message(screen: framebuf.FrameBuffer, title: str, text: str, foot: str = "", corner: str = "") -> None:
    page(screen, title, corner, wrap(text), foot)


def question(
    screen: framebuf.FrameBuffer, title: str, corner: str, lines: list[str], feet: tuple[str, str]
) -> None:
    """Up to four lines, above two that say what the button does."""
    page(screen, title, corner, lines[:4], feet[1])
    row(screen, FOOT - 8, feet[0])


def number(
    screen: framebuf.FrameBuffer, title: str, unit: str, text: str, at: int, feet: tuple[str, str]
) -> None:
    """The character `at` that place is the one being set. With -1, none is."""
    question(screen, title, unit, ["", "", "", "Press: change" * (at < 0)], feet)
    _large(screen, text, at)
