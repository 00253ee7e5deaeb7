"""The simulator against the wall clock, while discharging with the OLED drawn."""

import time

from benchmarks import FULL
from cellbench.building import oled_driver
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.cell import Cell
from support.bench import ok

SECONDS = 1800 if FULL else 600


def measure():
    for name in ("pico-bench", "pico-rack"):
        with SimulatedBoard(name, libraries=(oled_driver.fetch().parent,)) as board:
            for number, slot in enumerate(board.circuit.slots, 1):
                slot.insert(Cell(soc=1))
                board.run(3)
                ok(board, f"DISCHARGE {number}")
            began = time.perf_counter()
            board.run(SECONDS)
            yield f"{name}: {SECONDS / (time.perf_counter() - began):.0f} times real time"
