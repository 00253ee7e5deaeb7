"""A small Kalman filter over the errors of a count, so that floats only ever hold small corrections."""


class Kalman:
    def __init__(self, deviations: tuple) -> None:
        size = len(deviations)
        self.p = [[deviations[row] ** 2 * (row == column) for column in range(size)] for row in range(size)]

    def feed_first(self, index: int, gain: float) -> None:
        """The first state has moved by `gain` times another."""
        p = self.p
        for column in range(len(p)):
            p[0][column] += gain * p[index][column]
        for row in p:
            row[0] += gain * row[index]

    def fade(self, index: int, keep: float, deviation: float) -> None:
        """A state has kept only a share of itself, and drifted anew towards `deviation`."""
        p = self.p
        for other in range(len(p)):
            p[index][other] *= keep
            p[other][index] *= keep
        p[index][index] += deviation * deviation * (1 - keep * keep)

    def forget_first(self, deviation: float) -> None:
        self.fade(0, 0.0, deviation)

    def measure(self, weights: tuple, surprise: float, variance: float) -> list:
        """The correction of each state, given a measurement of their weighted sum."""
        p, size = self.p, range(len(self.p))
        shared = [sum(row[index] * weights[index] for index in size) for row in p]
        total = variance + sum(shared[index] * weights[index] for index in size)
        for row in size:
            share = shared[row] / total
            for column in range(row + 1):
                p[row][column] = p[column][row] = p[row][column] - share * shared[column]
            p[row][row] = max(p[row][row], 1e-12)  # 32-bit rounding must not make it negative
        return [value * surprise / total for value in shared]
