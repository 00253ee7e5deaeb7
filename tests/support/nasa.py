"""Replays the NASA discharges, against the laboratory's own capacities."""

import csv

from cellbench.analysis.replay import replay
from cellbench.files import traces


def errors_percent(data, sensor, every=1):
    """Each trace meets another sensor, drawn from within the datasheet's tolerances."""
    with (data / "nasa" / "index.csv").open() as file:
        rows = [r for r in csv.DictReader(file) if r["kind"] == "discharge" and r["group"] != "anomalous"]
    errors = []
    for seed, row in list(enumerate(rows))[::every]:
        counted = replay(traces.read(data / "nasa" / row["file"]), sensor, cutoff_mv=2700, seed=seed)
        errors.append(abs(counted.discharged_mah / 10 / float(row["lab_capacity_Ah"]) - 100))
    return errors
