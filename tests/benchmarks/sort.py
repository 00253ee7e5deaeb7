"""SORT against TEST on a simulated rack, and its estimate on laboratory charges."""

import csv
import math
from pathlib import Path
from random import Random

from benchmarks import FULL, needs, on_all_cores
from cellbench.analysis.replay import replay
from cellbench.device import profiles
from cellbench.files import traces
from cellbench.files.lists import reading
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from support.bench import HOUR, ok

KEEP_MAH = 1800
EVERY = 1 if FULL else 19  # of the study's cells. They keep their size, on which the time saved depends
SLOTS = 8 if FULL else 1  # a slot that is done takes as long to simulate as one that works


def _load(job):
    """One load of the rack. The study gives no ratings, so each cell gets a usual one above its mAh."""
    program, seed, found = job
    random = Random(seed)
    rack = profiles.load("pico-rack")
    del rack["slots"][SLOTS:]
    with SimulatedBoard(rack, Parts.from_the_drawer(seed), seed) as board:
        for slot, (mah, mv) in zip(board.circuit.slots, found, strict=False):
            rated_mah = random.choice([size for size in (2200, 2600, 2900, 3400) if size >= mah][:2])
            ohm = random.uniform(0.03, 0.06)
            slot.insert(
                Cell.found_at(max(mv, 1600) / 1000, rated_mah=rated_mah, health=mah / rated_mah, new_ohm=ohm)
            )
        board.run(4)
        if SLOTS > 1:
            ok(board, f"SET max_charging {SLOTS}")
        ok(board, f"SET keep_mah {KEEP_MAH}")
        ok(board, f"{program} ALL")
        heard = board.usb.announcements
        board.run(16 * HOUR, lambda: len(heard) >= len(found) and len(board.usb.results()) == len(found))
        return sorted(board.usb.results(), key=lambda result: int(result["slot"]))


def on_a_rack():
    found = [
        (cell.capacity_mah, cell.found_mv)
        for cell in reading.read(reading.PUBLISHED).cells
        if cell.capacity_mah
    ][::EVERY]
    loads = [found[at : at + SLOTS] for at in range(0, len(found), SLOTS)]
    jobs = [(program, 70 + seed, load) for program in ("TEST", "SORT") for seed, load in enumerate(loads)]
    results = [result for load in on_all_cores(_load, jobs) for result in load]
    tests, sorts = results[: len(found)], results[len(found) :]
    test_h, sort_h = (sum(int(each["duration_s"]) for each in runs) / HOUR for runs in (tests, sorts))
    yield f"{len(found)} cells: TEST {test_h:.0f} h, SORT {sort_h:.0f}: {1 - sort_h / test_h:.0%} less"
    pairs = list(zip(tests, sorts, strict=True))
    judged = [(int(t["mah"]), s["verdict"]) for t, s in pairs if "soh" in t and "verdict" in s]
    wrong = [(mah, verdict) for mah, verdict in judged if (verdict == "keep") != (mah >= KEEP_MAH)]
    yield f"{len(judged)} have a capacity from TEST and a verdict from SORT; wrong verdicts: {wrong}"
    ends = [(t["end"], s["end"]) for t, s in pairs if "soh" not in t or "verdict" not in s]
    yield f"not measured by one or both: {ends}"
    counted = [
        (int(s["capacity_mah"]), int(s["error_mah"]), int(t["mah"]))
        for t, s in pairs
        if s.get("capacity_by") == "charge"
    ]
    yield "keepers by the charge alone: " + _errors([each for each in counted if each[0] >= KEEP_MAH])
    yield "the others: " + _errors([each for each in counted if each[0] < KEEP_MAH])


def _errors(estimates):
    """Each is a capacity, its stated error and the truth."""
    if not estimates:
        return "none"
    shares = [mah / true - 1 for mah, _, true in estimates]
    held = sum(abs(mah - true) <= error for mah, error, true in estimates)
    rms = math.sqrt(sum(share**2 for share in shares) / len(shares))
    return f"{len(shares)}, {rms:.1%} RMS, {min(shares):+.1%} to {max(shares):+.1%}; {held} as stated"


def _estimate(path):
    counted = replay(traces.read(path))
    return counted.estimated_capacity_mah, counted.estimated_capacity_error_mah


def in_the_laboratory():
    folder = Path(needs("CELLBENCH_DATA")) / "models"
    with (folder / "index.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] == "charge"]
    estimates = on_all_cores(_estimate, [folder / row["file"] for row in rows])
    for name, is_sound in (("at 70 % health or more", True), ("below that", False)):
        chosen = [
            (*estimate, float(row["capacity_mah"]))
            for row, estimate in zip(rows, estimates, strict=True)
            if (float(row["capacity_mah"]) >= 0.7 * float(row["rated_mah"])) == is_sound
        ]
        yield f"{len(chosen)} laboratory charges {name}; estimated: " + _errors(
            [each for each in chosen if each[0]]
        )


def measure():
    yield from on_a_rack()
    yield from in_the_laboratory()
