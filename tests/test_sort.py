"""SORT, a cell's own rating, a rack that is worked as one, and tests that repeat."""

import json

import pytest

from cellbench.device.protocol import values
from cellbench.sim.models.cell import Cell
from support.bench import (
    HOUR,
    cause,
    finish,
    insert,
    ok,
    one_slot,
    reach,
    run,
    small,
    start,
    stored,
    switched_on,
    tiny,
)
from support.cli import cellbench


def a_bench(make_board, name="pico-rack", keep_mah=220, **options):
    board = make_board(one_slot(name), **options)
    for setting in ("rated_mah 300", f"keep_mah {keep_mah}", "rest_min 1"):
        ok(board, "SET " + setting)
    return board


def empty(health, **properties):
    return Cell.found_at(2.4, **{"rated_mah": 300, "new_ohm": 0.012, "health": health} | properties)


@pytest.mark.long
@pytest.mark.parametrize(
    ("health", "verdict", "by", "why"),
    [
        (1.0, "keep", "charge", "clear"),
        (0.5, "recycle", "charge", "clear"),
        (0.78, "keep", "discharge", "near"),
        (0.735, "recycle", "discharge", "near"),
    ],
)
def test_an_empty_cell_is_crossed_once_unless_it_is_near_the_line(make_board, health, verdict, by, why):
    board = a_bench(make_board, keep_mah=217)
    cell = insert(board, empty(health))
    result = run(board, "SORT")
    assert (result["verdict"], result["capacity_by"], result["why"], result["end"]) == (
        verdict,
        by,
        why,
        "done",
    )
    true_mah = 300 * health * 0.97  # after a datasheet's charge, and down to the cut-off
    assert int(result["capacity_mah"]) == pytest.approx(true_mah, abs=int(result["error_mah"]))
    assert ("soh" in result) == (by == "discharge") == (cell.discharged_mah > 50) and "mohm" in result
    assert (result.get("back_days") == "7") == ("rest_mv" in result) == (verdict == "keep")
    if by == "discharge":  # only a keeper is charged again
        assert (cell.soc > 0.4) == (verdict == "keep")


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "soc", "by", "why"),
    [
        ("pico-rack", 0.25, "charge", "clear"),
        ("pico-rack", 0.93, "discharge", "came_full"),
        ("pico-rack", 1.0, "discharge", "came_full"),
        ("pico-bench", 0.0, "discharge", "no_shunt"),
    ],
)
def test_the_way_depends_on_how_the_cell_came_and_on_the_board(make_board, name, soc, by, why):
    board = a_bench(make_board, name)
    insert(board, small(soc=soc, new_ohm=0.012))
    result = run(board, "SORT")
    assert (result["verdict"], result["capacity_by"], result["why"]) == ("keep", by, why)
    assert int(result["capacity_mah"]) == pytest.approx(293, abs=int(result["error_mah"]) + 3)


@pytest.mark.long
@pytest.mark.parametrize(("rated_mah", "new_ohm"), [(500, 0.012), (300, 0.09)])
def test_wear_leads_to_a_true_discharge(make_board, rated_mah, new_ohm):
    board = a_bench(make_board, keep_mah=150)
    ok(board, f"SET rated_mah {rated_mah}")
    insert(board, empty(1.0, new_ohm=new_ohm))
    result = run(board, "SORT")
    assert (result["why"], result["capacity_by"], result["verdict"]) == ("worn", "discharge", "keep")


def test_a_shunt_of_another_value_sends_no_cell_to_be_recycled(make_board):
    board = a_bench(make_board)
    cause(board, "current sensor of another range")
    insert(board, empty(1.0))
    result = run(board, "SORT")
    assert result["outcome"] == "not_measured" and not {"verdict", "capacity_mah", "capacity_by"} & set(
        result
    )


@pytest.mark.long
def test_the_count_outlasts_a_power_cut_and_the_keeper_is_ready_for_its_leak_check(screen, make_board):
    board = a_bench(make_board, oled=True)
    ok(board, "TIME 2026-03-01 12:00")
    ok(board, "SET autostart sort")
    board.run(3)
    cell = insert(board, empty(1.0))
    board.run(700)
    board.power_cycle()
    result = finish(board)
    assert (result["program"], result["resumed"], result["capacity_by"]) == ("sort", "1", "charge")
    assert int(result["capacity_mah"]) == pytest.approx(293, abs=12)
    board.run(2)
    assert screen().startswith(f"Keep #1 {result['capacity_mah']} +-") and "in 7 days" in screen()
    ok(board, "TIME 2026-03-09 12:00")
    cell.soc -= 0.12
    board.run(3)
    assert run(board, "CHECK 1")["end"] == "leaking"


