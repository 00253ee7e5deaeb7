"""What TI's INA219 and INA226 share: 16-bit big-endian registers, and a shunt to read."""

import errno

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_CONFIG = 0
_SHUNT = 1
BUS = 2


class INA2xx:
    """Reads raise OSError when the chip is absent or its value cannot be trusted.

    Current comes from the shunt register, not the chip's current register: that one depends on a
    calibration which a brown-out clears, and then reads zero.
    """

    CONFIG = 0
    SHUNT_NV = 0  # per count
    SHUNT_FULL = 0  # counts at which it clips

    def __init__(self, i2c: "I2C", address: int, shunt_uohm: int) -> None:
        self._i2c = i2c
        self._address = address
        self._shunt_uohm = shunt_uohm
        self._buffer = bytearray(2)

    def read_ma(self, quick: bool = False) -> int:
        """Positive from IN+ to IN-."""
        counts = self.measurement(_SHUNT, quick)
        if counts & 0x8000:
            counts -= 0x10000
        if abs(counts) >= self.SHUNT_FULL:
            raise OSError(errno.EINVAL)
        return (counts * self.SHUNT_NV + self._shunt_uohm // 2) // self._shunt_uohm

    def measurement(self, register: int, quick: bool = False) -> int:
        """`quick` does not make sure that the chip is still set up."""
        # Both chips convert from power-on at the full range, so a value is good even if the
        # configuration has just had to be written again.
        value = self._read(register)
        if not quick and self._read(_CONFIG) != self.CONFIG:
            self._set_up()
        return value

    def _set_up(self) -> None:
        self._i2c.writeto_mem(self._address, _CONFIG, self.CONFIG.to_bytes(2, "big"))
        if self._read(_CONFIG) != self.CONFIG:
            raise OSError(errno.ENODEV)

    def _read(self, register: int) -> int:
        self._i2c.readfrom_mem_into(self._address, register, self._buffer)
        return self._buffer[0] << 8 | self._buffer[1]
