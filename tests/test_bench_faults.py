"""A fault of the bench ends as "not measured", names the part, and leaves no mark on the cell."""

import pytest

from cellbench.device import profiles
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from cellbench.sim.multimeter import calibrate
from support.bench import (
    HOUR,
    cause,
    finish,
    force,
    insert,
    ok,
    one_slot,
    quick_settings,
    reach,
    run,
    small,
    start,
    switched_on,
    tiny,
    wired,
)

BOARDS = ["pico-bench", "esp32-bench", "pico-rack", "pico-lab"]


@pytest.fixture
def calibrated(make_board):
    def make(name="pico-bench", **options):
        board = make_board(one_slot(name), **options)
        calibrate(board)
        return board

    return make


def not_measured(result):
    assert (result["outcome"], result["grade"]) == ("not_measured", "none") and "barred" not in result
    return result["end"], result["part"]


@pytest.mark.parametrize("name", BOARDS)
@pytest.mark.parametrize("soc", [0.04, 0.12])
def test_a_frozen_voltage_is_found_before_the_cell_is_harmed(make_board, name, soc):
    board = make_board(one_slot(name))
    cell = insert(board, Cell(soc=soc))
    start(board, "DISCHARGE")
    board.run(60)
    cause(board, "voltage sensor frozen")
    assert not_measured(finish(board)) == ("sensor_voltage", "voltage_sensor")
    assert cell.source_v > 2.8


@pytest.mark.parametrize("name", ["pico-bench", "pico-rack"])
@pytest.mark.parametrize("command", ["CHARGE", "DISCHARGE"])
@pytest.mark.parametrize(
    ("fault", "end"),
    [
        ("voltage sensor frozen", "sensor_voltage"),
        ("voltage sensor wild", "sensor_voltage"),
        ("current sensor frozen", "sensor_current"),
        ("current sensor wild", "sensor_current"),
        ("temperature sensor wild", "sensor_temp"),
    ],
)
def test_a_sensor_that_is_stuck_or_wild_is_named(calibrated, name, command, fault, end):
    board = calibrated(name)
    insert(board, Cell())
    ok(board, command)
    cause(board, fault)
    assert not_measured(finish(board, hours=0.1))[0] == end


@pytest.mark.parametrize("name", ["pico-bench", "pico-rack"])
@pytest.mark.parametrize(
    ("fault", "part"),
    [
        ("voltage sensor frozen", "voltage"),
        ("voltage sensor wild", "voltage"),
        ("current sensor frozen", "current"),
        ("current sensor wild", "current"),
        ("current sensor of another range", "current"),
        ("load has another value", "current"),
        ("temperature sensor wild", "temperature"),
        ("holder is dirty", "holder"),
    ],
)
def test_the_self_test_names_the_same_part(calibrated, name, fault, part):
    board = calibrated(name)
    insert(board, Cell())
    cause(board, fault)
    board.run(20)
    assert f"{part}=FAIL" in board.send("SELFTEST").text


def test_the_self_test_tells_a_frozen_voltage_from_a_dead_load_without_calibration(board):
    insert(board, Cell())
    cause(board, "voltage sensor frozen")
    found = board.send("SELFTEST").text
    assert "voltage=FAIL" in found and "voltage=ok" not in found and "load=FAIL" not in found


@pytest.mark.parametrize(("name", "sag"), [("pico-bench", 0.08), ("pico-rack", 0.3)])
def test_the_self_test_finds_a_supply_that_sags(make_board, name, sag):
    board = make_board(one_slot(name), Parts(rail_sag_per_amp=sag))
    insert(board, Cell())
    assert "supply=FAIL" in board.send("SELFTEST").text


@pytest.mark.parametrize(("role", "typed"), [("voltage", "VOLT 3.79"), ("current", "ZERO")])
def test_nothing_is_calibrated_from_a_wild_sensor(board, role, typed):
    insert(board, Cell())
    cause(board, f"{role} sensor wild")
    board.run(30)
    assert board.send("CAL " + typed).text.startswith(f"ERR sensor_{role}")


@pytest.mark.parametrize("name", BOARDS[:3])
@pytest.mark.parametrize("factor", [0.94, 1.06])
def test_a_load_that_has_changed_since_calibration_gives_no_capacity(calibrated, name, factor):
    board = calibrated(name, parts=Parts(coil_shift_v=0.06))
    insert(board, Cell())
    board.slot.load_ohm *= factor
    assert not_measured(run(board, "DISCHARGE", hours=0.05)) == ("load_changed", "load")


@pytest.mark.parametrize("name", BOARDS)
def test_a_current_sensor_of_another_range_is_named(make_board, name):
    board = make_board(one_slot(name), Parts(sensor_gain=0.3))
    insert(board, Cell())
    assert not_measured(run(board, "DISCHARGE", hours=0.05))[1] == "current_sensor"


