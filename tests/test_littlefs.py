"""A power cut before and during every write step of real littlefs."""

import copy
import zlib

from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.cell import Cell
from support.bench import insert, ok, start, stored
from support.littlefs_flash import LittleFlash, move_onto


def after_a_cut(image, cell):
    """What a board finds on this flash: two settings, a calibration, and the results once it has stopped."""
    with SimulatedBoard() as board:
        board.slot.insert(cell)
        move_onto(board, LittleFlash(image))
        board.run(3)
        assert len(ok(board, "INFO").lines) == 1  # no line about a damaged file
        ok(board, "OFF")
        assert not [line for line in board.usb.announcements if line.startswith(("! error", "! flash"))]
        results = stored(board)
        assert not any("damaged" in result for result in results)
        assert len({result["run"] for result in results}) == len(results)
        cutoff = ok(board, "GET cutoff_mv")["cutoff_mv"]
        return cutoff, "load_mohm=4100" in ok(board, "CAL").lines, results


def test_every_cut_leaves_the_old_state_or_the_new(board):
    flash, cuts = LittleFlash(), []
    move_onto(board, flash)
    told = board.usb.announcements
    flash.chip.on_cut = lambda image: cuts.append(
        (zlib.compress(image, 1), copy.copy(board.slot.cell), told[:])
    )
    insert(board, Cell())
    for command in ("SET cutoff_mv 2900", "CAL LOAD 4.1", "SET cutoff_mv 3000"):
        ok(board, command)
    for _ in range(4):
        start(board, "DISCHARGE")
        board.run(55)
        ok(board, "OFF")
        board.run(2)
    final = stored(board)

    seen = [(after_a_cut(zlib.decompress(image), cell), announced) for image, cell, announced in cuts]
    assert len(seen) > 100
    states = [(cutoff, calibrated, len(results)) for (cutoff, calibrated, results), _ in seen]
    assert states == sorted(states) and states[-1] == ("3000", True, 4)
    for (_, _, results), announced in seen:
        finished = sum(line.startswith("! result") for line in announced)
        assert results[:finished] == final[:finished]
