"""The quick test's measure: how the voltage falls in the first ten minutes of load."""

from firmware.bench.result import Result

MARKS_S = (20, 60, 120, 240, 420, 600)  # ever further apart, as the curve flattens
_WINDOW_MS = 6000  # the voltage at a mark is its mean over this time before it


class Falls:
    def __init__(self) -> None:
        self.ms = self._sum = self._weight = self._ma_sum = 0
        self._levels: list[int] = []  # in tenths of a millivolt
        self.done = False

    def add(self, mv: int, ma: int, dt_ms: int) -> None:
        self.ms += dt_ms
        self._ma_sum -= ma * dt_ms // 100
        left_ms = MARKS_S[len(self._levels)] * 1000 - self.ms
        if left_ms < _WINDOW_MS:
            self._sum += mv * dt_ms
            self._weight += dt_ms
        if left_ms <= 0:
            self._levels.append(self._sum * 10 // self._weight)
            self._sum = self._weight = 0
            self.done = len(self._levels) == len(MARKS_S)

    def note(self, result: Result) -> None:
        levels = self._levels
        falls = [str(levels[index] - levels[index + 1]) for index in range(len(levels) - 1)]
        result.falls, result.falls_ma = "/".join(falls), self._ma_sum // (self.ms // 100)
