"""A board that has sorted a box of cells."""

from firmware.bench.result import Result
from firmware.storage.sealed import seal
from firmware.text import dates

DAY_S = dates.DAY_S
NOW = "2027-03-20 12:00"


def sorted_cell(cell_id, mah=2000, days_ago=1, **more):
    """Its result. `days_ago` counts from NOW; with None, the board did not know the date."""
    time = days_ago and dates.seconds(2027, 3, 20, 12) - days_ago * DAY_S
    result = Result()
    vars(result).update(slot=1, id=str(cell_id), program="sort", end="done", grade="good", rated_by="setting")
    vars(result).update(mah=mah, capacity_mah=mah, error_mah=60, soh=80, rated_mah=2200, mohm=70, mwh=7000)
    vars(result).update(rest_mv=3800, calibrated=0, volt_gain=10_000, run_s=0, time=time, outcome="measured")
    vars(result).update(more)
    return result


def heater(cell_id):
    return sorted_cell(
        cell_id, 0, end="heater", barred="heater", grade="reject", capacity_mah=None, soh=None, rest_mv=None
    )


def journal_of(results):
    """Its files, by path."""
    files = {}
    for number, result in enumerate(results, 1):
        result.run, path = number, f"data/results/{(number - 1) // 50}"
        files[path] = files.get(path, b"") + b"\n" + seal(f"1,{number},{result.row()}").encode()
    return files


def stock(board, results):
    """It files them as it does after an update."""
    board.flash.folders |= {"data", "data/results"}
    board.flash.files |= journal_of(results)
    board.power_cycle()
    board.run(10 + len(results) / 20)
    assert board.send("TIME " + NOW).ok
    assert board.send("TALLY")["whole"] == "1"
    return board
