"""A tester measures its sensors' noise, and judges by it."""

import pytest

from cellbench.sim.models.cell import Cell
from support import noisy
from support.bench import cause, finish, force, insert, ok, run, seconds_to_open, start, switched_on
from support.noisy import ORDINARY, disturb


@pytest.mark.long
@pytest.mark.parametrize(
    ("sources", "seed", "profile"),
    [
        (ORDINARY, 2, "pico-bench"),
        (ORDINARY, 0, "esp32-bench"),
        (ORDINARY[:2], 1, "pico-rack"),
        ((("voltage", "hum", 0.04, 60.03),), 2, "pico-bench"),
    ],
)
def test_ordinary_noise_passes_the_self_test_and_changes_no_result(sources, seed, profile):
    tried, quiet = noisy.tried(sources, seed, profile), noisy.tried((), seed, profile).result
    assert (tried.self_test, tried.result["end"]) == ("", "done")
    assert abs(int(tried.result["capacity_mah"]) - int(quiet["capacity_mah"])) <= int(
        tried.result["error_mah"]
    )
    assert int(tried.result["mohm"]) == pytest.approx(int(quiet["mohm"]), rel=0.05)


@pytest.mark.long
def test_noise_that_keeps_opening_the_load_may_cost_the_resistance_but_gives_no_wrong_figure():
    tried, quiet = noisy.tried(ORDINARY, 7).result, noisy.tried((), 7).result
    assert tried["end"] == "done"
    assert abs(int(tried["capacity_mah"]) - int(quiet["capacity_mah"])) <= int(tried["error_mah"])
    assert int(tried.get("mohm", quiet["mohm"])) == pytest.approx(int(quiet["mohm"]), rel=0.05)


@pytest.mark.parametrize(
    ("source", "end"),
    [
        (("temperature", "wander", 3.5), "sensor_temp"),
        (("voltage", "hum", 0.09), "sensor_voltage"),
        (("current", "wander", 0.25), "sensor_current"),
    ],
)
def test_more_is_named_with_its_cure_before_hours_are_lost(board, source, end):
    insert(board, Cell())
    disturb(board, [source])
    board.run(30)
    assert ok(board, "STATUS")["fault"] == end
    assert f"{source[0]}=FAIL GP2" in (text := board.send("SELFTEST").text) and "Too noisy. Twist" in text


def test_a_quiet_bench_hears_nothing_of_noise(board):
    insert(board, Cell())
    board.run(10)
    assert "nois" not in ok(board, "SELFTEST").text.replace("If it is noise", "")


@pytest.mark.parametrize(("pin", "volts"), [(28, 0.42), (26, 4.29 / 2)])
def test_no_limit_is_wider_for_it(board, pin, volts):
    disturb(board, ORDINARY)
    insert(board, Cell())
    start(board, "CHARGE")
    board.run(30)
    force(board, pin, volts)
    assert seconds_to_open(board) < 0.1 and finish(board, hours=1)["outcome"] == "not_measured"


def test_a_limit_that_is_passed_by_less_than_the_noise_still_ends_the_program(board):
    disturb(board, ORDINARY[2:])
    insert(board, Cell())
    board.run(20)
    ok(board, "SET charge_max_ma 800")
    assert run(board, "CHARGE", hours=0.02)["end"] == "over_current"


@pytest.mark.long
def test_a_heater_is_caught_and_a_warm_room_is_not_taken_for_one(board):
    disturb(board, ORDINARY)
    insert(board, Cell(soc=0.85, leak_ma=400))
    assert run(board, "CHARGE", hours=2)["end"] == "heater"
    board.slot.remove()
    board.run(60)
    insert(board, Cell(soc=0.3))
    board.run(60)
    start(board, "CHARGE")
    cause(board, "room warms by 12 C")
    assert board.run(3600, lambda: board.slot.cell.temp_c > 36) and board.run(
        600, lambda: not switched_on(board)
    )
    assert finish(board)["outcome"] != "rejected"