@pytest.mark.parametrize("rail_v", [4.75, 5.25])
def test_another_sound_supply_is_no_fault(calibrated, rail_v):
    board = calibrated()
    board.slot.parts.rail_v = rail_v
    board.power_cycle()
    board.run(20)
    cell = insert(board, tiny())
    result = run(board, "DISCHARGE")
    assert (result["end"], int(result["mah"])) == ("cutoff", pytest.approx(cell.discharged_mah, abs=1))


@pytest.mark.long
@pytest.mark.parametrize(
    ("profile", "changes"),
    [
        (profiles.load("pico-bench"), {"rail_sag_per_amp": 0.08}),
        (profiles.load("pico-bench"), {"rail_sag_per_amp": 0.25}),
        (wired(charger_status=None), {"rail_sag_per_amp": 0.07}),
        (one_slot("pico-rack"), {"rail_v": 4.1}),
    ],
    ids=["sags", "collapses", "no status pins", "low"],
)
def test_a_poor_supply_is_named_and_the_cell_is_not_called_full(make_board, profile, changes):
    board = make_board(profile)
    calibrate(board)
    vars(board.slot.parts).update(changes)
    insert(board, small(soc=0.6))
    assert not_measured(run(board, "TEST", hours=1)) == ("supply", "supply")


@pytest.mark.parametrize("name", ["pico-bench", "pico-rack"])
def test_a_charger_that_ends_low_is_named_with_what_it_costs(calibrated, name):
    board = calibrated(name)
    cause(board, "charger ends low")
    cell = insert(board, small(soc=0.7))
    result = run(board, "TEST", hours=1)
    assert not_measured(result) == ("charger_low", "charger")
    assert int(result["short_pct"]) == pytest.approx(100 - cell.soc * 100, abs=3)


@pytest.mark.parametrize("name", ["pico-bench", "pico-rack"])
@pytest.mark.parametrize("after_s", [0, 60])
def test_a_charger_that_stops_is_not_one_that_ends_low(make_board, name, after_s):
    board = make_board(one_slot(name))
    insert(board, Cell())
    ok(board, "CHARGE")
    board.run(after_s)
    cause(board, "charger has no supply")
    assert not_measured(finish(board, hours=0.2)) == ("no_charge", "charger")


@pytest.mark.parametrize("volts", [0, 2.3])
def test_a_voltage_that_collapses_while_the_current_flows_on_is_its_sensors_fault(calibrated, volts):
    board = calibrated()
    insert(board, Cell())
    start(board, "DISCHARGE")
    board.run(10)
    force(board, 26, volts / 2)
    assert not_measured(finish(board)) == ("sensor_voltage", "voltage_sensor")


@pytest.mark.long
@pytest.mark.parametrize(("soc", "after_s"), [(0.5, 60), (0.01, 280)])
def test_a_load_that_sticks_during_a_charge_is_not_a_leak_in_the_cell(board, soc, after_s):
    ok(board, "SET charge_max_mah 500")
    insert(board, Cell(soc=soc))
    start(board, "CHARGE")
    board.run(after_s)
    cause(board, "load stuck on")
    assert not_measured(finish(board, hours=1.5)) == ("load_stuck", "load")


@pytest.mark.long
def test_more_charge_out_than_went_in_gives_no_grade(calibrated):
    board = calibrated()
    quick_settings(board)
    cell = insert(board, tiny(soc=0.02, rated_mah=200))
    ok(board, "TEST")
    reach(board, "rest")
    cell.health = 2
    assert not_measured(finish(board))[0] == "mismatch"


@pytest.mark.parametrize("name", ["pico-bench", "pico-rack", "pico-lab"])
@pytest.mark.parametrize(("ohm", "seconds"), [(0.03, 1), (1, 0.3), (5, 1), (1000, 0.2)])
def test_a_test_goes_on_after_a_nudge(make_board, name, ohm, seconds):
    board = make_board(one_slot(name))
    cell = insert(board, Cell(soc=0.5))
    for command in ("CHARGE", "DISCHARGE"):
        start(board, command)
        board.run(30)
        board.slot.dirt_ohm = ohm
        board.run(seconds)
        board.slot.dirt_ohm = 0
        board.run(45)
        assert switched_on(board) and board.send("STATUS")["state"] == command.lower()
        ok(board, "OFF")
    assert int(board.usb.results()[-1]["mah"]) == pytest.approx(cell.discharged_mah, abs=1.5)


def test_a_nudge_during_the_resistance_pulse_gives_no_wrong_resistance(board):
    insert(board, Cell())
    start(board, "IR")
    board.run(10)
    board.slot.dirt_ohm = 0.06
    result = finish(board)
    assert not_measured(result) == ("contact", "holder") and "mohm" not in result


