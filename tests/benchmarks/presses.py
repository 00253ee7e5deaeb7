"""The gestures that each job takes by the button alone, from a cell's idle screen; a hold counts as one."""

import statistics

import pytest

from cellbench.building import oled_driver
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from support.bench import insert, ok
from support.boxes import sorted_cell, stock
from support.finger import Finger
from support.screen import ScreenReader

CELLS, DUE = 500, 40


def _voltage(finger):
    finger.choose("Calibrate")
    finger.hold()
    finger.enter(f"{finger.board.slot.volts:.3f}")


def _number(*labels, to):
    return lambda finger: (finger.choose(*labels), finger.enter(to))


JOBS = {
    "give a common rating": lambda finger: finger.choose("Cell's rating", "2600"),
    "give 4800 mAh": _number("Cell's rating", "Another", to="4800"),
    "keep from 1800 mAh": _number("Settings", "Keep from", to="1800"),
    "cut off at 3.00 V": _number("Settings", "Cut-off", to="3.00"),
    "remove the PIN": lambda finger: finger.choose("Settings", "Remove the PIN", "Remove it"),
    "see the tally": lambda finger: finger.choose("Tally"),
    "sort on insertion": lambda finger: finger.choose("Settings", "On insert", "Start sorting"),
    "calibrate the voltage": _voltage,
}


def _counted(finger, job):
    finger.board.run(61)  # whatever page is up closes
    finger.gestures, began_s = 0, finger.board.clock.seconds
    job(finger)
    return finger.gestures, finger.board.clock.seconds - began_s


def _to_the_last_hold(finger, label, cell_id, is_due):
    """That one is counted and not made, so that the box stays as it is."""
    return 1 + _counted(finger, lambda _: (finger.choose(label), finger.find(cell_id, is_due)))[0]


def _spread(job, counts):
    return f"{job}: median {statistics.median(counts):.0f}, at most {max(counts)}, in {len(counts)} tries"


def measure():
    parts, libraries = Parts(divider_gain=1.015), (oled_driver.fetch().parent,)
    with pytest.MonkeyPatch.context() as patch, SimulatedBoard(parts=parts, libraries=libraries) as board:
        finger, every = Finger(board, ScreenReader(patch)), CELLS // DUE
        due = range(every, every * DUE + 1, every)
        stock(board, [sorted_cell(n, days_ago=9 if n in due else 2) for n in range(1, CELLS + 1)])
        insert(board, Cell())
        for command in ("SET blank_s 3600", "SET pin 1234"):
            ok(board, command)
        for job, label, numbers in (
            (f"leak check of one of {DUE} that are due", "Leak check", due),
            (f"leak check of any of {CELLS}", "Leak check", range(1, CELLS + 1, 7)),
            (f"the result of any of {CELLS}", "Find a cell", range(3, CELLS + 1, 7)),
        ):
            yield _spread(job, [_to_the_last_hold(finger, label, str(n), numbers is due) for n in numbers])
        cell = board.slot.cell
        board.slot.remove()
        counts = [_to_the_last_hold(finger, "Find a cell", str(n), False) for n in range(5, CELLS + 1, 7)]
        yield _spread("the same, with the holder empty", counts)
        insert(board, cell)
        for name, job in JOBS.items():
            yield "{}: {} gestures, {:.0f} s".format(name, *_counted(finger, job))
