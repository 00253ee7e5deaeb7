"""Every way in which a charge ends."""

import csv
from bisect import bisect
from pathlib import Path
from random import Random

import pytest

from cellbench.sim.cells import KINDS
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from support.bench import (
    HOUR,
    finish,
    force,
    insert,
    ok,
    one_slot,
    reach,
    run,
    small,
    start,
    switched_on,
    wired,
)

DATA = Path(__file__).parent / "data"


@pytest.mark.long
@pytest.mark.parametrize(
    ("left_out", "rule"),
    [((), "pins"), (("charger_status",), "taper"), (("charger_status", "current"), "plateau")],
)
def test_it_ends_on_the_best_sign_that_the_board_has(make_board, left_out, rule):
    board = make_board(wired(**dict.fromkeys(left_out)))
    cell = insert(board, small(soc=0.7))
    result = run(board, "CHARGE")
    assert (result["end"], result["full_by"]) == ("full", rule)
    assert cell.soc > 0.97


def test_status_pins_that_are_in_the_profile_but_not_wired_do_no_harm(board):
    del board.circuit.grounded[12], board.circuit.grounded[13]
    insert(board, small(soc=0.9))
    assert run(board, "CHARGE")["full_by"] == "taper"


def test_a_full_cell_is_done_at_once(board):
    insert(board, Cell(soc=1.0))
    assert run(board, "CHARGE", hours=0.01)["end"] == "full"


def test_a_heater_is_stopped_by_its_rise_and_rejected(board):
    cell = KINDS["heater"]()
    cell.soc = 0.85
    insert(board, cell)
    start(board, "TEST")
    reach(board, "watch")
    assert cell.temp_c < 35.5
    assert not board.run(900, lambda: board.slot.supply.driven)
    result = board.usb.results()[-1]
    assert (result["end"], result["grade"], result["shown_by"]) == ("heater", "reject", "drain")
    assert board.send("TEST").text.startswith("ERR heater")


def test_a_warm_room_stops_it_at_40_degrees_without_blaming_the_cell(board):
    board.slot.ambient_c = 39
    cell = insert(board, Cell(temp_c=39, health=0.7))
    result = run(board, "CHARGE")
    assert (result["end"], result["grade"]) == ("hot", "none")
    assert cell.temp_c < 40.1


def test_heat_that_comes_only_in_the_rest_is_caught(board):
    cell = insert(board, Cell(soc=1.0))
    ok(board, "TEST")
    reach(board, "rest")
    cell.leak_ma = 400
    assert finish(board)["end"] == "heater"


@pytest.mark.long
@pytest.mark.parametrize(
    ("setting", "end"), [("cv_max_min 30", "cv_time"), ("charge_max_mah 450", "excess_charge")]
)
def test_a_leaky_cell_is_rejected_with_no_temperature_sensor(make_board, setting, end):
    board = make_board(wired(temperature=None))
    ok(board, "SET " + setting)
    insert(board, small(soc=0.8, leak_ma=300))
    result = run(board, "CHARGE")
    assert (result["end"], result["grade"]) == (end, "reject")


def test_it_stops_on_time(board):
    ok(board, "SET charge_max_min 10")
    insert(board, Cell(soc=0.1))
    assert run(board, "CHARGE", hours=0.2)["end"] == "timeout"


def test_a_charger_that_overshoots_is_cut_off(make_board):
    board = make_board(parts=Parts(float_v=4.4))
    insert(board, small(soc=0.9))
    start(board, "CHARGE")
    highest = [0.0]
    board.run(HOUR, lambda: highest.append(board.slot.volts) or not switched_on(board))
    assert board.send("STATUS")["fault"] == "over_voltage"
    assert max(highest) < 4.26


@pytest.mark.parametrize("name", ["pico-bench", "pico-lab", "pico-rack", "pico-quad"])
@pytest.mark.parametrize(("float_v", "end"), [(4.158, "full"), (4.14, "charger_low")])
def test_the_lowest_charger_of_the_datasheet_fills_a_cell_and_a_lower_one_is_named(
    make_board, name, float_v, end
):
    board = make_board(one_slot(name), Parts(float_v=float_v, reference_v=3.3))
    insert(board, Cell(100, soc=0.75, new_ohm=0.01))
    board.run(10)
    ok(board, f"CAL VOLT {board.slot.volts:.3f}")
    assert run(board, "CHARGE")["end"] == end


def test_the_wires_of_a_guard_do_not_make_a_low_charger_look_like_a_weak_supply(make_board):
    board = make_board(parts=Parts(float_v=4.08))
    board.slot.path_ohm = 0.15
    insert(board, Cell(100, soc=0.6, new_ohm=0.01))
    assert run(board, "CHARGE")["end"] == "charger_low"


