"""A 128 x 64 SSD1306, or an SH1106 sold as one.

It may be missing or flaky: nothing here raises or holds up the loop.
"""

import asyncio
import binascii
import time

from framebuf import MONO_VLSB, FrameBuffer

from firmware.hal.i2c import Bus
from firmware.system.overlay import overlay
from firmware.system.turns import turns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

WIDTH = 128
HEIGHT = 64
_RETRY_MS = 5000  # for a display that does not answer, since each try takes time
_DRAWING_MS = 25  # what the fullest screen takes a Pico
_FRAMES_PER_CHECK = 10
_IS_OFF = 0x40  # in the status byte
# An SH1106 knows only these, and its picture begins at the third of 132 columns.
_SET_PAGE, _THIRD_COLUMN_LOW, _THIRD_COLUMN_HIGH = 0xB0, 0x02, 0x10
_SET_COLUMNS = 0x21
_SET_PAGES = 0x22
_OFF, _ON = 0xAE, 0xAF
_NOTHING = 0xE3
_COMMANDS_FOLLOW = 0x00
_PIXELS_FOLLOW = b"\x40"


class Oled:
    def __init__(self, wiring: dict, i2c: Bus, settings: dict[str, int]) -> None:
        self._i2c = i2c
        self._settings = settings
        self._chosen = 0  # the setting with which it was set up
        self.is_sh1106 = False
        self._address = wiring["address"]
        self._pixels = memoryview(bytearray(WIDTH * HEIGHT // 8))  # so that a slice is no copy
        self._screen = FrameBuffer(self._pixels, WIDTH, HEIGHT, MONO_VLSB)
        self._shown: list[int] = []  # a checksum of each page; none until it is set up
        self.lit = False
        self._frames = 0
        self._tried = time.ticks_add(time.ticks_ms(), -_RETRY_MS)

    async def ready(self) -> bool:
        """Set it up, unless it is already, or was missing a moment ago. Only this needs the driver."""
        if self._chosen != self._settings["oled_chip"]:
            self._chosen, self._shown = self._settings["oled_chip"], []
        if not self._shown and not 0 <= time.ticks_diff(time.ticks_ms(), self._tried) < _RETRY_MS:
            try:
                self._command(_NOTHING)
                async with overlay:
                    from ssd1306 import SSD1306_I2C
                async with overlay:
                    from firmware.hal import oled_setup
                oled_setup.run(SSD1306_I2C, self._i2c, self._address)
                self.is_sh1106 = oled_setup.is_sh1106(self._chosen, self._status())
                self._shown, self.lit = [-1] * (HEIGHT // 8), False
            except (OSError, ImportError, MemoryError):
                self._lost()
        return bool(self._shown)

    async def show(self, draw: "Callable[[FrameBuffer], None] | None") -> None:
        """Once it is ready: send what `draw` makes, if only the pages that changed. None switches it off."""
        try:
            if draw:
                await turns.take(_DRAWING_MS)
                self._screen.fill(0)
                draw(self._screen)
                await self._send()
            if self.lit != bool(draw):
                self._command(_ON if draw else _OFF)
                self.lit = bool(draw)
        except OSError:
            self._lost()

    def _status(self) -> int:
        """Some modules cannot be read."""
        try:
            return self._i2c.readfrom(self._address, 1)[0]
        except OSError:
            self._command(_NOTHING)  # unless it has gone altogether
            return 0

    def _lost(self) -> None:
        """It may have lost power too, so it is set up from scratch when it answers again."""
        self._shown, self.lit = [], False
        self._tried = time.ticks_ms()

    async def _send(self) -> None:
        self._frames = (self._frames + 1) % _FRAMES_PER_CHECK
        if not self._frames and self.lit and self._status() & _IS_OFF:
            raise OSError  # it lost power for a moment, and with that its set-up
        for page in range(HEIGHT // 8):
            pixels = self._pixels[page * WIDTH : (page + 1) * WIDTH]
            checksum = binascii.crc32(pixels)  # a copy of the screen would cost a kilobyte
            if checksum != self._shown[page]:
                await asyncio.sleep_ms(0)
                if self.is_sh1106:
                    self._command(_SET_PAGE + page, _THIRD_COLUMN_LOW, _THIRD_COLUMN_HIGH)
                else:
                    self._command(_SET_COLUMNS, 0, WIDTH - 1, _SET_PAGES, page, page)
                self._i2c.writevto(self._address, [_PIXELS_FOLLOW, pixels])
                self._shown[page] = checksum

    def _command(self, *codes: int) -> None:
        self._i2c.writeto(self._address, bytes((_COMMANDS_FOLLOW,) + codes))
