"""The board's I2C bus."""

import errno
import sys
import time

from machine import I2C, Pin, SoftI2C

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_HZ = 400_000  # the fastest that all the chips take
_TIMEOUT_US = 30_000  # the longest transfer, a page of the OLED, takes 3 ms on a sound bus
_STUCK_MS = 400  # after a timeout the bus is left alone this long, so that it holds nothing up
_CLOCKS_TO_FREE = 9


class Bus:
    """As `machine.I2C`. When a line is held low every transfer waits out its timeout, and sixteen of
    those would stall protection. So after one timeout, transfers fail at once for a while.
    """

    def __init__(self, wiring: dict) -> None:
        self._id, self._sda, self._scl = wiring["id"], wiring["sda_pin"], wiring["scl_pin"]
        self._stuck: int | None = None
        self.open()

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        """Every sensor is read this way, and the caller passes errors to `failed`.

        A `try` here would put the frame on the heap, and a rack has no time for that.
        """
        if self._stuck is not None:
            self._check()
        self._i2c.readfrom_mem_into(address, register, buffer)

    def readfrom(self, address: int, count: int) -> bytes:
        return self._call(lambda: self._i2c.readfrom(address, count))  # type: ignore[return-value]

    def writeto(self, address: int, data: "bytes | bytearray") -> None:
        self._call(lambda: self._i2c.writeto(address, data))

    def writevto(self, address: int, pieces: list) -> None:
        self._call(lambda: self._i2c.writevto(address, pieces))

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self._call(lambda: self._i2c.writeto_mem(address, register, data))

    def failed(self, error: OSError) -> None:
        if error.errno == errno.ETIMEDOUT and self._stuck is None:
            self._stuck = time.ticks_ms()

    def open(self) -> None:
        sda, scl = Pin(self._sda), Pin(self._scl)
        # The ESP32's own controller can wait for seconds on a stuck bus, whatever its timeout.
        if sys.platform == "esp32":
            self._i2c: I2C | SoftI2C = SoftI2C(scl, sda, freq=_HZ, timeout=_TIMEOUT_US)
        else:
            self._i2c = I2C(self._id, sda=sda, scl=scl, freq=_HZ, timeout=_TIMEOUT_US)  # type: ignore[call-overload]

    def _call(self, transfer: "Callable[[], object]") -> object:
        self._check()
        try:
            return transfer()
        except OSError as error:
            self.failed(error)
            raise

    def _check(self) -> None:
        if self._stuck is None:
            return
        if 0 <= time.ticks_diff(time.ticks_ms(), self._stuck) < _STUCK_MS:
            raise OSError(errno.ETIMEDOUT)
        # A chip that was cut off in mid-byte lets go of the data line once it has had its clocks.
        self._stuck = None
        for _ in range(_CLOCKS_TO_FREE):
            Pin(self._scl, Pin.OUT, value=0)
            Pin(self._scl, Pin.IN, Pin.PULL_UP)
        self.open()
