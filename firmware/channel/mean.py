"""Smoothing in integers."""


class Mean:
    """The plain mean of the first `window` values, and an exponential one after that.

    After `restart` nothing of the old level lingers, so it is right at once after a switch moves.
    """

    def __init__(self, window: int, value: int = 0) -> None:
        self._window = window
        self._scaled = value << 8
        self.count = 0
        self.value = value

    def restart(self) -> None:
        self.count = 0

    def hold(self, value: int) -> None:
        """As if it had long been at this value."""
        self._scaled, self.value, self.count = value << 8, value, self._window

    def resize(self, window: int) -> None:
        self._window, self.count = window, min(self.count, window)

    def thousandths(self) -> int:
        return self._scaled * 125 >> 5

    def settled(self) -> bool:
        return self.count == self._window

    def add(self, value: int) -> int:
        count, scaled = self.count, self._scaled  # a local is faster, and this runs many times a sample
        if count < self._window:
            self.count = count = count + 1
        self._scaled = scaled = scaled + ((value << 8) - scaled) // count
        self.value = mean = (scaled + 128) >> 8
        return mean


class Median:
    """The middle one of the last three values: a lone spike never gets through, and a step is one late."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self._older: int | None = None
        self._last: int | None = None

    def add(self, value: int) -> int:
        older, last = self._older, self._last
        self._older, self._last = last, value
        if older is None or last is None:
            return value
        if older > last:  # `min` and `max` are slow
            older, last = last, older
        return older if value < older else last if value > last else value