@pytest.mark.parametrize("name", ["pico-bench", "esp32-bench", "pico-rack", "pico-quad"])
@pytest.mark.parametrize(("blink_s", "drop_v", "gap_s"), [(1, 0.2, 2), (2, 0.15, 2), (4, 0.1, 4)])
@pytest.mark.parametrize("soc", [0.97, 1], ids=["in the tail", "with no current"])
def test_a_cell_swapped_for_its_like_as_the_charge_ends_is_seen(
    make_board, name, blink_s, drop_v, gap_s, soc
):
    """Under power, the empty holder is at a full cell's voltage, and only its ripple gives it away."""
    for phase in range(3):
        board = make_board(one_slot(name))
        board.slot.charger.blink_s, board.slot.charger.recharge_drop_v = blink_s, drop_v
        insert(board, Cell(soc=soc, new_ohm=0.12))
        start(board, "CHARGE")
        has_pins = name == "pico-bench"  # which end a full cell's charge after 2 s
        board.run(1 if has_pins and soc == 1 else 1 + phase * blink_s / 3)
        board.slot.remove()
        board.run(gap_s)
        insert(board, Cell(soc=soc, new_ohm=0.12))
        board.run(2)
        assert [result["end"] for result in board.usb.results()] == ["removed"]


@pytest.mark.parametrize("after_s", [0.6, 5])
def test_no_pause_comes_before_a_limit_that_is_being_confirmed(make_board, after_s):
    for phase_s in (0, 0.045, 0.09):  # the first reading past it may be a sample, or lie between two
        board = make_board()
        insert(board, Cell())
        start(board, "CHARGE")
        board.run(after_s + phase_s)
        force(board, 26, 4.35 / 2)
        board.run(1)
        assert [result["end"] for result in board.usb.results()] == ["over_voltage"]


def test_a_noisy_voltage_costs_the_top_of_a_charge_little_time(make_board):
    board, random, on = make_board("esp32-bench"), Random(0), []
    insert(board, Cell(soc=0.75))
    start(board, "CHARGE")
    probe, noise_v = board.slot.probes["voltage"], [0.0]
    board.slot.probes["voltage"] = lambda: probe() + noise_v[0] / 2
    for _ in range(3000):
        noise_v[0] = random.uniform(-0.04, 0.04)
        board.run(0.1)
        on.append(switched_on(board))
    assert sum(on) / len(on) > 0.95 and board.send("STATUS")["state"] == "charge"


def test_a_dead_charger_is_named(board):
    board.slot.charger.broken = True
    insert(board, Cell())
    assert run(board, "CHARGE", hours=0.1)["end"] == "no_charge"


def play(make_board, name, early_s=0):
    """Pesse's readings at the pins of his board, which had no current sensor and no status pins.

    Each is there `early_s` before its time. Returns how long the charger stayed on, and the result.
    """
    with (DATA / name).open() as file:
        rows = list(csv.DictReader(file))
    times = [float(row["Test Time / s"]) for row in rows]
    board = make_board(wired(current=None, charger_status=None), Parts(reference_v=3.3))
    on_s = [float("inf")]

    def row():
        return rows[max(0, bisect(times, board.clock.seconds - on_s[0] + early_s) - 1)]

    board.circuit.analog[26] = lambda: float(row().get("Voltage / V", 3.9)) / 2
    board.circuit.analog[28] = lambda: float(row()["Surface Temperature / degC"]) / 100
    board.run(3)
    start(board, "CHARGE")
    on_s[0] = board.clock.seconds
    assert board.run(times[-1] + 60, lambda: not switched_on(board))
    lasted_s = board.clock.seconds - on_s[0]
    board.run(5)
    return lasted_s, board.usb.results()[-1]


def test_the_published_plateau_ends_on_its_last_reading(make_board):
    # The rule reads a smoothed voltage, which would still show the row before.
    lasted_s, result = play(make_board, "charge_plateau.csv", early_s=5)
    assert 600 <= lasted_s <= 601
    assert (result["end"], result["full_by"]) == ("full", "plateau")


def test_the_published_overheating_stops_on_its_last_reading(make_board):
    lasted_s, result = play(make_board, "charge_overheat.csv")
    assert 60 <= lasted_s <= 60.3
    assert (result["end"], result["grade"]) == ("hot", "none")  # it was heated from outside


def test_a_short_limit_of_time_does_not_make_a_slow_but_sound_cell_a_leaky_one(board):
    insert(board, Cell(soc=0.88, new_ohm=0.12))
    ok(board, "SET cv_max_min 10")
    result = run(board, "CHARGE")
    assert (result["end"], result["outcome"]) == ("timeout", "not_measured")
