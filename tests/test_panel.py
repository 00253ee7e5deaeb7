"""The button, the OLED, the LED and the buzzer."""

import pytest

from cellbench.sim.cells import KINDS
from cellbench.sim.models.cell import Cell
from support.bench import (
    cause,
    finish,
    force,
    insert,
    ok,
    quick_settings,
    run,
    small,
    start,
    stored,
    switched_on,
    tiny,
)
from support.finger import Finger


def test_the_button_starts_and_stops_a_test(any_board):
    insert(any_board, Cell())
    for _ in range(2):
        any_board.press()
        assert any_board.run(5, lambda: switched_on(any_board))
        any_board.hold()
        any_board.run(1)
        assert not switched_on(any_board)


def test_a_glitch_on_the_buttons_wire_is_no_press(board):
    insert(board, Cell())
    board.press(0.002)
    assert not board.run(5, lambda: switched_on(board))


def test_the_oled_follows_the_test_and_comes_back_after_a_failure(make_board):
    board = make_board(oled=True)
    oled = board.circuit.oled
    insert(board, Cell())
    idle = bytes(oled.memory)
    start(board, "DISCHARGE")
    board.run(2)
    assert oled.lit and oled.memory != idle
    del board.circuit.i2c[0x3C]
    oled.brown_out()
    board.run(30)
    assert switched_on(board)
    board.circuit.i2c[0x3C] = oled
    board.run(8)
    assert oled.lit and any(oled.memory)


def test_a_fault_lights_the_led_until_the_button_clears_it(board):
    insert(board, Cell())
    start(board, "CHARGE")
    undo = force(board, 28, 0)
    assert board.run(1, lambda: board.circuit.levels[17] and board.circuit.levels[18])
    undo()
    board.run(10)
    assert board.circuit.levels[17]
    board.press()
    board.run(1)
    assert not board.circuit.levels[17]


@pytest.fixture
def lit(screen, make_board):
    return make_board(oled=True)


def choose(board, screen, *labels):
    Finger(board, screen).choose(*labels)


@pytest.mark.long
def test_from_insertion_to_grade_with_the_button_alone(lit, screen):
    assert "Insert a cell" in screen()
    cell = insert(lit, small(rated_mah=220, soc=0.95))
    assert "#1" in screen() and "Press: test" in screen()
    lit.press()
    lit.run(20)
    assert all(word in screen() for word in ("Charge", " V", " A", " C", "mAh", "left"))
    result = finish(lit)
    lit.run(2)
    assert f"Poor #1 {result['capacity_mah']} mAh, 10%" in screen()
    assert int(result["mah"]) == pytest.approx(cell.discharged_mah, rel=0.04)
    lit.press()
    assert "Press: test" in screen()


def test_each_cell_that_is_tested_gets_the_next_id_and_keeps_it_through_a_reset(lit, screen):
    for expected in ("#1", "#2"):
        lit.slot.remove()
        lit.run(8)
        insert(lit, Cell())
        assert expected in screen()
        ok(lit, "IR")
        ok(lit, "OFF")
    lit.power_cycle()
    lit.run(4)
    assert "#2" in screen()
    lit.slot.insert(Cell(soc=0.9))  # swapped in the dark
    lit.power_cycle()
    lit.run(4)
    assert "#3" in screen()


@pytest.mark.parametrize(("command", "next_id"), [("TEST 40", "41"), ("SET first_id 12345", "12345")])
def test_no_id_is_given_twice(lit, screen, command, next_id):
    insert(lit, Cell())
    ok(lit, command)
    lit.slot.remove()
    lit.run(10)
    lit.send("CLEAR")
    insert(lit, Cell())
    assert "#" + next_id in screen()


def test_the_menu_starts_any_program_and_past_results_can_be_paged(lit, screen):
    lit.double_press()
    assert "none yet" in screen()
    lit.press()
    insert(lit, tiny())
    for program in ("Discharge", "Charge"):
        choose(lit, screen, "More programs", program)
        assert finish(lit)["program"] == program.lower()
    lit.double_press()
    assert "Fully charged" in screen()
    lit.press()
    assert "cut-off" in screen() and "Press: back" in screen()
    lit.press()
    assert "Press: OK" in screen()


