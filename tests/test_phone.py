"""What a phone can do on the HC-05: a whole test, its history, the PIN, and Pesse's app."""

import re

import pytest

from cellbench.device import profiles
from cellbench.device.protocol import values
from cellbench.sim.models.cell import Cell
from support.bench import HOUR, force, insert, ok, start, switched_on, tiny


@pytest.mark.long
def test_from_insertion_to_grade_with_typed_commands_alone(any_board):
    board, phone = any_board, any_board.radio
    cell = insert(board, tiny())
    for command in ("time 2026-12-21 14:05", "set rest_min 1", "set rated_mah 130", "test"):
        assert phone.send(command).ok
    assert board.run(HOUR, phone.results)
    assert re.fullmatch(
        r"n=1 id=1 program=test mah=\d+ grade=good end=done mohm=\d+ outcome=measured capacity_mah=\d+",
        phone.send("results").lines[0],
    )
    result = values(phone.send("results 1").lines[0])
    assert result == phone.results()[0]
    assert result["time"].startswith("2026-12-21T14:")
    rows = [[float(value) for value in line.split(",")] for line in phone.send("trace 1").lines[1:-1]]
    drawn = sum((b[0] - a[0]) * -a[2] for a, b in zip(rows, rows[1:], strict=False) if a[2] < 0) / 3600
    assert drawn == pytest.approx(cell.discharged_mah, rel=0.05)


def test_help_and_settings_suit_a_narrow_screen(board):
    commands = ["HELP " + line.split()[0] for line in ok(board, "HELP").lines[:-1]]
    commands += ["GET " + line.split("=")[0] for line in ok(board, "GET").lines[:-1]]
    lines = [line for command in ("HELP", "GET", *commands) for line in ok(board, command).lines]
    assert max(map(len, lines)) <= 40


def test_a_fault_is_announced_and_acted_on_during_a_long_reply(board):
    insert(board, Cell())
    start(board, "DISCHARGE")
    board.radio.serial.type(b"GET\n" * 12)
    force(board, 28, 0.6)
    board.run(0.3)
    assert not switched_on(board)
    board.run(1.5)
    assert any("fault=hot" in line for line in board.radio.announcements) and len(board.radio.replies) < 12
    assert re.match(r"n=1 slot=1 fault=hot id=1 mv=3\d+ ma=-9\d\d temp_c=60", ok(board, "FAULTS").text)


def test_a_stream_runs_until_it_is_ended(board):
    assert board.radio.send("STREAM 2").ok
    board.run(9.4)
    assert board.radio.send("STREAM 0").ok
    board.run(10)
    assert len([line for line in board.radio.announcements if line.startswith("! status slot=1 state=")]) == 5
    assert not board.usb.announcements


@pytest.mark.parametrize("typed", ["2028-02-29 23:59:58", "2028/2/29T23:59:58"])
def test_the_clock_is_set_and_runs(any_board, typed):
    assert any_board.send("TIME")["time"] == "unknown"
    ok(any_board, "TIME " + typed)
    any_board.run(3)
    assert any_board.send("TIME")["time"] == "2028-03-01T00:00:01"
    assert not any_board.send("TIME 2027-02-29 10:00").ok


def test_a_pin_guards_every_change_by_radio_but_off(board):
    insert(board, Cell())
    ok(board, "SET pin 4711")
    start(board, "CHARGE")
    phone = board.radio
    for (
        command
    ) in "TEST,CLEAR,SET pin 0,CAL RESET,CAL 1 GUIDE,SELFTEST,TIME 2026-1-1 0:0,results erase 1".split(","):
        assert phone.send(command).text.startswith("ERR locked"), command
    for command in ("STATUS", "GET", "GET pin", "BACKUP", "CAL", "CAL 1", "TIME", "RESULTS", "OFF"):
        assert phone.send(command).ok and "4711" not in phone.send(command).text
    assert not switched_on(board)
    assert phone.send("UNLOCK 4711").ok and phone.send("SET DEFAULTS").ok
    board.run(301)
    assert not phone.send("CLEAR").ok
    assert phone.send("UNLOCK 4711").ok and phone.send("LOCK").ok and not phone.send("CLEAR").ok


def test_a_profiles_pin_is_not_shown(make_board):
    board = make_board(profiles.load("pico-bench") | {"settings": {"pin": 4711}})
    for command in ("GET", "GET pin", "GET TABLE", "BACKUP"):
        assert "4711" not in board.radio.send(command).text
    assert not board.radio.send("CLEAR").ok


