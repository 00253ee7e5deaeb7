"""Whole programs on the simulated bench, judged by the model's true state."""

import pytest

from cellbench.sim.cells import KINDS
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from cellbench.sim.multimeter import calibrate
from support.bench import (
    HOUR,
    INA219,
    INA226,
    finish,
    insert,
    ok,
    reach,
    run,
    small,
    start,
    switched_on,
    wired,
)


@pytest.mark.long
@pytest.mark.parametrize(("rated_mah", "health", "seed"), [(300, 1, 11), (2200, 0.4, 12), (3500, 1, 13)])
def test_capacity_is_within_one_percent_after_calibration(make_board, rated_mah, health, seed):
    board = make_board(parts=Parts.from_the_drawer(seed), seed=seed)
    calibrate(board)
    ok(board, f"SET rated_mah {rated_mah}")
    cell = insert(board, Cell(rated_mah=rated_mah, health=health, soc=0.8))
    result = run(board, "TEST")
    assert result["end"] == "done"
    assert int(result["mah"]) == pytest.approx(cell.discharged_mah, rel=0.01)
    assert int(result["mwh"]) == pytest.approx(cell.discharged_mwh, rel=0.02)
    assert int(result["soh"]) == round(int(result["capacity_mah"]) * 100 / rated_mah)
    assert result["calibrated"] == "1"
    board.run(HOUR / 2)
    assert 3.75 <= board.slot.volts <= 3.85


@pytest.mark.long
def test_a_test_takes_every_step_in_order(any_board):
    board = any_board
    ok(board, "SET rest_min 1")
    ok(board, "SET rated_mah 100")
    cell = insert(board, small(rated_mah=100, new_ohm=0.012, soc=0.9))
    ok(board, "TEST A7")
    states, started_s = [], board.clock.seconds
    while not board.usb.results():
        status = board.send("STATUS")
        if status["state"] not in states:
            states.append(status["state"])
        board.run(5)
    result = board.usb.results()[0]
    assert states == ["check", "charge", "rest", "resistance", "discharge", "cool", "store"]
    assert (result["id"], result["end"], result["grade"], result["calibrated"]) == (
        "A7",
        "done",
        "excellent",
        "0",
    )
    assert int(result["mah"]) == pytest.approx(cell.discharged_mah, rel=0.04)
    assert int(result["duration_s"]) == pytest.approx(board.clock.seconds - started_s, abs=7)
    assert 25 < float(result["peak_c"]) < 30
    assert int(result["found_mv"]) == pytest.approx(4090, abs=50)


@pytest.mark.long
@pytest.mark.parametrize("chip", [INA219, INA226], ids=["ina219", "ina226"])
def test_a_shunt_sensor_and_a_mosfet_load_need_only_a_profile(make_board, chip):
    load = {"part": "mosfet", "pin": 15, "active_high": False, "resistor_mohm": 4000}
    board = make_board(wired(voltage=chip, current=chip, load=load))
    ok(board, "SET rest_min 1")
    cell = insert(board, small(soc=0.9))
    assert int(run(board, "TEST")["mah"]) == pytest.approx(cell.discharged_mah, rel=0.005)


@pytest.mark.parametrize("cutoff_mv", [2800, 3200])
def test_a_discharge_ends_at_the_cutoff_and_not_on_noise(make_board, cutoff_mv):
    board = make_board(parts=Parts(reference_v=3.3))
    ok(board, f"SET cutoff_mv {cutoff_mv}")
    insert(board, small(soc=0.3))
    start(board, "DISCHARGE")
    lowest = [5.0]
    board.run(HOUR, lambda: lowest.append(board.slot.volts) or not switched_on(board))
    assert min(lowest) * 1000 == pytest.approx(cutoff_mv, abs=12)
    board.run(2)
    result = board.usb.results()[-1]
    assert (result["end"], result["grade"]) == ("cutoff", "none")  # it did not start from full


