"""A simulated pack that is idle, while its sensor has an offset of 17 mA."""

from benchmarks import FULL
from support.solar import idle_error

DAYS = 30 if FULL else 3


def measure():
    yield f"{DAYS} days: SoC within {idle_error(DAYS):.1f} points"