def test_a_new_pin_locks_the_radios_again(board):
    ok(board, "SET pin 4711")
    assert board.radio.send("UNLOCK 4711").ok
    ok(board, "SET pin 9999")
    assert board.radio.send("SET hot_c 60").text.startswith("ERR locked")
    assert board.radio.send("UNLOCK 9999").ok and board.radio.send("SET hot_c 60").ok


def damage(board, *paths):
    board.flash.files.update(dict.fromkeys(paths, b"\xff" * 9))
    board.power_cycle()
    board.run(2)


def test_the_pin_outlasts_damaged_settings_and_their_replacement(board):
    ok(board, "SET pin 4711")
    damage(board, "data/settings")
    assert board.radio.send("CLEAR").text.startswith("ERR locked")
    ok(board, "SET rest_min 5")
    damage(board)
    assert board.radio.send("CLEAR").text.startswith("ERR locked") and board.radio.send("UNLOCK 4711").ok


@pytest.mark.parametrize("commands", [[], ["SET pin 4711", "SET pin 0"]])
def test_damaged_settings_lock_no_board_that_had_no_pin(board, commands):
    for command in commands:
        ok(board, command)
    damage(board, "data/settings")
    assert board.radio.send("CLEAR").ok


def test_a_pin_that_was_set_before_it_had_a_copy_gets_one(board):
    ok(board, "SET pin 4711")
    del board.flash.files["data/pin"]
    damage(board)
    damage(board, "data/settings")
    assert board.radio.send("UNLOCK 4711").ok and board.radio.send("CLEAR").ok


def test_with_both_copies_lost_the_radios_wait_for_usb(board):
    damage(board, "data/settings", "data/pin")
    assert "SET pin on USB" in board.radio.send("INFO").text and not board.radio.send("CLEAR").ok
    ok(board, "SET pin 0")
    assert board.radio.send("CLEAR").ok


def test_a_broken_profile_drops_neither_the_pin_nor_the_settings(board):
    ok(board, "SET pin 4711")
    before = board.flash.files["data/settings"]
    damage(board, "profile.json")
    assert board.radio.send("RESULTS ERASE 1").text.startswith("ERR locked")
    assert board.send("SET rest_min 5").text.startswith("ERR setup")
    assert board.flash.files["data/settings"] == before


def test_guesses_are_slowed_down(board):
    ok(board, "SET pin 4711")
    judged = 0
    for guess in range(1000, 1600):
        judged += "wrong PIN" in board.radio.send(f"UNLOCK {guess}").text
        board.run(1)
    assert judged == 9
    assert "wait_s" in board.radio.send("UNLOCK 4711").text


@pytest.mark.parametrize("pin", ["123", "0123", "01234", "123456789"])
def test_a_pin_that_would_be_misread_is_refused(board, pin):
    assert not board.send("SET pin " + pin).ok


def app(board):
    """What Pesse's app would find each time that it polls."""
    arrived = bytearray()
    board.radio.serial.listeners.append(arrived.extend)

    def poll(seconds):
        found = []
        for _ in range(seconds * 2):
            board.run(0.5)
            found += [arrived.decode()] if arrived else []
            arrived.clear()
        return found

    return poll


def test_legacy_mode_sends_a_reading_each_minute_and_then_full(board):
    insert(board, tiny(soc=0.7))
    assert board.radio.send("SET legacy 1").ok
    poll = app(board)
    board.press()
    found = poll(590)
    assert found.count("E") == 1
    assert (
        len([text for text in found if re.fullmatch(r"[34]\.\d\d,2\d\.\d\d", text)]) == len(found) - 1 == 10
    )


def test_legacy_mode_says_too_hot_and_obeys_only_off(board):
    insert(board, Cell())
    ok(board, "SET legacy 1")
    poll = app(board)
    start(board, "CHARGE")
    poll(5)
    board.radio.serial.type(b"SET legacy 0\n\xff\nOFF")
    assert poll(2) == [] and not switched_on(board)
    start(board, "CHARGE")
    force(board, 28, 0.45)
    assert poll(10) == ["T"]
    ok(board, "SET legacy 0")
    board.radio.feed(b"\n")  # the app's messages have no line end
    assert board.radio.send("STATUS").ok