@pytest.mark.long
@pytest.mark.parametrize("soc", [0.05, 0.52, 1.0])
def test_store_reaches_the_storage_level_from_either_side(board, soc):
    insert(board, small(soc=soc))
    assert run(board, "STORE")["end"] == "stored"
    board.run(1200)
    assert 3.73 <= board.slot.volts <= 3.85


def test_a_time_limit_keeps_the_count_and_the_reason(board):
    ok(board, "SET discharge_max_min 2")
    cell = insert(board, Cell())
    result = run(board, "DISCHARGE")
    assert result["end"] == "timeout"
    assert int(result["mah"]) == pytest.approx(cell.discharged_mah, abs=2)


@pytest.mark.long
def test_a_cell_found_between_1_5_and_2_5_volts_is_trickled_first(board):
    insert(board, Cell.found_at(1.8, rated_mah=600))
    start(board, "CHARGE")
    board.run(5)
    assert board.slot.amps == pytest.approx(0.13)
    result = finish(board)
    assert (result["end"], result["revived"]) == ("full", "0")


@pytest.mark.long
def test_a_cell_that_does_not_reach_3_volts_is_rejected(make_board):
    board = make_board(wired(temperature=None))  # or its heat would be noticed first
    insert(board, Cell.found_at(2.0, short_ohm=18))
    result = run(board, "TEST", hours=1.1)
    assert (result["end"], result["grade"]) == ("no_recovery", "reject")


def test_a_trickled_cell_may_warm_only_half_as_much(board):
    cell = insert(board, KINDS["flat"]())
    start(board, "CHARGE")
    board.run(10)
    cell.temp_c += 6
    assert board.run(0.5, lambda: not switched_on(board))
    assert board.send("STATUS")["state"] == "watch"


@pytest.mark.long
def test_a_cell_under_1_5_volts_is_refused_unless_the_owner_allows_it(board):
    cell = insert(board, Cell.found_at(1.0, rated_mah=600))
    assert board.send("TEST").text.startswith("ERR too_low")
    board.run(10)
    assert cell.charged_mah == 0
    assert board.usb.results()[-1]["grade"] == "reject"
    ok(board, "SET found_min_mv 800")
    result = run(board, "CHARGE")
    assert (result["end"], result["revived"]) == ("full", "1")


@pytest.mark.parametrize(("volts", "reversed"), [(0.3, False), (3.7, True)])
def test_a_dead_or_reversed_cell_is_never_charged(board, volts, reversed):
    ok(board, "SET found_min_mv 500")
    board.slot.insert(Cell.found_at(volts), reversed)
    board.run(3)
    for command in ("TEST", "CHARGE", "STORE", "DISCHARGE"):
        assert board.send(command).text.startswith("ERR no_cell")
    assert not board.run(10, lambda: switched_on(board))


@pytest.mark.parametrize("name", ["pico-bench", "pico-solar"])
def test_the_last_resistance_shows_in_status_and_in_the_list(make_board, name):
    board = make_board(name)
    if name == "pico-bench":
        insert(board, Cell())
    ok(board, "OFF")
    board.run(3)
    assert "mohm" not in board.send("STATUS").text
    mohm = run(board, "IR")["mohm"]
    ok(board, "DISCHARGE")
    assert board.send("STATUS")["mohm"] == mohm and f" mohm={mohm}" in board.send("RESULTS").text


def test_the_resistance_outlasts_a_power_cut_but_not_its_cell(board):
    ok(board, "SET rest_min 1")
    insert(board, small(soc=1))
    ok(board, "TEST")
    reach(board, "discharge")
    mohm = board.send("STATUS")["mohm"]
    board.run(30)
    board.power_cycle()
    board.run(8)
    assert board.send("STATUS")["mohm"] == mohm
    ok(board, "OFF")
    board.slot.remove()
    board.run(8)
    insert(board, Cell())
    assert "mohm" not in board.send("STATUS").text
