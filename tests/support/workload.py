"""A board that has been in use for years, and everything that a person can ask of it."""

import json
from pathlib import Path

from cellbench.device import curves
from firmware.bench.result import Result
from firmware.link import commands
from firmware.storage.cell_changes import learn
from firmware.storage.cell_file import CellFile
from firmware.storage.record_files import FILES, number_for
from firmware.storage.sealed import seal, unseal

_SAMPLES = Path(__file__).parents[1] / "data" / "formats"
# As many files as a full journal has. At 1500 no program would start.
RESULTS = 1470
_FAULTS, _DAYS = 100, 1000


def used_flash(is_light=False, has_records=True):
    """Files by path: full journals, the records of their cells, and as many traces as are kept."""
    trace = (_SAMPLES / "bench/data/traces/1").read_bytes()
    files = {f"data/traces/{run}": trace for run in range(RESULTS - 27, RESULTS + 1)}
    if is_light:
        files["data/model"] = (_SAMPLES / "solar/data/model").read_bytes()
    records = [CellFile(number) for number in range(FILES)]
    journals = (
        ("bench", "results", RESULTS),
        ("bench", "faults", _FAULTS),
        ("solar", "days", _DAYS * is_light),
    )
    for kind, name, count in journals:
        values = unseal((_SAMPLES / kind / "data" / name / "0").read_bytes().split(b"\n")[1]).split(",")[2:]
        for number in range(1, count + 1):
            if name == "results":
                values[1], values[25] = f"A{number}", str(number)  # the id and the run
            path = f"data/{name}/{(number - 1) // 50}"
            files[path] = files.get(path, b"") + b"\n" + seal(",".join(["1", str(number), *values])).encode()
            if name == "results" and has_records and not is_light:
                result = Result(",".join(values))
                result.n = number
                learn(records[number_for(result.id)], result)
    for file in records:
        if file.rows:
            files[f"data/cells/{file.number}"] = (seal(";".join(["1,1", *file.rows])) + "\n").encode()
    if has_records and not is_light:
        state = {"version": 1, "values": {"cells": [RESULTS, 0, 0]}}
        files["data/state"] = seal(json.dumps(state)).encode()
    return files


def thinned(files):
    """For a Pico W, whose flash is full sooner. The old files are cut short, which saves no RAM."""
    kept = {}
    for path, content in files.items():
        folder, number = path.rsplit("/", 1)
        is_old = number.isdigit() and "cells" not in folder and f"{folder}/{int(number) + 2}" in files
        kept[path] = b"\n" + content.split(b"\n")[-1] if is_old else content
    return kept


def every_command(free_slot=None, is_light=False):
    """Each row of the table, in its costliest forms. None of them stops what runs in slot 1.

    With `free_slot` the programs start there. Without, they are refused, since slot 1 is busy.
    """
    slot = free_slot or 1
    lines = [
        "HELP",
        "HELP CAL",
        "INFO",
        "STATUS 1",
        "GET",
        "GET TABLE",
        "GET hot_c",
        "SET blank_s 300",
        "BACKUP",
    ]
    lines += [
        "TIME 2026-12-21 14:05",
        "CAL 1",
        f"CAL {slot} lead_mohm 30",
        f"CAL {slot} GUIDE",
        f"CLEAR {slot}",
    ]
    lines += ["RESULTS", f"RESULTS FROM {RESULTS - 30}", f"TRACE {RESULTS}", "FAULTS", "DAYS", "DAYS CLEAR"]
    lines += ["CAPTURE NOW 1", "CAPTURE", f"CELL A{RESULTS - 20}", "TALLY", "STATSU", "GET cutof_mv"]
    lines += ["WORDS", "STATUS 1", f"RESULTS {RESULTS}", f"CELL A{RESULTS - 20}", "WORDS 0"]
    learned = curves.load(str(_SAMPLES / "model.json") if is_light else "leaf")
    lines += [*curves.commands(learned), "PUT", "LOCK", "UNLOCK 1234", "AUTO"]
    lines += ["STREAM 1", "STREAM STUDY 1", "STREAM 0"]
    for (
        program
    ) in "TEST SORT CHARGE DISCHARGE STORE IR QUICK GITT REFERENCE DIRECT SLOW PULSES CHECK".split():
        lines += [f"{program} {slot} A{RESULTS - 20}", *[f"OFF {slot}"] * bool(free_slot)]
    lines += [f"RATED {slot} 2600", "STATUS", f"SELFTEST {slot}", f"RESULTS ERASE {RESULTS - 50}"]
    assert {row[0] for row in commands.TABLE} - {line.split()[0] for line in lines} <= {"OFF", "STOP"}
    return lines


def hungriest_commands(is_light=False):
    """Those that load the most code or make the longest replies, which need the most room."""
    others = ("HELP CAL", "GET TABLE", "SET ", "BACKUP", "CAL 1", "RATED", "DAYS", "PUT ", "WORDS", "CELL")
    return [
        *(line for line in every_command(is_light=is_light) if line.startswith(others)),
        "CAPTURE NOW 1",
        f"RESULTS FROM {RESULTS - 30}",
        f"SORT 1 A{RESULTS - 20}",
    ]
