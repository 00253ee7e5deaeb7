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

    def settled(self) -> bool:
        return self.count == self._window

    def add(self, value: int) -> int:
        if self.count < self._window:
            self.count += 1
        self._scaled += ((value << 8) - self._scaled) // self.count
        self.value = (self._scaled + 128) >> 8
        return self.value
