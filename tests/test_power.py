"""Resets, hangs and a failing flash."""

import pytest

from cellbench.sim.cells import KINDS
from cellbench.sim.models.cell import Cell
from support.bench import (
    HOUR,
    cause,
    finish,
    force,
    insert,
    ok,
    quick_settings,
    reach,
    run,
    small,
    start,
    stored,
    switched_on,
    tiny,
)


def in_step(board, state, cell=None):
    quick_settings(board)
    cell = insert(board, cell or small(soc=0.8))
    ok(board, "TEST A7")
    reach(board, state)
    board.run(0 if state == "resistance" else 40)
    return cell


@pytest.mark.long
@pytest.mark.parametrize("state", ["charge", "rest", "resistance", "discharge", "cool", "store"])
@pytest.mark.parametrize("off_s", [1, 7200])
def test_a_test_resumes_from_any_step(board, state, off_s):
    cell = in_step(board, state)
    board.power_cycle(off_s)
    assert not switched_on(board)
    result = finish(board)
    assert (result["end"], result["id"], result["resumed"]) == ("done", "A7", "1")
    assert cell.discharged_mah * 1.025 - 30 / 3.6 - 2 <= int(result["mah"]) <= cell.discharged_mah * 1.03
    assert ("mohm" in result) == (state != "resistance")
    assert stored(board) == [result]


def test_it_resumes_under_real_micropython(real_board):
    insert(real_board, Cell())
    start(real_board, "DISCHARGE")
    real_board.run(60)
    real_board.power_cycle()
    assert real_board.run(6, lambda: switched_on(real_board))
    assert 8 <= int(real_board.send("STATUS")["mah"]) <= 17


@pytest.mark.parametrize("other", [None, Cell(soc=0.1), Cell(soc=0.6)])
def test_with_another_cell_or_none_the_partial_result_is_kept(board, other):
    cell = in_step(board, "discharge", Cell(soc=1))
    board.run(300)
    board.slot.cell = other
    board.power_cycle()
    result = finish(board, hours=0.01)
    assert (result["end"], result["id"], result["grade"]) == ("interrupted", "A7", "none")
    assert int(result["mah"]) == pytest.approx(cell.discharged_mah, abs=9)
    assert not other or other.discharged_mah < 0.01


def test_repeated_resets_end_the_test(board):
    insert(board, Cell())
    start(board, "DISCHARGE")
    board.run(2)
    closed = []
    for _ in range(6):
        board.power_cycle()
        closed.append(board.run(10, lambda: switched_on(board)))
    assert closed == [True] * 3 + [False] * 3
    assert [result["end"] for result in stored(board)] == ["resets"]


def test_resets_do_not_stretch_a_charge_past_its_time_limit(board):
    ok(board, "SET charge_max_min 30")
    insert(board, Cell(soc=0.05))
    start(board, "CHARGE")
    for _ in range(2):
        board.run(700)
        board.power_cycle()
    assert finish(board, hours=500 / 3600)["end"] == "timeout"


def test_a_reboot_starts_nothing_and_loses_no_log(board):
    insert(board, Cell())
    start(board, "DISCHARGE")
    board.run(60)
    ok(board, "OFF")
    before = stored(board)
    board.power_cycle(0)  # before the state has been saved again
    assert not board.run(60, lambda: switched_on(board))
    assert stored(board) == before and ok(board, "TRACE 1")["rows"] != "0"


def test_a_rejected_cell_stays_rejected_through_a_reset(board):
    cell = KINDS["heater"]()
    cell.soc = 0.9
    insert(board, cell)
    run(board, "TEST")
    board.run(2)
    board.power_cycle(HOUR)
    board.run(3)
    assert board.send("TEST").text.startswith("ERR heater")


def test_a_hung_loop_is_reset_with_the_switches_open_and_the_test_goes_on(board):
    insert(board, Cell())
    start(board, "CHARGE")
    board.run(5)
    board.processor.hung = True
    board.run(4.1)
    assert board.watchdog_resets == 1 and not switched_on(board)
    assert board.run(10, lambda: switched_on(board))


def test_the_watchdog_is_not_fed_while_protection_does_not_run(make_board):
    board = make_board()
    board.circuit.analog[26] = lambda: 1 / 0
    board.run(5)
    assert board.watchdog_resets == 1
    board.usb.announcements.clear()


def test_after_ctrl_c_the_watchdog_leaves_an_update_alone(board):
    board.ctrl_c()
    board.run(60)
    assert board.watchdog_resets == 0


@pytest.mark.parametrize("task", range(13))
def test_running_out_of_memory_in_any_task_leaves_the_cell_protected(board, task):
    """The first task runs the others, and the next two are the BMS's. No other matters to a charge."""
    insert(board, Cell())
    start(board, "CHARGE")
    board.processor.crash_a_task(lambda count: task % count, MemoryError())
    board.run(0.6 if task == 0 else 0.2)  # until it next runs
    assert switched_on(board) == (task > 2)
    board.run(12)
    assert (board.send("STATUS")["fault"] == "crashed") == (task in (1, 2)) != switched_on(board)
    force(board, 28, 0.45)
    board.run(0.3)
    assert not switched_on(board)
    board.usb.announcements.clear()


