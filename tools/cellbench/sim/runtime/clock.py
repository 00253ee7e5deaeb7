"""Virtual time, which is also the firmware's `time` module."""

_PERIOD = 1 << 30


class Clock:
    def __init__(self) -> None:
        self.us = 0  # since the simulation began
        self.ticks_offset_ms = 0

    @property
    def seconds(self) -> float:
        return self.us / 1e6

    def ticks_ms(self) -> int:
        return (self.us // 1000 + self.ticks_offset_ms) % _PERIOD

    def sleep_ms(self, ms: int) -> None:
        self.us += ms * 1000

    def sleep_us(self, us: int) -> None:
        self.us += us

    @staticmethod
    def ticks_add(ticks: int, delta: int) -> int:
        return (ticks + delta) % _PERIOD

    @staticmethod
    def ticks_diff(end: int, start: int) -> int:
        return (end - start + _PERIOD // 2) % _PERIOD - _PERIOD // 2
