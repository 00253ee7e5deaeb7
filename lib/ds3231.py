"""Maxim DS3231 battery-backed clock."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_STATUS = 0x0F
_STOPPED = 0x80


def _decimal(bcd: int) -> int:
    return (bcd >> 4) * 10 + (bcd & 15)


class DS3231:
    def __init__(self, i2c: "I2C", address: int) -> None:
        self._i2c = i2c
        self._address = address

    def read(self) -> tuple | None:
        """Year, month, day, hour, minute and second; None if the oscillator has stopped since it was set."""
        r = bytearray(_STATUS + 1)
        self._i2c.readfrom_mem_into(self._address, 0, r)  # in one burst, so that no digit rolls over
        if r[_STATUS] & _STOPPED:
            return None
        hour = _decimal(r[2] & 0x1F) % 12 + (12 if r[2] & 0x20 else 0) if r[2] & 0x40 else _decimal(r[2])
        return (
            2000 + _decimal(r[6]),
            _decimal(r[5] & 0x1F),
            _decimal(r[4]),
            hour,
            _decimal(r[1]),
            _decimal(r[0]),
        )

    def write(self, year: int, month: int, day: int, hour: int, minute: int, second: int) -> None:
        fields = (second, minute, hour, 1, day, month, year - 2000)
        self._i2c.writeto_mem(self._address, 0, bytes(value // 10 << 4 | value % 10 for value in fields))
        self._i2c.writeto_mem(self._address, _STATUS, b"\0")