def test_a_rejected_cell_is_one_to_recycle(make_board):
    board = a_bench(make_board)
    insert(board, Cell.found_at(1.2))
    assert not board.send("SORT").ok
    assert (stored(board)[0]["verdict"], stored(board)[0]["grade"]) == ("recycle", "reject")


@pytest.mark.long
@pytest.mark.parametrize(
    ("soc", "keys"), [(1.0, {"soh", "capacity_mah"}), (0.93, {"capacity_mah"}), (0.8, set())]
)
def test_a_discharge_of_a_cell_that_was_charged_elsewhere(make_board, soc, keys):
    board = a_bench(make_board)
    insert(board, small(soc=soc, new_ohm=0.012))
    result = run(board, "DISCHARGE")
    assert keys == {"soh", "capacity_mah"} & set(result) and result["end"] == "cutoff"
    assert not keys or int(result["capacity_mah"]) == pytest.approx(295, abs=int(result["error_mah"]))


def test_a_charge_that_was_stopped_near_the_top_is_not_taken_for_a_full_cell(make_board):
    board = a_bench(make_board)
    insert(board, small(soc=0.7))
    start(board, "CHARGE")
    assert board.run(HOUR, lambda: 0.2 < board.slot.amps < 0.35)
    ok(board, "OFF")
    assert board.slot.volts > 4.12  # enough for a cell that had rested
    assert "capacity_mah" not in run(board, "DISCHARGE")


def test_a_cell_is_graded_by_its_own_rating_which_the_board_remembers_and_can_correct(screen, make_board):
    board = a_bench(make_board, oled=True)

    def discharge(command):
        board.slot.remove()
        board.run(8)
        insert(board, tiny(soc=1.0))
        result = run(board, command)
        board.run(2)
        return result["rated_mah"], result["rated_by"], result["grade"]

    assert discharge("DISCHARGE") == ("300", "setting", "poor") and "of 300 assumed" in screen()
    assert discharge("DISCHARGE A7 RATED=100") == ("100", "given", "excellent") and "of 100 rated" in screen()
    assert discharge("DISCHARGE a7") == ("100", "record", "excellent")
    assert ok(board, "RATED 125")["grade"] == "good"
    board.run(2)
    assert screen().startswith("Good") and stored(board)[-1]["program"] == "rated"
    assert discharge("DISCHARGE A7") == ("125", "record", "good")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("TEST rated=abc", "rated= a whole number"),
        ("TEST rated=9000", "100 to 6000"),
        ("TEST cycles=0", "1 to 20"),
        ("SORT cycles=2", "cycles is for"),
        ("TEST 1 A7 colour=red", "did not expect"),
        ("TEST ALL anyway=1", "name its slot"),
        ("RATED", "RATED 2600"),
    ],
)
def test_a_wrong_option_starts_nothing(board, command, words):
    insert(board, Cell())
    assert words in board.send(command).text and ok(board, "STATUS")["state"] == "idle"


def test_a_large_cells_limits_grow_with_its_own_rating_through_a_reset(board):
    insert(board, Cell())
    start(board, "CHARGE rated=5000")
    board.run(30)
    board.power_cycle()
    board.run(30)
    settings = json.loads(board.flash.files["data/state"].split(b" ", 1)[1])["values"]["slots"][0]["settings"]
    assert (settings["rated_mah"], settings["charge_max_mah"]) == (5000, 6428)
    assert ok(board, "STATUS")["rated_mah"] == "5000"


def test_a_stray_press_stops_nothing_and_the_rating_can_be_picked_meanwhile(screen, make_board):
    board = make_board(oled=True)
    insert(board, Cell())
    start(board, "DISCHARGE")
    board.press()
    board.press()
    assert switched_on(board) and screen.inverted == ["Cell's rating"]
    board.hold()
    board.press()
    board.hold()
    assert switched_on(board) and "Hold: stop" in screen()
    board.hold()
    assert not switched_on(board) and (stored(board)[0]["rated_mah"], stored(board)[0]["end"]) == (
        "2600",
        "stopped",
    )


