"""Maxim MAX17043 single-cell fuel gauge. It converts twice a second."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_VOLTAGE, _SOC = 2, 4


class MAX17043:
    def __init__(self, i2c: "I2C", address: int) -> None:
        self._i2c = i2c
        self._address = address
        self._buffer = bytearray(2)

    def read_uv(self, _quick: bool = False) -> int:
        return (self._read(_VOLTAGE) >> 4) * 1250

    def percent(self) -> int:
        """The chip's own estimate, from voltage alone."""
        return min(100, (self._read(_SOC) + 128) >> 8)

    def _read(self, register: int) -> int:
        self._i2c.readfrom_mem_into(self._address, register, self._buffer)
        return self._buffer[0] << 8 | self._buffer[1]