def test_it_blanks_when_idle_and_a_press_then_only_wakes_it(lit):
    insert(lit, Cell())
    lit.run(305)
    assert not lit.circuit.oled.lit
    lit.press()
    assert lit.circuit.oled.lit and lit.send("STATUS")["state"] == "idle"
    lit.press()
    lit.run(400)
    assert lit.circuit.oled.lit and switched_on(lit)


def test_an_oled_that_lost_power_unnoticed_is_set_up_again(lit):
    lit.circuit.oled.brown_out()
    lit.run(20)
    assert lit.circuit.oled.lit and any(lit.circuit.oled.memory)


def test_a_refusal_is_put_in_words(lit, screen):
    lit.press()
    assert "Not started No cell" in screen()
    insert(lit, KINDS["dead"]())
    lit.run(2)
    lit.press()
    lit.run(6)
    assert "Rejected #1" in screen() and "Recycle" in screen()
    assert stored(lit)[0]["end"] == "too_low"


def test_a_long_id_is_never_clipped(lit, screen):
    quick_settings(lit)
    insert(lit, tiny())
    ok(lit, "TEST abcdefghijkl")
    finish(lit)
    lit.run(2)
    assert "#abcdefghijkl" in screen()
    lit.press()
    assert "#abcdefghijkl" in screen()


@pytest.mark.parametrize(("fault", "longest_s"), [(None, 0.1), ("temperature sensor unplugged", 0.6)])
def test_the_buzzer_tells_done_from_fault(board, fault, longest_s):
    insert(board, Cell(soc=1.0))
    start(board, "CHARGE")
    if fault:
        cause(board, fault)
    assert board.run(30, lambda: board.circuit.levels[18])
    began = board.clock.seconds
    board.run(2, lambda: not board.circuit.levels[18])
    assert longest_s / 2 < board.clock.seconds - began <= longest_s
    assert bool(board.circuit.levels[17]) == bool(fault)


def test_the_button_ends_legacy_mode_and_runs_the_self_test(lit, screen):
    insert(lit, Cell())
    ok(lit, "SET legacy 1")
    choose(lit, screen, "Legacy off")
    assert lit.radio.send("GET legacy")["legacy"] == "0"
    choose(lit, screen, "Self-test")
    lit.run(20)
    assert "No fault found" in screen()


@pytest.mark.parametrize(
    ("path", "content", "words"),
    [("profile.json", b"{", "not valid JSON"), ("data/settings", b"x", "is damaged")],
)
def test_a_broken_file_is_named_on_the_oled_and_the_radio(lit, screen, path, content, words):
    lit.flash.files[path] = content
    lit.power_cycle()
    insert(lit, Cell())
    assert words in screen() and words in lit.radio.send("INFO").text
    lit.radio.send("TEST")
    assert not lit.run(10, lambda: switched_on(lit))
    assert lit.circuit.levels[14] is lit.circuit.levels[15] is False


@pytest.mark.parametrize(
    ("cell", "fault", "words"),
    [
        ({}, "holder is dirty", "Not measured: High resistance."),
        (
            {"soc": 0.85, "rated_mah": 100, "new_ohm": 0.012},
            "charger ends low",
            "Not measured: Charge ends low.",
        ),
        ({"new_ohm": 1.5}, None, " milliohm"),
        ({"soc": 0.85, "leak_ma": 600}, None, " mV in 4 min"),
    ],
)
def test_the_screen_gives_the_part_or_the_evidence(screen, make_board, cell, fault, words):
    board = make_board(oled=True)
    insert(board, Cell(**cell))
    if fault:
        cause(board, fault)
    result = run(board, "DISCHARGE" if fault == "holder is dirty" else "CHARGE")
    board.run(2)
    assert words in screen() and ("REJECTED" in screen()) == (not fault)
    assert "short_pct" not in result or f"{result['short_pct']}% short" in screen()
