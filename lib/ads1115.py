"""TI ADS1115 16-bit ADC: one conversion at a time, asleep in between."""

import errno
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_RESULT, _CONFIG = 0, 1
# Start; an input against ground; the 4.096 V range; single shot; 860 a second; no comparator.
_START = 1 << 15 | 4 << 12 | 1 << 9 | 1 << 8 | 7 << 5 | 3
_CONVERSION_US = 1400  # 1163 us, and its clock may be 10 % slow
_UV_PER_COUNT = 125


class ADS1115:
    def __init__(self, i2c: "I2C", address: int) -> None:
        self._i2c = i2c
        self._address = address
        self._buffer = bytearray(2)

    def read_uv(self, channel: int) -> int:
        """Raises OSError unless the value is this input's: an early read gives the one before."""
        config = _START | channel << 12
        self._i2c.writeto_mem(self._address, _CONFIG, config.to_bytes(2, "big"))
        time.sleep_us(_CONVERSION_US)
        if self._read(_CONFIG) != config:  # the start bit reads 1 again once it is done
            raise OSError(errno.EIO)
        counts = self._read(_RESULT)
        return (counts - 0x10000 if counts & 0x8000 else counts) * _UV_PER_COUNT

    def _read(self, register: int) -> int:
        self._i2c.readfrom_mem_into(self._address, register, self._buffer)
        return self._buffer[0] << 8 | self._buffer[1]
