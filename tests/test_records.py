"""What the board knows of a cell stays with that cell: its bar, its rating and its id."""

import errno

import pytest

from cellbench.catalogue import store
from cellbench.catalogue.sync import sync
from cellbench.sim.faults import swap
from cellbench.sim.models.cell import Cell
from firmware.bench.result import Result
from firmware.storage.sealed import seal
from support import workload
from support.bench import finish, insert, ok, one_slot, reach, run, small, start, stored, switched_on, tiny


def row(number, cell_id, **fields):
    result = Result()
    usual = {"slot": 1, "program": "charge", "end": "stopped", "grade": "none", "rated_by": "setting"}
    vars(result).update(usual | {"id": cell_id, "run": number} | fields)
    return seal(f"1,{number},{result.row()}")


def upgraded(board, count=60, barred=("H",)):
    """It has the journal of a release that kept no records. The first results are those of heaters."""
    board.flash.folders |= {"data", "data/results"}
    for number in range(1, count + 1):
        is_barred = number <= len(barred)
        line = (
            row(number, barred[number - 1], end="heater")
            if is_barred
            else row(number, f"X{number}", rest_mv=3800)
        )
        path = f"data/results/{(number - 1) // 50}"
        board.flash.files[path] = board.flash.files.get(path, b"") + b"\n" + line.encode()
    board.power_cycle()
    return board


def put_in(board, cell):
    board.slot.remove()
    board.run(12)
    return insert(board, cell)


def end_of(board, command):
    """Of a program that must not charge."""
    charged_mah = board.slot.cell.charged_mah
    end = run(board, command, hours=0.05)["end"]
    assert board.slot.cell.charged_mah == charged_mah
    return end


def records_of(board):
    return [path for path in board.flash.files if path.startswith("data/cells/")]


def erased(board):
    upgraded(board).run(20)
    assert ok(board, "RESULTS ERASE 55")["first"] == "51"
    board.run(3)
    assert "data/results/0" not in board.flash.files
    return insert(board, Cell())


@pytest.mark.parametrize("program", ["TEST", "SORT", "CHARGE", "STORE", "QUICK", "GITT", "REFERENCE", "SLOW"])
def test_no_program_charges_a_barred_cell_from_any_source(make_board, program):
    board = upgraded(make_board("pico-lab"))
    insert(board, Cell(soc=0.02))
    assert end_of(board, f"{program} h") == "was_rejected"
    assert board.usb.results()[-1]["barred"] == "heater" and board.send("TEST X").text.startswith(
        "ERR was_rejected"
    )
    assert "charger=skipped" in board.send("SELFTEST").text and not board.slot.cell.charged_mah


def test_the_records_are_filled_from_the_results_and_outlast_them(any_board):
    board = any_board
    insert(board, Cell())
    run(board, "CHECK A rated=3000")
    put_in(board, Cell())
    for number in range(51):
        run(board, f"CHECK X{number}")
    ok(board, "RESULTS ERASE 52")
    board.run(3)
    board.power_cycle()
    put_in(board, Cell())
    result = run(board, "CHECK a")
    assert (result["id"], result["rated_mah"], result["rated_by"]) == (
        "A",
        "3000",
        "record",
    ) and "lost_mv" in result


def test_results_that_are_erased_before_they_are_filed_stay_on_the_flash_until_they_are(board):
    upgraded(board, 160)
    insert(board, Cell())
    start(board, "DISCHARGE")
    assert ok(board, "RESULTS ERASE 150")["first"] == "151"
    board.run(30)
    board.power_cycle()
    board.run(5)
    assert len(stored(board)) == 10 and "data/results/0" in board.flash.files
    ok(board, "OFF")
    board.run(30)
    assert [path for path in board.flash.files if "results" in path] == ["data/results/3"]
    put_in(board, Cell())
    assert end_of(board, "CHARGE H") == "was_rejected"


