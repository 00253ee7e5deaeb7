"""A 128 x 64 SSD1306. It may be missing or flaky: nothing here raises or holds up the loop."""

import asyncio
import binascii
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from framebuf import FrameBuffer

    from firmware.hal.i2c import Bus

WIDTH = 128
HEIGHT = 64
_RETRY_MS = 5000
_FRAMES_PER_CHECK = 10
_IS_OFF = 0x40  # in the status byte
_SET_COLUMNS = 0x21
_SET_PAGES = 0x22
_NOTHING = 0xE3
_COMMANDS_FOLLOW = 0x00


class Oled:
    def __init__(self, wiring: dict, i2c: "Bus") -> None:
        self._i2c = i2c
        self._address = wiring["address"]
        self._driver = None
        self._shown: list = []
        self.lit = False
        self._frames = 0
        self._tried = time.ticks_add(time.ticks_ms(), -_RETRY_MS)
        self._window = bytearray((_COMMANDS_FOLLOW, _SET_COLUMNS, 0, WIDTH - 1, _SET_PAGES, 0, 0))

    async def show(self, draw: "Callable[[FrameBuffer], None] | None") -> None:
        """Send what `draw` makes: only the pages that changed, 3 ms each. None switches it off."""
        try:
            driver = self._driver or self._connect()
            if driver is None:
                return
            if draw is None:
                if self.lit:
                    driver.poweroff()
                    self.lit = False
                return
            driver.fill(0)
            draw(driver)
            self._frames = (self._frames + 1) % _FRAMES_PER_CHECK
            if not self._frames and self.lit and self._i2c.readfrom(self._address, 1)[0] & _IS_OFF:
                raise OSError  # it lost power for a moment, and with that its set-up
            for page in range(HEIGHT // 8):
                pixels = driver.buffer[page * WIDTH : (page + 1) * WIDTH]
                checksum = binascii.crc32(pixels)  # a copy of the page would cost a kilobyte
                if checksum != self._shown[page]:
                    await asyncio.sleep_ms(0)
                    self._window[5] = self._window[6] = page
                    self._i2c.writeto(self._address, self._window)
                    driver.write_data(pixels)
                    self._shown[page] = checksum
            if not self.lit:
                driver.poweron()
                self.lit = True
        except (OSError, ImportError):
            # It may have lost power too, so it is set up from scratch when it answers again.
            self._driver, self.lit = None, False
            self._tried = time.ticks_ms()

    def answers(self) -> bool:
        try:
            self._i2c.writeto(self._address, bytes((_COMMANDS_FOLLOW, _NOTHING)))
        except OSError:
            return False
        return True

    def _connect(self):  # type: ignore[no-untyped-def]  # the driver has no types
        if not 0 <= time.ticks_diff(time.ticks_ms(), self._tried) < _RETRY_MS:
            from ssd1306 import SSD1306_I2C

            self._driver = SSD1306_I2C(WIDTH, HEIGHT, self._i2c, self._address)
            self.lit = True
            self._shown = [None] * (HEIGHT // 8)
        return self._driver
