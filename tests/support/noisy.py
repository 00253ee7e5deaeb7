"""A whole test on a bench whose sensors are noisy, against the same test on a quiet one."""

from dataclasses import dataclass
from functools import cache
from random import Random

from cellbench.errors import Refusal
from cellbench.sim import noise
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.faults import noisy
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from cellbench.sim.multimeter import calibrate
from support.bench import insert, ok, one_slot, run

# What the manual promises, all at once.
ORDINARY = (("temperature", "wander", 1.5), ("voltage", "hum", 0.04), ("current", "wander", 0.08))


def disturb(board, sources):
    """Each source is a sensor, a function of `sim/noise.py`, and that function's arguments."""
    for role, kind, *arguments in sources:
        noisy(role, getattr(noise, kind)(*arguments))(board, board.slot)


@dataclass
class Tried:
    result: dict
    self_test: str
    closings: int


@cache
def tried(sources, seed, profile="pico-bench"):
    """It is calibrated with the noise there, as its owner would have to."""
    random = Random(seed)
    with SimulatedBoard(one_slot(profile), Parts.from_the_drawer(seed), seed) as board:
        board.run(1)
        disturb(board, sources)
        insert(board, Cell())
        board.run(10)
        self_test = " ".join(line for line in board.send("SELFTEST").lines if "FAIL" in line)
        board.slot.remove()
        board.run(10)
        try:
            calibrate(board)
        except Refusal as error:
            return Tried({"end": str(error)}, self_test, 0)
        for setting in ("rest_min 2", "storage_mv 3700", "rated_mah 500"):
            ok(board, "SET " + setting)
        insert(board, Cell(500, random.uniform(0.6, 1), 0.7, random.uniform(0.015, 0.035)))
        closings = []
        board.slot.watcher = lambda slot, _: (
            closings[-1:] == [slot.switched_on] or closings.append(slot.switched_on)
        )
        if not board.send("STATUS")["fault"] == "none":
            return Tried({"end": board.send("STATUS")["fault"]}, self_test, 0)
        return Tried(run(board, "TEST"), self_test, sum(closings))
