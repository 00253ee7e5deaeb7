"""A DS3231 as the board's calendar. It keeps the date through a power cut."""

from ds3231 import DS3231
from firmware.text import dates

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.i2c import Bus


class Ds3231:
    def __init__(self, wiring: dict, i2c: "Bus") -> None:
        self._chip = DS3231(i2c, wiring["address"])  # type: ignore[arg-type]

    def read(self) -> int:
        """Seconds since 2020, or 0 if it has not been set or does not answer."""
        try:
            fields = self._chip.read()
            return dates.seconds(*fields) if fields else 0
        except (OSError, ValueError):
            return 0

    def write(self, seconds: int) -> None:
        self._chip.write(*dates.calendar(seconds))
