"""The microcontroller's own calendar. It forgets the date when the power goes."""

from machine import RTC

from firmware.text import dates


class Rtc:
    def read(self) -> int:
        """Seconds since 2020, or 0 if it has not been set."""
        year, month, day, _, hour, minute, second, _ = RTC().datetime()
        return dates.seconds(year, month, day, hour, minute, second) if 2025 <= year <= 2099 else 0

    def write(self, seconds: int) -> None:
        year, month, day, hour, minute, second = dates.calendar(seconds)
        RTC().datetime((year, month, day, 0, hour, minute, second, 0))
