"""Cells that heat themselves, on simulated benches."""

import statistics
from random import Random

from benchmarks import FULL, on_all_cores
from benchmarks.whole_tests import count, ends, whole_test

HEATERS = range(2000, 2060 if FULL else 2012)


def heater(seed, **bench):
    """It burns 0.8 to 3.5 W: near full charge, or at any voltage."""
    random = Random(-seed)
    amps = random.uniform(0.2, 0.85)
    return whole_test(
        seed, **bench, **{"leak_ma": amps * 1000} if random.random() < 0.7 else {"short_ohm": 4.1 / amps}
    )


def measure():
    truths = on_all_cores(heater, HEATERS)
    waits_min = [(truth.ended_s - truth.charged_until_s) / 60 for truth in truths]
    yield f"{count(truths, 'rejected')} of {len(truths)} rejected: {ends(truths)}"
    yield (
        f"  on charge they rose by at most {max(truth.rise_c for truth in truths):.1f} C, "
        f"to at most {max(truth.hottest_c for truth in truths):.1f} C; the verdict came a median "
        f"{statistics.median(waits_min):.0f} min after the charge had stopped, at most {max(waits_min):.0f}"
    )
