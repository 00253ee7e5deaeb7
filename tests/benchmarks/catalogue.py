"""The PC's commands against the wall clock, each in a process of its own."""

import json
import os
import tempfile
import time
from pathlib import Path
from random import Random
from unittest import mock
from urllib.request import Request, urlopen

from benchmarks import on_all_cores, timed
from cellbench.catalogue import results, store
from cellbench.catalogue.batch import EDIT
from cellbench.catalogue.reading import TYPED, Origin
from cellbench.sim.models.cell import Cell
from support import large
from support.web import serving


def _run(home, command):
    seconds, megabytes, _ = timed(command, home)
    return f"{' '.join(command.split()[: 1 + ('--search' in command)])} {seconds:.2f} s, {megabytes:.0f} MB"


def _page(home):
    """Each from the request to the whole answer."""
    calls = {
        "cells": {"search": "L1", "sort": "capacity_mah"},
        "cells of all": {},
        "cell": {"id": "700"},
        "next_steps": {},
        "scatter": {},
        "enter": {"id": "700", "resistance_mohm": "60"},
        "plan": {"series": 14, "parallel": 80},
        "shapes": {"need": "48 V, 100 Ah, 60 A"},
    }
    with mock.patch.dict(os.environ, CELLBENCH_HOME=home), serving("--port", "loop://") as url:
        for name, values in calls.items():
            request = Request(
                f"{url}api/{name.split()[0]}",
                json.dumps(values).encode(),
                {"Content-Type": "application/json"},
            )
            began = time.perf_counter()
            with urlopen(request) as answer:
                answer.read()
            yield f"{name} {time.perf_counter() - began:.2f} s"


def _fill_with_tests(home):
    large.fill(Path(home) / "catalogue.sqlite", 20_000, large.three_tests(Cell(soc=0.5)))


def _fill_by_hand(home):
    """Ten readings of each, beside its details: three tests on two testers, and two leak checks."""
    random = Random(0)
    with store.opened(Path(home) / "catalogue.sqlite") as catalogue, catalogue.changing(EDIT) as batch:
        for number in range(20_000):
            cell, mah = batch.new_cell(str(number)), random.gauss(2100, 250)
            batch.note(cell, "lot", f"L{number // 100}")
            batch.note(cell, "model", {"printed": "ICR18650-26F", "rated_mah": 2600})
            for month, tester in enumerate(("Opus", "Lii-500", "Opus"), 1):
                origin = batch.test(
                    cell, {"program": "record"}, Origin(TYPED, f"2026-0{month}-01", False, tester)
                )
                results.note_values(
                    batch, cell, origin, round(random.gauss(mah, 30)), None, random.randint(40, 120)
                )
            for month in (4, 5):
                for day, kind, value in (
                    (1, "charged", {"mv": 4180, "error_mv": None}),
                    (9, "later_mv", 4160),
                ):
                    origin = batch.test(cell, {"program": "record"}, Origin(TYPED, f"2026-0{month}-0{day}"))
                    batch.note(cell, kind, value, origin)


def measure():
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryDirectory() as other:
        on_all_cores(_fill_by_hand, [home])
        commands = ("cells", "cells --search 1234", "record 700 capacity_mah=2000", "export all.sqlite")
        yield "20000 cells with ten readings each: " + "; ".join(_run(home, each) for each in commands)
        yield "  into a new catalogue: " + _run(other, f"import {home}/all.sqlite")
        yield "  on the page: " + "; ".join(_page(home))
    for count in (1200, 20_000):
        random = Random(count)
        rows = (
            f"{n},{random.gauss(2100, 250):.0f},{random.uniform(40, 120):.0f},L{n // 100}\n"
            for n in range(count)
        )
        with tempfile.TemporaryDirectory() as home:
            (Path(home) / "cells.csv").write_text("id,mAh,mOhm,lot\n" + "".join(rows))
            commands = ("import cells.csv", "cells", f"pack --series 14 --parallel {count // 15}", "report")
            yield f"{count} cells: " + "; ".join(_run(home, command) for command in commands)
            if count == 20_000:
                yield "  1000S18P: " + _run(home, "pack --series 1000 --parallel 18")
            yield "  on the page: " + "; ".join(_page(home))
    with tempfile.TemporaryDirectory() as home:
        # In a process of its own, or the memory that it takes would count in the commands' figures.
        on_all_cores(_fill_with_tests, [home])
        yield "20000 cells, each with three tests and a curve: " + "; ".join(
            _run(home, command) for command in ("cells", "labels", "report")
        )
