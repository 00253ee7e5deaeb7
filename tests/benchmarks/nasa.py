"""Laboratory discharges through a simulated sensor or bench, against the laboratory's capacity."""

import statistics
from pathlib import Path

from benchmarks import FULL, needs, on_all_cores
from support.nasa import discharges, errors_percent, resistor_error_percent

SENSORS = ("ina226", "acs712")
EVERY = 4 if FULL else 30  # a whole bench is far slower than a sensor


def summary(name, errors):
    median = statistics.median(errors)
    return f"{name}: {len(errors)} discharges, median error {median:.2f} %, worst {max(errors):.2f} %"


def measure():
    data = Path(needs("CELLBENCH_DATA"))
    yield from map(summary, SENSORS, on_all_cores(errors_percent, [data] * 2, SENSORS))
    some = discharges(data)[::EVERY]
    for name, calibrated in (("V/R, calibrated", True), ("V/R, not calibrated", False)):
        yield summary(name, on_all_cores(resistor_error_percent, some, [calibrated] * len(some)))