def test_a_rack_is_started_asked_and_checked_as_one(make_board):
    rack = make_board("pico-rack")
    for slot in rack.circuit.slots[:4]:
        slot.insert(Cell())
    rack.run(3)
    start(rack, "DISCHARGE 1")
    cause(rack, "load never closes", 3)
    checked = rack.send("SELFTEST")
    assert checked["mend"] == "slot3_load" and checked.text.count("flash=ok") == 1
    assert "slot=1 skipped=busy" in checked.lines and "slot=8" in checked.lines
    rack.run(3)
    rack.send("CLEAR ALL")
    started = ok(rack, "sort all rated=2600")
    assert [values(line).get("skipped") for line in started.lines[:-1]] == ["busy", None, None, None] + [
        "no_cell"
    ] * 4
    status = ok(rack, "STATUS")
    assert [values(line).get("program") for line in status.lines[:-1]] == ["discharge"] + ["sort"] * 3 + [
        None
    ] * 4
    assert ok(rack, "OFF ALL").ok and ok(rack, "STATUS")["running"] == "0"


def test_off_ends_the_self_test_of_a_whole_rack(make_board):
    rack = make_board("pico-rack")
    for slot in rack.circuit.slots:
        slot.insert(Cell())
    rack.run(3)
    rack.usb.serial.type(b"SELFTEST\n")
    rack.run(20)
    assert rack.radio.send("OFF").ok and not rack.run(
        30, lambda: any(s.switched_on for s in rack.circuit.slots)
    )
    assert rack.usb.replies[0].lines[-1].startswith("ERR stopped")


@pytest.mark.long
@pytest.mark.parametrize("command", ["TEST", "SORT", "TEST cycles=2"])
def test_the_time_left_is_the_whole_programs(make_board, command):
    board = make_board(one_slot("pico-rack"))
    insert(board, Cell(soc=0.0, health=0.95))
    start(board, command)
    board.run(600)
    status = ok(board, "STATUS")
    hours = {"TEST": 7.0, "SORT": 2.6, "TEST cycles=2": 12.5}[command]  # as the `sort` benchmark's cells take
    assert int(status["left_s"]) == pytest.approx(hours * HOUR, rel=0.2)
    assert int(status["step_left_s"]) == pytest.approx(2.4 * HOUR, rel=0.2)


@pytest.mark.long
def test_a_test_repeats_through_a_reset_and_shows_its_trend(screen, make_board):
    board = a_bench(make_board, oled=True)
    cell = insert(board, tiny())
    ok(board, "SET rated_mah 100")
    ok(board, "TEST B2 cycles=3")
    first = finish(board)
    cell.health *= 0.9
    reach(board, "discharge")
    board.power_cycle()
    finish(board)
    last = finish(board)
    board.run(2)
    results = stored(board)
    assert [(r["id"], r["cycle"], r["rated_mah"], "rest_mv" in r) for r in results] == [
        ("B2", str(cycle), "100", cycle == 3) for cycle in (1, 2, 3)
    ]
    assert last["trend"] == "/".join(r["mah"] for r in results) and "% in 3 runs" in screen()
    assert int(last["mah"]) == pytest.approx(0.89 * int(first["mah"]), abs=2) and not board.run(
        60, lambda: switched_on(board)
    )


def test_quick_with_no_curve_says_so_before_any_switch_closes(board):
    insert(board, Cell())
    reply = ok(board, "QUICK")
    assert reply["withheld"] == "no_curve" and "no estimate" in reply.text and not switched_on(board)


def charge(tmp_path, start_v=3.1, end_a=0.08, hours=2):
    rows = [(0, start_v, 0)] + [
        (s, start_v + 0.08 + (4.12 - start_v) * s / hours / 3600, 1) for s in range(10, hours * 3600, 10)
    ]
    rows += [(hours * 3600 + s, 4.2, end_a ** (s / 1800)) for s in range(0, 1801, 10)]
    path = tmp_path / "charge.csv"
    path.write_text(
        "Test Time / s,Voltage / V,Current / A\n" + "".join(f"{s},{v:.4f},{a:.4f}\n" for s, v, a in rows)
    )
    return json.loads(cellbench("replay", path, "--json").output)


def test_replay_estimates_a_charge_from_empty_to_full_and_nothing_else(tmp_path):
    whole = charge(tmp_path)
    assert whole["estimated_capacity_mah"] == pytest.approx(0.98 * whole["charged_mah"], abs=2)
    assert whole["estimated_capacity_error_mah"] == pytest.approx(0.045 * whole["charged_mah"], abs=2)
    for other in (charge(tmp_path, start_v=3.65), charge(tmp_path, end_a=0.6)):
        assert other["estimated_capacity_mah"] is None and other["estimated_capacity_error_mah"] is None
