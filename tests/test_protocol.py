"""The commands, as typed on USB and on the radio."""

import re

import pytest

from cellbench.sim.models.cell import Cell
from support.bench import insert, ok, start, switched_on


def test_status_and_info_begin_as_documented(any_board):
    insert(any_board, Cell())
    for port in (any_board.usb, any_board.radio):
        status = r"OK slot=1 state=idle mv=38\d\d ma=0 temp_c=25\.\d mah=0 soc=5\d fault=none "
        assert re.match(status, port.send("STATUS").text)
        assert re.match(r"OK version=[\d.]+ board=pico-bench slots=1 free_bytes=\d+ ", port.send("INFO").text)


@pytest.mark.parametrize("typed", ["status\r", "  StAtUs   1 \r\n", "\tSTATUS\n", "STATUX\bS\n"])
def test_case_spaces_and_line_ends_do_not_matter(any_board, typed):
    assert any_board.radio.send(typed, end="")["slot"] == "1"
    any_board.run(1)
    assert not any_board.radio.replies


def test_help_lists_and_explains_every_command(any_board):
    names = [line.split()[0] for line in ok(any_board, "HELP").lines[:-1]]
    assert {"HELP", "INFO", "STATUS", "TEST", "CHARGE", "DISCHARGE", "STORE", "OFF", "CLEAR"} <= set(names)
    for name in names:
        assert ok(any_board, "help " + name.lower()).lines[0].startswith(name)


@pytest.mark.parametrize(("command", "sign"), [("CHARGE", 1), ("DISCHARGE", -1)])
def test_current_is_signed_and_mah_is_not(board, command, sign):
    insert(board, Cell())
    start(board, command)
    board.run(60)
    status = board.send("STATUS")
    assert int(status["ma"]) * sign == pytest.approx(950, abs=100)
    assert int(status["mah"]) == pytest.approx(16, abs=2)
    assert board.send("TEST").text.startswith("ERR busy")
    ok(board, "OFF")
    assert board.send("STATUS")["mah"] == status["mah"]


@pytest.mark.parametrize(
    "bursts",
    [
        [b"OFF"],
        [b"off 1"],
        [b"O", b"F", b"F"],
        [b"OFFOFF"],
        [b"STAT", b"OFF"],
        [b"STAT", b"OFF\r\n"],
        [b"\xff\xfe" * 100, b"OFF"],
        [b"OFF 9\n"],
        [b"off now\n"],
    ],
)
def test_off_always_acts(any_board, bursts):
    insert(any_board, Cell())
    start(any_board, "CHARGE")
    for burst in bursts:
        assert switched_on(any_board)
        any_board.radio.serial.type(burst)
        any_board.run(0.2)
    assert not switched_on(any_board)
    any_board.run(1)
    assert len(any_board.radio.replies) == 1
    assert any_board.radio.send("STATUS")["state"] == "idle"


def test_a_word_that_only_ends_in_off_does_not_stop_it(board):
    insert(board, Cell())
    start(board, "CHARGE")
    for letter in b"GET cutoff_mv\n":
        board.usb.serial.type(bytes([letter]))
        board.run(0.3)
    assert switched_on(board)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("FROB", "unknown command FROB"),
        ("STATUS 2", "no such slot"),
        ("STATUS 1 1", "did not expect"),
        ("TEST 2 A7", "no such slot"),
        ("TEST a=b", "an id has"),
        ("TEST abcdefghijklm", "an id has"),
        ("SET cutoff_mv", "write it like this"),
        ("SET cutoff_mv 2,8", "whole number of mV"),
        ("SET cutoff_mv abc", "not a number"),
        ("SET cutoff_mv 2000", "2500 to 3400"),
        ("SET under_mv 2900", "above under_mv"),
        ("SET colour 3", "no setting named"),
        ("STATUS é", "not plain ASCII"),
        ("X" * 400, "line too long"),
    ],
)
def test_a_bad_line_gets_its_cause_and_the_next_one_works(any_board, command, cause):
    reply = any_board.send(command)
    assert not reply.ok
    assert cause in reply.text
    ok(any_board, "STATUS")


@pytest.mark.parametrize(
    ("typed", "cell_id"), [("TEST 7", "7"), ("TEST 1 7", "7"), ("TEST 1 1", "1"), ("test Ab-3", "Ab-3")]
)
def test_the_slot_may_be_left_out_before_an_id(board, typed, cell_id):
    insert(board, Cell())
    assert board.send(typed)["id"] == cell_id


def test_a_flood_of_commands_gets_one_reply_each(board):
    board.radio.serial.type(b"HELP\n" * 100)
    board.run(30)
    assert len(board.radio.replies) == 100


def test_a_link_that_has_stopped_reading_holds_up_nothing(board):
    insert(board, Cell())
    start(board, "DISCHARGE")
    board.usb.serial.stalled = True
    board.usb.serial.type(b"HELP\n" * 200)
    board.run(30)
    assert board.radio.send("STATUS")["mah"] in ("7", "8")
    board.usb.serial.type(b"OFF\n")
    board.run(0.1)
    assert not switched_on(board)