@pytest.mark.parametrize("name", ["pico-bench", "pico-rack"])
@pytest.mark.parametrize("ohm", [0.5, 2.5])
def test_a_dirty_holder_is_not_the_cells_fault(make_board, name, ohm):
    board = make_board(one_slot(name))
    insert(board, Cell(soc=0.9))
    board.slot.dirt_ohm = ohm
    assert not_measured(run(board, "DISCHARGE", hours=0.1)) == ("contact", "holder")


def test_the_owner_may_have_a_doubtful_contact_measured_anyway(board):
    insert(board, Cell(soc=0.9))
    cause(board, "holder is dirty")
    start(board, "DISCHARGE anyway=1")
    assert not board.run(120, lambda: not switched_on(board))


def test_a_charge_through_a_doubtful_contact_never_drains_the_cell(board):
    cell = insert(board, Cell(soc=0.7))
    board.slot.dirt_ohm = 1.1
    start(board, "CHARGE anyway=1")
    board.run(300)
    assert cell.discharged_mah < 1 < cell.charged_mah


def test_a_disturbed_pulse_of_little_current_ends(make_board):
    board = make_board("pico-lab")
    ok(board, "SET rated_mah 400")
    insert(board, Cell())
    start(board, "IR C/4")
    board.run(5)
    board.slot.dirt_ohm = 0.2
    assert not_measured(finish(board, hours=0.06)) == ("contact", "holder")


@pytest.mark.parametrize("command", ["CHARGE", "DISCHARGE"])
def test_a_floating_input_is_an_empty_holder(make_board, command):
    board = make_board(one_slot("pico-rack"), Parts(floating_v=0.9))
    board.run(10)
    assert board.send("TEST").text.startswith("ERR no_cell")
    insert(board, Cell())
    start(board, command)
    board.run(10)
    board.slot.remove()
    assert not_measured(finish(board, hours=0.02)) == ("removed", "holder")
    board.run(15)
    assert "id" not in ok(board, "STATUS").text and board.send("CLEAR").ok


@pytest.mark.parametrize("coil_shift_v", [-0.088, 0.088])
def test_a_cell_that_is_taken_out_is_no_sensors_fault(make_board, coil_shift_v):
    board = make_board(parts=Parts(coil_shift_v=coil_shift_v))
    for on_s in (0.9, 3, 3.05, 3.1):
        insert(board, Cell())
        start(board, "DISCHARGE")
        board.run(on_s)
        board.slot.remove()
        assert not_measured(finish(board)) == ("removed", "holder")
        board.run(5)
        ok(board, "CLEAR")


def test_a_voltage_sensor_that_failed_leaves_no_finding_on_the_cell(board):
    cell = insert(board, Cell(soc=0.9))
    run(board, "CHECK A7")
    board.run(HOUR / 60)
    cell.soc = 0.3
    board.run(5)
    cause(board, "voltage sensor frozen")
    cell.soc = 0.9
    result = run(board, "TEST A7")
    assert not_measured(result)[0] == "sensor_voltage" and not {"leaking", "found_mv"} & set(result)


@pytest.mark.parametrize(
    ("commands", "command", "true_c"),
    [
        (["SET charge_hot_c 45", "CAL temp_offset_dc -40"], "CHARGE", 46.5),
        (["SET hot_c 60", "CAL temp_offset_dc -40"], "DISCHARGE", 61.5),
        (["SET cold_c 3", "CAL temp_offset_dc 40"], "CHARGE", -0.5),
    ],
)
def test_no_limit_and_calibration_together_pass_a_true_temperature(board, commands, command, true_c):
    for each in commands:
        ok(board, each)
    cell = insert(board, Cell())
    start(board, command)
    cell.temp_c = board.slot.ambient_c = true_c
    assert board.run(0.3, lambda: not switched_on(board))


def test_no_limit_and_calibration_together_overcharge_a_cell(make_board):
    board = make_board(parts=Parts(reference_v=3.3, float_v=4.45))
    ok(board, "SET over_mv " + ok(board, "GET over_mv").text.split(" to ")[1].split()[0])
    ok(board, "CAL volt_gain 9600")
    insert(board, tiny())
    highest_v = []
    board.slot.watcher = lambda slot, _: highest_v.append(slot.volts)
    assert run(board, "CHARGE")["end"] == "over_voltage"
    assert max(highest_v) < 4.33


@pytest.mark.parametrize("is_stopped", [False, True])
def test_a_charger_that_sticks_during_a_discharge_is_not_taken_for_a_hall_sensors_zero(
    make_board, is_stopped
):
    board = make_board(wired(charger_status=None))
    insert(board, Cell(soc=0.6))
    start(board, "DISCHARGE")
    board.run(40)
    cause(board, "charger stuck on")
    board.run(0.3)
    if is_stopped:
        ok(board, "OFF")
    board.run(10)
    assert ok(board, "STATUS")["fault"] == "charger_stuck"