@pytest.mark.parametrize("error", [MemoryError(), OSError(errno.EIO, "flash")])
def test_a_cell_whose_record_cannot_be_read_is_not_charged_until_it_can(board, error):
    upgraded(board).run(20)
    insert(board, Cell())
    mend = swap(board.imports, "failing", {"firmware.storage.*": error})
    board.processor.importer.module("firmware.system.overlay").overlay.fit_to(0)
    assert end_of(board, "CHARGE X9") == end_of(board, "CHECK X9") == "record_unread"
    assert run(board, "IR X9")["end"] == "done"
    mend()
    start(board, "CHARGE X9")
    ok(board, "OFF")
    assert end_of(board, "CHARGE H") == "was_rejected"


@pytest.mark.parametrize("damage", [None, b"", b"junk", b"\xff" * 5000])
def test_damaged_records_are_rebuilt_from_the_results(board, damage):
    upgraded(board).run(20)
    insert(board, Cell())
    run(board, "CHECK Y")
    board.run(2)
    for path in records_of(board):
        board.flash.files.pop(path) if damage is None else board.flash.files.update({path: damage})
    board.power_cycle()
    put_in(board, Cell())
    start(board, "CHARGE X9")
    ok(board, "OFF")
    assert end_of(board, "CHARGE H") == "was_rejected"


def test_and_if_those_are_gone_a_person_has_to_accept_the_loss(make_board, screen):
    board = make_board(oled=True)
    erased(board)
    board.flash.files.update(dict.fromkeys(records_of(board), b"junk"))
    start(board, "CHARGE")  # a cell with a new id has no record to lose
    ok(board, "OFF")
    assert end_of(board, "CHARGE H") == "records_lost"
    board.power_cycle()
    board.run(5)
    assert "Its record is" in screen() and board.send("CHARGE H").text.startswith("ERR records_lost")
    board.press()
    start(board, "CHARGE H")
    ok(board, "OFF")
    assert end_of(board, "CHARGE X9") == "records_lost"  # that was for one cell
    put_in(board, Cell())
    assert end_of(board, "CHARGE X9") == "records_lost"  # the fault leaves with its cell, and lifts nothing
    ok(board, "CLEAR RECORDS")
    for cell_id in ("H", "X9"):
        start(board, f"CHARGE {cell_id}")
        ok(board, "OFF")


def test_records_that_have_gone_with_their_results_are_known_to_be_lost(board):
    upgraded(board).run(20)
    insert(board, Cell())
    run(board, "CHECK Y")
    board.run(3)
    for path in [path for path in board.flash.files if "results" in path or "cells" in path]:
        del board.flash.files[path]
    for _ in range(2):
        board.power_cycle()
        board.run(10)
    assert end_of(board, "CHARGE H") == "records_lost"


def test_a_mistyped_id_does_not_bar_a_sound_cell_for_good(board):
    upgraded(board)
    cell = insert(board, Cell())
    assert end_of(board, "CHARGE H") == "was_rejected"
    board.run(2)
    board.power_cycle()
    board.run(5)
    assert "barred" not in run(board, "CHECK G")
    board.slot.remove()
    board.run(2)
    insert(board, cell)
    assert "Take it out for 10 s" in board.send("CHARGE").text  # it might have been H
    put_in(board, cell)
    start(board, "CHARGE G")


def test_a_cell_that_is_seated_again_as_it_rebounds_keeps_its_bar(board):
    upgraded(board)
    cell = insert(board, Cell(soc=0.08))
    assert run(board, "DISCHARGE H")["end"] == "cutoff"
    board.run(5)
    board.slot.remove()
    board.run(3)
    insert(board, cell)
    assert ok(board, "STATUS")["id"] == "H" and board.send("CHARGE").text.startswith("ERR was_rejected")


def test_a_cell_that_was_taken_away_while_it_was_watched_is_watched_first_when_it_is_back(board):
    cell = insert(board, Cell(soc=0.85, leak_ma=500))
    start(board, "CHARGE W")
    reach(board, "watch")
    ok(board, "OFF")
    put_in(board, cell)
    charged_mah = cell.charged_mah
    assert run(board, "CHARGE W", hours=1)["end"] == "heater" and cell.charged_mah == charged_mah


