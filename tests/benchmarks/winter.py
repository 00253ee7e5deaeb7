"""Simulated winter days with unequal cells and no model."""

from benchmarks import FULL, on_all_cores
from support.solar import winter

DAYS = 30 if FULL else 3


def measure():
    for sensor, found in zip(
        ("ACS712", "INA226"), on_all_cores(winter, (DAYS, DAYS), (7, 8), (True, False)), strict=True
    ):
        yield (
            f"{sensor}: SoC within {found['soc_error']:.1f} points; cells {found['lowest_v']:.2f} to "
            f"{found['highest_v']:.2f} V; {found['days']} days logged, totals in and out off by "
            "{:+.1%} and {:+.1%}; ".format(*found["total_errors"])
            + f"asleep {found['asleep']:.1%}"
        )
