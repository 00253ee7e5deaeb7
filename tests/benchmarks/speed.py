"""The simulator against the wall clock, while discharging with the OLED drawn."""

import time

from cellbench.building import oled_driver
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.cell import Cell
from support.bench import HOUR, insert, start


def measure():
    with SimulatedBoard(libraries=(oled_driver.fetch().parent,)) as board:
        insert(board, Cell(soc=1))
        start(board, "DISCHARGE")
        began = time.perf_counter()
        board.run(HOUR)
        yield f"1 slot: {HOUR / (time.perf_counter() - began):.0f} times real time"
