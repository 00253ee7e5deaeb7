"""A charger whose current can be lowered, and a lab that was built without that."""

import json

import pytest

from cellbench.device import profiles
from cellbench.errors import Refusal
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from firmware.tables import profile as profile_table
from support.bench import finish, insert, ok, reach, run, start, switched_on, wired

THROTTLE = {"part": "pwm", "pin": 21}


def watched(board):
    """The current into the cell, and for how long, at each stretch of time."""
    seen = []
    board.slot.watcher = lambda slot, seconds: seen.append((slot.amps * 1000, seconds))
    return seen


def seconds_over(seen, ma):
    return sum(seconds for flowing_ma, seconds in seen if flowing_ma > ma)


@pytest.mark.parametrize("charger_gain", [0.85, 1.15])
@pytest.mark.parametrize(
    ("command", "ma"),
    [
        ("DIRECT rated=1000", 700),
        ("REFERENCE rated=1000", 500),
        ("TEST rated=400", 280),
        ("CHARGE rated=100", 100),
    ],
)
def test_each_program_charges_at_its_own_rate(make_board, command, ma, charger_gain):
    board = make_board("pico-lab", parts=Parts(charger_gain=charger_gain))
    insert(board, Cell(soc=0.3))
    seen = watched(board)
    start(board, command)
    board.run(20)
    assert board.slot.amps * 1000 == pytest.approx(ma, abs=10)
    assert seconds_over(seen, ma + 250) < 0.1


def test_a_large_cell_gets_all_that_the_charger_has_and_no_more(make_board):
    board = make_board("pico-lab")
    insert(board, Cell(3400, soc=0.6))
    seen = watched(board)
    start(board, "DIRECT rated=3400")
    board.run(20)
    assert board.slot.amps == pytest.approx(1.0, abs=0.005) and not seconds_over(seen, 1001)


@pytest.mark.parametrize(("program", "ma", "end_ma"), [("DIRECT", 1000, 44), ("REFERENCE", 1000, 220)])
@pytest.mark.long
def test_it_ends_where_its_study_does_and_says_so(make_board, program, ma, end_ma):
    board = make_board("pico-lab")
    insert(board, Cell(2200, soc=0.8))
    seen = watched(board)
    ok(board, program)
    reach(board, "rest")
    last_ma = [flowing_ma for flowing_ma, _ in seen if flowing_ma > 1][-1]
    assert 0.8 * end_ma < last_ma <= end_ma
    ok(board, "OFF")
    (result,) = board.usb.results()
    assert (int(result["charge_ma"]), result["full_by"]) == (pytest.approx(ma, rel=0.02), "taper")
    assert int(result["taper_ma"]) == pytest.approx(last_ma, rel=0.1)


@pytest.mark.long
def test_a_tail_that_never_gets_so_low_is_no_mark_against_the_cell(make_board):
    board = make_board("pico-lab")
    ok(board, "SET cv_max_min 40")
    insert(board, Cell(2200, soc=0.93, leak_ma=60))
    ok(board, "DIRECT")
    reach(board, "rest")
    assert ok(board, "STATUS")["fault"] == "none"


@pytest.mark.long
def test_a_small_cell_is_filled_gently_from_its_trickle(make_board):
    board = make_board("pico-lab")
    cell = insert(board, Cell(400, soc=0.0))
    cell.soc = -0.02
    board.run(3)
    assert board.slot.volts < 2.8
    seen = watched(board)
    result = run(board, "CHARGE rated=400")
    assert (result["end"], cell.soc) == ("full", pytest.approx(1, abs=0.03))
    assert int(result["charge_ma"]) == pytest.approx(280, rel=0.05) and "remarks" not in result
    assert seconds_over(seen, 480) < 1


def test_a_rating_that_comes_during_the_charge_lowers_the_current(make_board):
    board = make_board("pico-lab")
    insert(board, Cell(soc=0.3))
    start(board, "CHARGE")
    ok(board, "RATED 500")
    board.run(5)
    assert board.slot.amps == pytest.approx(0.35, abs=0.01)


def test_a_cell_that_is_taken_out_of_a_gentle_charge_is_missed(make_board):
    board = make_board("pico-lab")
    insert(board, Cell(200, soc=0.93, new_ohm=0.02))
    start(board, "CHARGE rated=200")
    board.run(30)
    board.slot.remove()
    assert finish(board, hours=10 / 3600)["end"] == "removed"


@pytest.mark.long
def test_any_profile_may_have_one(make_board):
    board = make_board(wired(charge_rate=THROTTLE))
    insert(board, Cell(700, soc=0.7))
    seen = watched(board)
    result = run(board, "CHARGE rated=700")
    assert result["end"] == "full" and int(result["charge_ma"]) == pytest.approx(490, rel=0.1)
    assert seconds_over(seen, 700) < 1


def test_but_not_without_a_sensor_to_hold_it_to():
    with pytest.raises(ValueError, match="charge_rate needs a tp4056, and a current sensor"):
        profile_table.check(wired(charge_rate=THROTTLE, current=None))


def test_nor_on_the_pwm_channel_of_the_sink(tmp_path):
    path = tmp_path / "lab.json"
    path.write_text(json.dumps(profiles.load("pico-lab")).replace('"pin": 21', '"pin": 3'))
    with pytest.raises(Refusal, match="16 apart"):
        profiles.load(str(path))


def test_a_profile_of_an_earlier_release_charges_as_it_did_and_says_so(make_board):
    profile = profiles.load("pico-lab")
    del profile["slots"][0]["charge_rate"]
    board = make_board(profile)
    insert(board, Cell(1300, soc=0.8))
    ok(board, "REFERENCE rated=1300")
    reach(board, "rest")
    ok(board, "OFF")
    (result,) = board.usb.results()
    assert (result["full_by"], int(result["charge_ma"])) == ("pins", pytest.approx(1000, rel=0.02))


class TestALabWithoutIt:
    @pytest.fixture
    def board(self, make_board):
        return make_board("pico-lab", parts=Parts(has_throttle=False))

    @pytest.mark.parametrize(
        ("command", "remarks"), [("DIRECT", None), ("REFERENCE rated=1300", "full_rate")]
    )
    def test_it_works_as_before_and_says_what_rate_it_used(self, board, command, remarks):
        insert(board, Cell(1300, soc=0.75))
        seen = watched(board)
        ok(board, command)
        reach(board, "rest")
        ok(board, "OFF")
        (result,) = board.usb.results()
        assert (result.get("remarks"), result["full_by"]) == (remarks, "pins")
        assert int(result["charge_ma"]) == pytest.approx(1000, rel=0.02) and not seconds_over(seen, 1001)
        assert 125 < int(result["taper_ma"]) < 145

    def test_a_small_cell_is_refused_within_seconds(self, board):
        insert(board, Cell(400, soc=0.3))
        seen = watched(board)
        assert run(board, "TEST rated=400")["end"] == "too_strong"
        assert seconds_over(seen, 480) < 4

    def test_so_is_one_whose_control_wire_comes_off_during_its_charge(self, board):
        board.slot.parts.has_throttle = True
        insert(board, Cell(400, soc=0.3))
        start(board, "CHARGE rated=400")
        board.run(30)
        board.slot.parts.has_throttle = False
        assert board.run(5, lambda: not switched_on(board))
        assert finish(board, hours=0.01)["end"] == "too_strong"
