"""What a home-made bench adds to its sensors' readings. Sizes are in volts, amps or degrees of the cell."""

import math
from collections.abc import Callable
from functools import lru_cache
from random import Random

Signal = Callable[[float], float]  # of the time in seconds


def wander(rms: float, each_s: float = 0.2, seed: int = 0) -> Signal:
    """A new value so often, so that averaging a few quick conversions does not remove it."""
    value = lru_cache(1)(lambda step: Random(step * 1000 + seed).gauss(0, rms))
    return lambda seconds: value(int(seconds / each_s))


def hum(peak: float, hertz: float = 50.02) -> Signal:
    """The mains is never exactly on its frequency."""
    return lambda seconds: peak * math.sin(2 * math.pi * hertz * seconds)


def drift(peak: float, period_s: float = 3600) -> Signal:
    """As a draught or a warming supply gives."""
    return hum(peak, 1 / period_s)