def test_a_cell_that_only_may_be_the_heater_is_not_called_unsafe(make_board, screen):
    board = make_board(oled=True)
    insert(board, Cell(soc=0.85, leak_ma=500))
    assert run(board, "CHARGE", hours=1)["end"] == "heater"
    board.run(2)
    board.slot.insert(Cell(soc=0.3))
    board.power_cycle()
    board.run(8)
    assert "UNSAFE" not in screen() and "Not that cell?" in " ".join(screen().split())
    put_in(board, board.slot.cell)
    start(board, "CHARGE")


def test_the_calibration_leaves_out_the_charge_of_a_barred_cell(board):
    upgraded(board)
    insert(board, Cell())
    run(board, "CHECK H")
    ok(board, "CAL GUIDE")
    assert [ok(board, "CAL SKIP")["done"] for _ in range(5)][-1] == "1" and not board.slot.cell.charged_mah


def test_a_lost_state_gives_no_cell_the_id_of_one_on_record(board):
    upgraded(board, barred=("700",)).run(20)
    ok(board, "RESULTS ERASE 55")
    board.run(3)
    del board.flash.files["data/state"]
    board.power_cycle()
    insert(board, Cell())
    assert ok(board, "STATUS")["id"] == "701"


@pytest.mark.long
def test_a_full_journal_is_filed_with_no_cell_forgotten(board):
    board.flash.files |= workload.used_flash(has_records=False)
    board.flash.folders |= {"data/results", "data/faults", "data/traces"}
    board.power_cycle()
    board.run(120)
    filled = workload.used_flash()
    assert {path: board.flash.files[path] for path in records_of(board)} == {
        path: content for path, content in filled.items() if "cells" in path
    }
    assert sum(board.flash.files[path].count(b";") for path in records_of(board)) == workload.RESULTS


@pytest.mark.parametrize(
    ("option", "lifts"), [("pardon=1", True), ("anyway=1", True), ("poor_contact=1", False)]
)
def test_a_pardon_lifts_a_bar_for_good(board, option, lifts):
    upgraded(board)
    insert(board, Cell())
    ok(board, f"CHARGE H {option}")
    assert board.run(8, lambda: switched_on(board)) == lifts
    ok(board, "OFF")
    assert ("pardoned" in stored(board)[-1]) == lifts
    put_in(board, Cell())
    ok(board, "CHARGE H")
    assert board.run(8, lambda: switched_on(board)) == lifts


@pytest.mark.parametrize(("option", "end"), [("poor_contact=1", "cutoff"), ("pardon=1", "contact")])
def test_a_poor_contact_is_accepted_only_if_asked_and_through_a_reset_too(board, option, end):
    board.slot.dirt_ohm = 0.35
    insert(board, Cell(rated_mah=600, new_ohm=0.025, soc=0.5))
    start(board, f"DISCHARGE {option}")
    board.run(5)
    board.power_cycle()
    assert finish(board, hours=1)["end"] == end


def test_a_pardon_outlasts_a_reset(board):
    upgraded(board)
    insert(board, Cell())
    start(board, "CHARGE H pardon=1")
    board.run(5)
    board.power_cycle()
    assert board.run(10, lambda: switched_on(board))


@pytest.mark.parametrize("given", ["on record", "while it runs"])
def test_a_rating_brings_its_limits_and_its_forecast(board, given):
    insert(board, Cell(rated_mah=5000, soc=0.1))
    start(board, "CHARGE rated=5000")
    wanted_s = int(ok(board, "STATUS")["left_s"])
    ok(board, "OFF")
    cell_id = ok(board, "STATUS")["id"]
    put_in(board, board.slot.cell)
    start(board, f"CHARGE 1 {cell_id}" if given == "on record" else "CHARGE")
    if given != "on record":
        ok(board, "RATED 5000")
    board.run(2)
    assert int(ok(board, "STATUS")["left_s"]) == pytest.approx(wanted_s, rel=0.05)
    assert b'"charge_max_mah": 6428' in board.flash.files["data/state"]


def test_a_rating_that_is_given_to_an_idle_cell_is_on_its_record(board):
    cell = insert(board, Cell())
    ok(board, "RATED 3100")
    board.run(1)
    board.power_cycle()
    put_in(board, cell)
    assert run(board, "CHECK 1 1")["rated_mah"] == "3100" and len(stored(board)) == 1


