"""A cell that comes back: how it is known again, and what is said of the charge that it has lost."""

import pytest

from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from firmware.storage.sealed import seal, unseal
from support.bench import insert, ok, quick_settings, run, small, start, tiny


def away(board, cell, lost_soc=0.0, until=None):
    board.slot.remove()
    board.run(10)
    if until:
        ok(board, f"TIME {until} 11:00")
    cell.soc -= lost_soc
    insert(board, cell)


@pytest.mark.parametrize(("lost_soc", "end"), [(0.01, "done"), (0.3, "leaking")])
def test_a_cell_that_comes_back_is_compared_with_how_it_left(board, lost_soc, end):
    ok(board, "TIME 2026-03-01 12:00")
    cell = insert(board, small(soc=0.45))
    assert run(board, "CHECK B4")["end"] == "first_check"
    run(board, "STORE")
    away(board, cell, lost_soc, "2026-03-15")
    result = run(board, "CHECK B4")
    assert (result["end"], result["days"]) == (end, "14")
    start(board, "CHARGE B4")
    ok(board, "OFF")
    assert board.usb.results()[-1]["leaking"] == result["leaking"]


@pytest.mark.parametrize(
    ("until", "lost_soc", "end", "words"),
    [
        ("2026-03-02", 0.02, "too_soon", "Too soon #B4 {} mV lower in 1 day Wait a week."),
        ("2026-03-07", 0.02, "too_soon", "Too soon #B4 {} mV lower in 6 days"),
        ("2026-03-08", 0.02, "done", "No leak #B4 {} mV lower in 7 days"),
        ("2026-03-03", 0.2, "leaking", "Leaks #B4 {} mV lower in 2 days Recycle it."),
    ],
)
def test_a_check_gives_the_millivolts_and_the_days(make_board, screen, until, lost_soc, end, words):
    board = make_board(oled=True)
    ok(board, "TIME 2026-03-01 12:00")
    cell = insert(board, Cell(soc=0.95))
    run(board, "CHECK B4")
    left_v = board.slot.volts
    away(board, cell, lost_soc, until)
    result = run(board, "CHECK B4")
    board.run(1)
    assert result["end"] == end and board.send("STATUS")["fault"] == "none"
    assert int(result["lost_mv"]) == pytest.approx((left_v - board.slot.volts) * 1000, abs=8)
    assert words.format(result["lost_mv"]) in screen()
    assert f"lost_mv={result['lost_mv']} days={result['days']}" in board.send("RESULTS").text


def test_a_check_that_came_too_soon_does_not_start_the_wait_again(board):
    ok(board, "TIME 2026-03-01 12:00")
    cell = insert(board, Cell())
    run(board, "CHECK B4")
    for until, end in (("2026-03-05", "too_soon"), ("2026-03-09", "done")):
        away(board, cell, until=until)
        assert run(board, "CHECK B4")["end"] == end


def test_with_no_date_the_days_are_known_only_while_the_power_stays_on(make_board, screen):
    board = make_board(oled=True)
    insert(board, Cell())
    run(board, "CHECK B4")
    result = run(board, "CHECK B4")
    assert (result["end"], result["days"]) == ("too_soon", "0")
    board.power_cycle()
    board.run(4)
    result = run(board, "CHECK B4")
    board.run(1)
    assert result["end"] == "done" and "days" not in result
    assert "Days unknown Trust this only after a week." in screen()


def test_a_calibration_between_two_checks_is_no_leak(make_board):
    board = make_board(parts=Parts(divider_gain=1.02))
    insert(board, Cell(soc=0.9))
    run(board, "CHECK B4")
    board.run(10)
    ok(board, f"CAL VOLT {board.slot.volts:.3f}")
    board.run(3)
    assert abs(int(run(board, "CHECK B4")["lost_mv"])) <= 8


@pytest.mark.long
@pytest.mark.parametrize(("name", "words"), [("pico-bench", "Leaks #B4"), ("pico-rack", "1 LEAKS")])
def test_a_cell_that_leaks_is_not_shown_by_its_grade(make_board, screen, name, words):
    board = make_board(name, oled=True)
    quick_settings(board)
    cell = insert(board, tiny(soc=0.95))
    run(board, "CHECK 1 B4")
    away(board, cell, 0.15)
    result = run(board, "TEST 1 B4")
    board.run(1)
    assert (result["grade"], result["leaking"]) == ("excellent", "1")
    assert words in screen() and "Excellent" not in screen()
    assert "grade=excellent end=done leaking=1" in board.send("RESULTS").text


def test_an_id_matches_in_any_letter_case_and_keeps_its_first_spelling(any_board):
    insert(any_board, Cell())
    run(any_board, "CHECK Ab7")
    result = run(any_board, "CHECK aB7")
    assert (result["end"], result["id"], any_board.send("STATUS")["id"]) == ("too_soon", "Ab7", "Ab7")


def test_two_spellings_that_are_on_record_stay_two_cells(board):
    cell = insert(board, Cell(soc=0.9))
    run(board, "CHECK A7")
    away(board, cell, 0.5)
    run(board, "CHECK B7")
    journal = board.flash.files["data/results/0"].split()
    rows = [unseal(b" ".join(pair)) for pair in zip(journal[::2], journal[1::2], strict=True)]
    # As the first release left them: with no `rated_by`, and no records.
    board.flash.files = {path: data for path, data in board.flash.files.items() if "data/" not in path}
    board.flash.files["data/results/0"] = "".join(
        "\n" + seal(row.replace("B7", "a7").replace("setting", "")) for row in rows
    ).encode()
    board.power_cycle()
    board.run(4)
    assert [run(board, f"CHECK {name}")["end"] for name in ("a7", "A7")] == ["done", "leaking"]
