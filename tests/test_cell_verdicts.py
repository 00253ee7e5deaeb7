"""A cell is rejected on evidence, and only on evidence."""

import pytest

from cellbench.sim.models.cell import Cell
from support.bench import (
    HOUR,
    cause,
    finish,
    insert,
    ok,
    one_slot,
    quick_settings,
    reach,
    run,
    small,
    start,
    switched_on,
)


class HeatsOnCharge(Cell):
    """It holds its charge, and makes 1.5 W whenever it takes more."""

    def step(self, amps, seconds, ambient_c):
        super().step(amps, seconds, ambient_c + (30 if amps > 0.05 else 0))


def rejected(result):
    assert (result["outcome"], result["grade"]) == ("rejected", "reject") and "part" not in result
    return result["end"], result["shown_by"]


def reject_a_heater(board, cell_id=""):
    cell = insert(board, Cell(soc=0.85, leak_ma=500))
    assert rejected(run(board, f"CHARGE {cell_id}", hours=1)) == ("heater", "drain")
    cell.temp_c = 25
    board.run(5)
    ok(board, "CLEAR")
    return cell


@pytest.mark.long
@pytest.mark.parametrize("cause_of_it", ["cold shed", "sun"])
def test_warmth_that_is_not_the_cells_pauses_the_charge_and_no_more(board, cause_of_it):
    cell = insert(board, Cell(soc=0.3, temp_c=8 if cause_of_it == "cold shed" else 25))
    start(board, "CHARGE")
    began_c = cell.temp_c
    if cause_of_it == "sun":
        cause(board, "room warms by 12 C")
    reach(board, "watch")
    assert not switched_on(board) and cell.temp_c < began_c + 10.5
    assert board.run(HOUR, lambda: switched_on(board)) and not board.usb.results()


def test_a_thermometer_that_the_charge_current_lifts_is_named(board):
    insert(board, Cell())
    cause(board, "temperature sensor lifted")
    result = run(board, "CHARGE", hours=0.1)
    assert (result["outcome"], result["part"], result["grade"]) == ("not_measured", "thermometer", "none")


def test_a_cell_that_warms_only_on_charge_must_do_so_twice(board):
    board.slot.ambient_c = 20
    insert(board, HeatsOnCharge(soc=0.3, temp_c=20))
    assert rejected(run(board, "CHARGE", hours=2)) == ("heater", "repeat")


def test_a_heater_is_not_charged_again_by_accident(board):
    cell = reject_a_heater(board, "H")
    assert board.send("TEST").text.startswith("ERR was_rejected")
    board.run(40)
    board.power_cycle()
    board.run(5)
    assert board.send("STORE").text.startswith("ERR was_rejected")
    board.slot.remove()
    board.run(10)
    insert(board, cell)
    charged_mah = cell.charged_mah
    assert rejected(run(board, "TEST h", hours=0.01)) == ("was_rejected", "record")
    assert cell.charged_mah == charged_mah
    start(board, "DISCHARGE")  # it may be emptied
    ok(board, "OFF")
    start(board, "CHARGE anyway=1")


def test_the_next_cell_does_not_inherit_a_rejection(board):
    reject_a_heater(board)
    board.slot.remove()
    board.run(10)
    insert(board, Cell())
    start(board, "CHARGE")


def test_a_cell_put_in_during_a_power_cut_gets_no_record_from_the_heater_before_it(board):
    reject_a_heater(board, "H")
    board.run(30)
    board.power_cycle()
    insert(board, Cell())
    assert board.send("TEST").text.startswith("ERR was_rejected")  # it may be the heater, drained
    result = run(board, "IR")
    assert result["id"] != "H" and "barred" not in result


def test_anyway_lifts_no_bar_unless_it_asks_for_a_charge(board):
    reject_a_heater(board, "H")
    assert run(board, "IR H anyway=1")["barred"] == "heater"
    assert board.send("CHARGE").text.startswith("ERR was_rejected")


@pytest.mark.parametrize(("room_c", "state"), [(25, "watch"), (32, "fault")])
@pytest.mark.parametrize("by", ["power cut", "OFF"])
def test_an_interruption_does_not_let_a_doubted_cell_off(board, room_c, state, by):
    board.slot.ambient_c = room_c
    cell = insert(board, Cell(soc=0.85, leak_ma=500, temp_c=room_c))
    ok(board, "CHARGE")
    reach(board, state)
    board.run(10)
    charged_mah = cell.charged_mah
    if by == "OFF":
        ok(board, "OFF")
        cell.temp_c = 30
        board.run(5)
        ok(board, "CLEAR")
        ok(board, "CHARGE")
    else:
        board.power_cycle()
    assert rejected(finish(board, hours=0.5))[0] == "heater" and cell.charged_mah == charged_mah


def test_a_short_that_drains_a_large_cell_only_slowly_is_found_at_the_first_pause(board):
    ok(board, "SET rated_mah 3400")
    cell = insert(board, Cell(rated_mah=3400, soc=0.25, short_ohm=20))
    ok(board, "CHARGE")
    reach(board, "watch")
    charged_mah = cell.charged_mah
    assert rejected(finish(board, hours=1)) == ("heater", "drain") and cell.charged_mah == charged_mah


