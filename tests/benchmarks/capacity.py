"""Whole tests on calibrated simulated benches, against the model's true charge."""

import statistics

from benchmarks import FULL, on_all_cores
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from cellbench.sim.multimeter import calibrate
from support.bench import insert, run

# Rating and health: 300 to 3500 mAh, or to 1100 in the first four.
CELLS = [(300, 1), (1000, 0.3), (2200, 0.25), (2200, 0.5), (2600, 0.7), (3500, 1)]
CELLS = CELLS * 3 if FULL else CELLS[:4]


def error_percent(seed):
    rated_mah, health = CELLS[seed % len(CELLS)]
    with SimulatedBoard(parts=Parts.from_the_drawer(seed), seed=seed) as board:
        calibrate(board)
        cell = insert(board, Cell(rated_mah=rated_mah, health=health, soc=0.9))
        result = run(board, "TEST")
    assert result["end"] == "done", (seed, result)
    return abs(int(result["mah"]) / cell.discharged_mah - 1) * 100


def measure():
    errors = on_all_cores(error_percent, range(100, 100 + len(CELLS)))
    yield f"{len(errors)} benches: median error {statistics.median(errors):.2f} %, worst {max(errors):.2f} %"
