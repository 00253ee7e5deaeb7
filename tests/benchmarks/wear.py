"""Erases on real littlefs while every slot tests without a break."""

from benchmarks import FULL, on_all_cores
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.cell import Cell
from support.bench import HOUR, ok
from support.littlefs_flash import BLOCKS, LittleFlash, move_onto

HOURS = 2 if FULL else 0.5
CYCLES = 100_000
NEVER_REWRITTEN = 180  # blocks: the firmware, and a full journal


def erases_an_hour(name):
    with SimulatedBoard(name) as board:
        flash = LittleFlash()
        move_onto(board, flash)
        for slot in board.circuit.slots:
            slot.insert(Cell(soc=0.99))
        board.run(3)
        ok(board, "SET rest_min 5")
        for number in range(len(board.circuit.slots)):
            ok(board, f"TEST {number + 1}")
        flash.chip.erases.clear()
        board.run(HOURS * HOUR)
        return flash.chip.erases.total() / HOURS


def measure():
    names = ("pico-bench", "pico-rack")
    for name, erases in zip(names, on_all_cores(erases_an_hour, names), strict=True):
        years = (BLOCKS - NEVER_REWRITTEN) * CYCLES / erases / 24 / 365
        yield f"{name}: {erases:.0f} erases an hour, so {years:.0f} years"