@pytest.mark.parametrize("calls", [0, 30, 60])
def test_running_out_of_memory_within_a_sample_trips_the_slot(board, calls):
    insert(board, Cell())
    start(board, "CHARGE")
    board.run(3.03)
    board.processor.fail_an_allocation(calls, MemoryError())
    board.run(0.2)
    assert not switched_on(board) and board.send("STATUS")["fault"] == "crashed"
    board.usb.announcements.clear()


def test_a_failing_flash_stops_neither_the_count_nor_the_result(board):
    cell = insert(board, tiny())
    mend = cause(board, "flash fails")
    result = run(board, "DISCHARGE")
    assert result["saved"] == "0" and int(result["mah"]) == pytest.approx(cell.discharged_mah, rel=0.04)
    assert board.send("INFO")["flash"] == "failing" and stored(board) == [result]
    mend()
    board.run(30)
    board.power_cycle()
    assert [(entry["n"], entry["mah"]) for entry in stored(board)] == [("1", result["mah"])]


@pytest.mark.long
def test_on_a_full_flash_old_traces_go_and_results_stay(board):
    board.flash.free_blocks = 6
    for _ in range(8):
        board.slot.remove()
        board.run(8)
        insert(board, tiny())
        assert "n" in run(board, "DISCHARGE")
    assert len(stored(board)) == 8
    assert "no_trace" in board.send("TRACE 1").text and ok(board, "TRACE 8")


@pytest.mark.long
def test_a_full_journal_drops_nothing_until_it_is_told_to(board):
    board.flash.stall_ms = 0
    insert(board, Cell())
    for _ in range(1500):
        board.send("TEST")
        board.send("OFF")
    assert board.send("TEST").text.startswith("ERR journal_full")
    assert any(line.startswith("! journal left=") for line in board.usb.announcements)
    board.power_cycle()
    assert [result["n"] for result in stored(board)] == [str(n) for n in range(1, 1501)]
    assert ok(board, "RESULTS ERASE 1500")["first"] == "1451"
    board.run(3)
    ok(board, "TEST")
    ok(board, "OFF")
    assert stored(board)[-1]["n"] == "1501"


def test_a_damaged_result_is_reported_and_its_number_not_reused(board):
    insert(board, Cell())
    for number in range(4):
        if number == 3:
            lines = board.flash.files["data/results/0"].split(b"\n")
            lines[1], lines[3] = lines[1].replace(b"test", b"tost"), lines[3][:20]
            board.flash.files["data/results/0"] = b"\n".join(lines)
            board.run(2)
            board.power_cycle()
            board.run(3)
        ok(board, "TEST")
        ok(board, "OFF")
    assert [(r["n"], "damaged" in r) for r in stored(board)] == [("1", 1), ("2", 0), ("3", 1), ("4", 0)]


def test_nothing_changes_when_the_ticks_wrap(make_board):
    results = []
    for wraps_at_s in (1e5, 100):
        board = make_board()
        board.clock.ticks_offset_ms = (1 << 30) - int(wraps_at_s * 1000)
        board.power_cycle()
        ok(board, "SET discharge_max_min 4")
        insert(board, Cell())
        results.append(run(board, "DISCHARGE"))
    assert results[0] == results[1] and results[0]["end"] == "timeout"


@pytest.mark.long
def test_the_heap_does_not_grow_from_test_to_test(real_board):
    quick_settings(real_board)
    free = []
    for _ in range(4):
        real_board.slot.remove()
        real_board.run(8)
        insert(real_board, tiny(rated_mah=10, new_ohm=0.004))
        ok(real_board, "TEST")
        reach(real_board, "cool")  # the rest would take as long again
        ok(real_board, "OFF")
        ok(real_board, "RESULTS")
        real_board.run(3)
        free.append(max(int(real_board.send("INFO")["free_bytes"]) for _ in range(5)))
    assert free[-1] >= free[1] - 128, free


@pytest.mark.parametrize(("short_s", "told"), [(3, False), (8, True)])
def test_a_save_that_finds_no_memory_is_tried_again_each_second_and_told_if_that_lasts(board, short_s, told):
    insert(board, Cell())
    start(board, "DISCHARGE")
    board.run(3)
    before, tries_s = board.flash.files["data/state"], []

    def no_room():
        tries_s.append(board.clock.seconds)
        if tries_s[-1] < tries_s[0] + short_s:
            raise MemoryError

    board.flash.before_write = no_room
    assert board.run(60, lambda: board.flash.files["data/state"] != before)
    assert any(line.startswith("! flash") for line in board.usb.announcements) == told
    assert told or board.clock.seconds <= tries_s[0] + short_s + 1.5
