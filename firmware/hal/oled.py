"""A 128 x 64 SSD1306. It may be missing or flaky: nothing here raises or holds up the loop."""

import asyncio
import time

from machine import I2C

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from framebuf import FrameBuffer

WIDTH = 128
HEIGHT = 64
_RETRY_MS = 5000
_SET_COLUMNS = 0x21
_SET_PAGES = 0x22
_COMMANDS_FOLLOW = 0x00


class Oled:
    def __init__(self, wiring: dict, i2c: I2C) -> None:
        self._i2c = i2c
        self._address = wiring["address"]
        self._driver = None
        self._shown: list = []
        self._tried = time.ticks_add(time.ticks_ms(), -_RETRY_MS)
        self._window = bytearray((_COMMANDS_FOLLOW, _SET_COLUMNS, 0, WIDTH - 1, _SET_PAGES, 0, 0))

    async def show(self, draw: "Callable[[FrameBuffer], None]") -> None:
        """Send what `draw` makes: only the pages that changed, 3 ms each, yielding in between."""
        try:
            driver = self._driver or self._connect()
            if driver is None:
                return
            driver.fill(0)
            draw(driver)
            for page in range(HEIGHT // 8):
                pixels = driver.buffer[page * WIDTH : (page + 1) * WIDTH]
                if pixels != self._shown[page]:
                    await asyncio.sleep_ms(0)
                    self._window[5] = self._window[6] = page
                    self._i2c.writeto(self._address, self._window)
                    driver.write_data(pixels)
                    self._shown[page] = pixels
        except (OSError, ImportError):
            # It may have lost power too, so it is set up from scratch when it answers again.
            self._driver = None
            self._tried = time.ticks_ms()

    def _connect(self):  # type: ignore[no-untyped-def]  # the driver has no types
        if not 0 <= time.ticks_diff(time.ticks_ms(), self._tried) < _RETRY_MS:
            from ssd1306 import SSD1306_I2C

            self._driver = SSD1306_I2C(WIDTH, HEIGHT, self._i2c, self._address)
            self._shown = [None] * (HEIGHT // 8)
        return self._driver