def test_a_new_rating_regrades_the_stored_result_wherever_it_is_read(make_board, screen):
    board = make_board(oled=True)
    ok(board, "SET rated_mah 100")
    insert(board, tiny(soc=1.0))
    assert run(board, "DISCHARGE A")["grade"] == "excellent"
    with store.opened() as catalogue:
        sync(catalogue, board.send)
        ok(board, "RATED 200")
        put_in(board, Cell())
        board.power_cycle()
        board.run(4)
        assert [line.split()[:5:4] for line in ok(board, "RESULTS").lines[:-1]] == [["n=1", "grade=poor"]]
        assert "rated_mah=200" in ok(board, "RESULTS 1").text
        board.double_press()
        board.run(1)
        assert screen().startswith("Poor #A")
        sync(catalogue, board.send)
        assert catalogue.db.execute("SELECT count(*) FROM boards").fetchone()[0] == 1  # and no twin


def test_a_cut_off_that_is_raised_during_a_discharge_ends_it_there(board):
    insert(board, small(soc=0.5))
    start(board, "DISCHARGE")
    for setting in ("cutoff_mv 3100", "under_mv 3000"):
        ok(board, "SET " + setting)
    assert finish(board, hours=1)["end"] == "cutoff" and stored(board)[0]["cutoff_mv"] == "3100"


def test_a_sink_keeps_under_a_limit_that_is_lowered_while_it_draws(make_board):
    board = make_board("pico-lab")
    insert(board, Cell())
    start(board, "DISCHARGE")
    board.run(5)
    ok(board, "SET discharge_max_ma 600")
    board.run(8)
    assert board.slot.amps == pytest.approx(-0.45, abs=0.02)


@pytest.mark.parametrize(
    ("away_s", "other_soc", "is_the_same"), [(3, None, True), (9, None, False), (3, 0.62, False)]
)
def test_a_cell_is_the_same_only_at_the_same_voltage_and_within_five_seconds(
    board, away_s, other_soc, is_the_same
):
    cell = insert(board, Cell(soc=0.5))
    ok(board, "RATED 3000")
    board.slot.remove()
    board.run(away_s)
    insert(board, Cell(soc=other_soc) if other_soc else cell)
    status = ok(board, "STATUS")
    assert (status["id"], "rated_mah" in status.text) == ("1" if is_the_same else "2", is_the_same)


@pytest.mark.parametrize("program", ["CHARGE", "DISCHARGE"])
@pytest.mark.parametrize("name", ["pico-bench", "pico-rack"])
def test_or_after_the_board_asked_for_it_and_then_no_measurement_goes_on(make_board, name, program):
    board = make_board(one_slot(name))
    cell = insert(board, Cell(soc=0.6))
    start(board, f"{program} B2")
    board.run(120)
    board.slot.remove()
    assert finish(board, hours=0.01)["end"] == "removed"
    board.run(60)
    insert(board, cell)
    assert ok(board, "STATUS")["id"] == "B2" and not board.run(10, lambda: switched_on(board))
    put_in(board, cell)
    assert ok(board, "STATUS")["id"] != "B2"


@pytest.mark.parametrize(("away_s", "fault"), [(2, "heater"), (12, "none")])
def test_a_rejection_is_shown_for_its_own_cell_and_not_for_the_next(board, away_s, fault):
    cell = insert(board, Cell(soc=0.85, leak_ma=500))
    assert run(board, "CHARGE", hours=1)["end"] == "heater"
    board.slot.remove()
    board.run(away_s)
    insert(board, cell if fault == "heater" else Cell(soc=0.4))
    assert ok(board, "STATUS")["fault"] == fault and board.send("CHARGE").ok == (fault == "none")


def test_no_id_runs_in_two_slots(make_board):
    board = make_board("pico-quad")
    for slot in board.circuit.slots:
        slot.insert(Cell())
    board.run(3)
    ok(board, "CHARGE 1 A7")
    assert board.send("CHARGE 2 a7").text == "ERR id_in_use: cell A7 is running in slot 1"
    made_up = ok(board, "STATUS 3")["id"]
    ok(board, f"CHARGE 2 {made_up}")
    board.run(2)
    assert [ok(board, "CHARGE 3")["id"], ok(board, "STATUS 2")["id"]] == ["5", made_up]
