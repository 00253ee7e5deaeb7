"""Laboratory discharges through a simulated sensor, against the laboratory's capacity."""

import statistics
from pathlib import Path

from benchmarks import needs, on_all_cores
from support.nasa import errors_percent

SENSORS = ("ina226", "acs712")


def measure():
    data = Path(needs("CELLBENCH_DATA"))
    for sensor, errors in zip(SENSORS, on_all_cores(errors_percent, [data] * 2, SENSORS), strict=True):
        median = statistics.median(errors)
        yield f"{sensor}: {len(errors)} discharges, median error {median:.2f} %, worst {max(errors):.2f} %"