def test_in_a_warm_room_the_second_try_is_a_persons_and_rejects_it(board):
    board.slot.ambient_c = 30.5
    cell = insert(board, HeatsOnCharge(soc=0.3, temp_c=30.5))
    ok(board, "CHARGE")
    reach(board, "fault")
    board.run(HOUR, lambda: cell.temp_c < 36)
    ok(board, "CLEAR")
    charged_mah = cell.charged_mah
    assert finish(board, hours=1)["end"] == "hot" and cell.charged_mah == charged_mah
    ok(board, "CLEAR")
    assert rejected(run(board, "CHARGE", hours=1)) == ("heater", "repeat")


@pytest.mark.parametrize("name", ["pico-bench", "pico-rack"])
@pytest.mark.parametrize(("ohm", "soc"), [(1.3, 0.5), (2.5, 0.97), (2.5, 0.5), (2.5, 0.1)])
def test_a_hopeless_resistance_is_told_within_minutes(make_board, name, ohm, soc):
    board = make_board(one_slot(name))
    ok(board, "SET rest_min 1")
    insert(board, Cell(soc=soc, new_ohm=ohm))
    result = run(board, "TEST", hours=0.15)
    assert rejected(result) == ("high_resistance", "sag")
    assert int(result["mohm"]) == pytest.approx(ohm * 1000, rel=0.25)


def assert_the_holder_is_blamed(board, soc, hours):
    ok(board, "SET rest_min 1")
    insert(board, Cell(soc=soc))
    result = run(board, "TEST", hours=hours)
    assert (result["end"], result["outcome"]) == ("contact", "not_measured")


@pytest.mark.parametrize("name", ["pico-bench", "esp32-bench", "pico-rack"])
@pytest.mark.parametrize(("ohm", "soc"), [(1.3, 0.15), (1.8, 0.5), (2.4, 0.3), (3, 0.05)])
def test_as_much_dirt_is_not_held_against_the_cell(make_board, name, ohm, soc):
    board = make_board(one_slot(name))
    board.slot.dirt_ohm = ohm
    assert_the_holder_is_blamed(board, soc, hours=0.25)


@pytest.mark.parametrize("name", ["pico-bench", "pico-rack"])
@pytest.mark.parametrize("soc", [0.1, 0.95])
def test_nor_is_dirt_that_gets_worse_under_current(make_board, name, soc):
    def worsen(slot, seconds):
        is_closed = slot.load.driven or slot.supply.driven
        slot.dirt_ohm = min(1.6, slot.dirt_ohm + 0.05 * seconds) if is_closed else 1.3

    board = make_board(one_slot(name))
    board.slot.watcher = worsen
    assert_the_holder_is_blamed(board, soc, hours=0.5)


def test_a_resistance_too_high_to_load_at_all_is_not_held_against_the_cell(board):
    insert(board, Cell(new_ohm=6))
    result = run(board, "TEST", hours=0.05)
    assert (result["end"], result["outcome"]) == ("contact", "not_measured")


def test_the_limits_that_were_not_set_follow_the_rating(board):
    ok(board, "SET cv_max_min 100")
    usual_mah = int(ok(board, "GET charge_max_mah")["charge_max_mah"])
    ok(board, "SET rated_mah 5250")
    assert int(ok(board, "GET charge_max_mah")["charge_max_mah"]) == usual_mah * 1.5
    assert ok(board, "GET cv_max_min")["cv_max_min"] == "100"


def test_a_cell_that_is_larger_than_the_limits_is_not_rejected(board):
    ok(board, "SET charge_max_mah 500")
    insert(board, Cell(rated_mah=5000, soc=0.5))
    result = run(board, "CHARGE", hours=1)
    assert (result["end"], result["outcome"], result["part"]) == ("over_rating", "not_measured", "settings")


@pytest.mark.long
@pytest.mark.parametrize("name", ["pico-bench", "pico-rack"])
def test_a_cell_that_came_overcharged_is_not_charged_and_may_be_brought_down(make_board, name):
    board = make_board(one_slot(name))
    cell = insert(board, Cell.found_at(4.33, rated_mah=300, new_ohm=0.02))
    assert board.send("TEST").text.startswith("ERR too_high")
    board.run(1)
    assert board.usb.results()[-1]["outcome"] == "not_measured"
    assert run(board, "STORE")["end"] == "stored" and not cell.charged_mah


@pytest.mark.parametrize("state", ["charge", "discharge"])
@pytest.mark.parametrize("other_ohm", [0.004, 0.045])
def test_another_cell_at_the_same_voltage_after_a_power_cut_gets_no_result(board, state, other_ohm):
    quick_settings(board)
    first = insert(board, small(soc=0.7))
    ok(board, "TEST A")
    reach(board, state)
    board.run(100)
    board.power_cycle(300)
    board.slot.insert(small(soc=first.soc, new_ohm=other_ohm))
    result = finish(board, hours=0.05)
    assert (result["id"], result["end"], result["grade"]) == ("A", "interrupted", "none")
    board.run(5)
    assert board.send("STATUS")["id"] != "A"
