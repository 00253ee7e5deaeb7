"""The part of MicroPython's `framebuf` that the firmware draws with, for the SSD1306's layout."""

from functools import cache

from cellbench.sim.runtime.font import glyph

MONO_VLSB = 0


@cache
def _painted(mask: int, colour: int) -> bytes:
    """A translation table that sets or clears the bits in `mask`."""
    return bytes(byte | mask if colour else byte & ~mask for byte in range(256))


class FrameBuffer:
    def __init__(self, buffer: bytearray | memoryview, width: int, height: int, _format: int) -> None:
        self._pixels, self._width, self._height = buffer, width, height

    def fill(self, colour: int) -> None:
        self._pixels[:] = (b"\xff" if colour else b"\0") * len(self._pixels)

    def pixel(self, x: int, y: int, colour: int | None = None) -> int | None:
        if not (0 <= x < self._width and 0 <= y < self._height):
            return None
        at, bit = y // 8 * self._width + x, 1 << y % 8
        if colour is None:
            return int(bool(self._pixels[at] & bit))
        self._pixels[at] = _painted(bit, colour)[self._pixels[at]]
        return None

    def fill_rect(self, x: int, y: int, width: int, height: int, colour: int) -> None:
        left, right = max(x, 0), min(x + width, self._width)
        top, bottom = max(y, 0), min(y + height, self._height)
        if left >= right or top >= bottom:
            return
        rows = (1 << bottom) - (1 << top)
        for page in range(top // 8, (bottom + 7) // 8):
            span = slice(page * self._width + left, page * self._width + right)
            self._pixels[span] = bytes(self._pixels[span]).translate(
                _painted(rows >> page * 8 & 0xFF, colour)
            )

    def hline(self, x: int, y: int, width: int, colour: int) -> None:
        self.fill_rect(x, y, width, 1, colour)

    def vline(self, x: int, y: int, height: int, colour: int) -> None:
        self.fill_rect(x, y, 1, height, colour)

    def rect(self, x: int, y: int, width: int, height: int, colour: int) -> None:
        for edge_y in (y, y + height - 1):
            self.hline(x, edge_y, width, colour)
        for edge_x in (x, x + width - 1):
            self.vline(edge_x, y, height, colour)

    def text(self, text: str, x: int, y: int, colour: int = 1) -> None:
        columns = b"".join(map(glyph, text))[max(0, -x) : max(0, self._width - x)]
        page, shift = divmod(y, 8)
        self._paint(page, max(x, 0), columns.translate(_shifted(shift)), colour)
        if shift:
            self._paint(page + 1, max(x, 0), columns.translate(_shifted(shift - 8)), colour)

    def _paint(self, page: int, x: int, columns: bytes, colour: int) -> None:
        if 0 <= page < self._height // 8:
            span = slice(page * self._width + x, page * self._width + x + len(columns))
            old, ink = int.from_bytes(self._pixels[span], "big"), int.from_bytes(columns, "big")
            self._pixels[span] = (old | ink if colour else old & ~ink).to_bytes(len(columns), "big")


@cache
def _shifted(down: int) -> bytes:
    return bytes((byte << down if down >= 0 else byte >> -down) & 0xFF for byte in range(256))
