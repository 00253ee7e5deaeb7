"""A reply belongs to its command, and off is read back. The PC's end runs in the simulated board's time."""

from random import Random

import pytest

from cellbench.device import off
from cellbench.device.connection import Connection
from cellbench.device.matching import Lost
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from support.bench import cause, insert, ok, start, switched_on, wired
from support.cli import cellbench
from support.lines import Wire


@pytest.fixture
def charging(make_board, monkeypatch):
    def make(profile="esp32-bench", command="CHARGE 1", **spoiling):
        board = make_board(profile)
        insert(board, Cell(soc=0.5))
        start(board, command)
        board.run(30)
        return board, Wire(board, monkeypatch, **spoiling)

    return make


def send(command):
    return cellbench("send", "--port", "wire", command)


@pytest.mark.parametrize("seed", range(6))
def test_no_command_gets_anothers_reply_whatever_the_line_does(board, monkeypatch, seed):
    wire, random, answered = Wire(board, monkeypatch, seed, share=0.08), Random(seed), 0
    with Connection("wire") as link:
        for number in range(100):
            if random.random() < 0.04:
                wire.restart()
            word = f"word{number}x"
            try:
                quoted = link.send("INFO " + word).lines[-1].removeprefix("ERR did not expect ")
            except Lost:
                continue
            # The command or its reply may have been cut short, but it is never another's.
            assert not quoted.startswith("word") or (word + ":").startswith(quoted.split(":")[0])
            answered += quoted == word + ": see HELP"
    assert answered > 80


@pytest.mark.parametrize("end", ["to_board", "to_pc"])
def test_a_start_that_may_have_been_obeyed_is_not_sent_again(board, monkeypatch, end):
    insert(board, Cell())
    wire = Wire(board, monkeypatch)
    getattr(wire, end).once({"to_board": b"CHARGE", "to_pc": b"OK slot=1 id"}[end])
    said = send("CHARGE")
    assert said.exit_code and "may or may not have been carried out" in said.stderr
    assert [line for _, line in wire.to_board.seen].count("CHARGE") == 1


def test_a_reply_that_nobody_asked_for_shifts_nothing(board, monkeypatch):
    wire = Wire(board, monkeypatch)
    with Connection("wire") as link:
        link.greet()
        wire.to_pc.once(b"OK", lambda line: b"OK of an earlier command\r\n" + line)
        assert link.ask("GET cutoff_mv")["cutoff_mv"] and link.ask("INFO")["board"] == "pico-bench"


def test_a_board_with_no_usable_profile_still_answers(board, monkeypatch):
    board.flash.files = dict.fromkeys(board.flash.files, b"{")
    board.power_cycle()
    board.run(3)
    Wire(board, monkeypatch)
    assert "slots=0" in send("INFO").stdout and "ERR setup" in send("STATUS").stdout
    assert send("OFF").stdout == "OK\n"


def test_off_that_is_lost_in_a_restart_is_sent_again(charging):
    board, wire = charging()
    wire.to_board.once(b"OFF", lambda _: wire.restart() or b"")
    assert send("OFF").stdout == "OK\n"
    assert not board.run(60, lambda: switched_on(board))


def test_off_is_sent_until_it_arrives(charging):
    board, wire = charging()
    for _ in range(4):
        wire.to_board.once(b"OFF")
    assert send("OFF").stdout == "OK\n" and not switched_on(board)


def test_an_ok_alone_is_not_believed(charging):
    board, wire = charging()
    wire.to_board.rule = lambda line: b"STREAM 0\n" if line.startswith(b"OFF") else line
    said = send("off")
    assert said.exit_code == 1 and "slot 1: Not off. It has not obeyed" in said.stdout and switched_on(board)


def test_a_board_that_cannot_be_heard_is_told_all_the_same(charging):
    board, wire = charging()
    wire.to_pc.rule = lambda _: b""
    said = send("OFF")
    assert said.exit_code == 1 and "NOT confirmed off" in said.stdout and not switched_on(board)


@pytest.mark.parametrize("seed", range(8))
def test_off_is_never_said_falsely_on_a_bad_line(charging, seed):
    board, wire = charging(seed=seed, share=0.15)
    wire.on_tick = lambda random=Random(seed): random.random() < 0.004 and wire.restart()  # noqa: B008
    said = send("OFF")
    wire.on_tick = lambda: None
    assert said.exit_code == (said.stdout != "OK\n")
    assert said.exit_code or not board.run(20, lambda: switched_on(board))


@pytest.mark.parametrize(
    ("profile", "command", "fault"),
    [
        ("pico-bench", "DISCHARGE", "load stuck on"),
        ("pico-bench", "CHARGE", "charger stuck on"),
        ("pico-lab", "DISCHARGE", "load stuck on"),
        (wired(current=None), "DISCHARGE", "load stuck on"),  # its status shows no current at all
    ],
)
def test_a_switch_that_sticks_is_named(charging, profile, command, fault):
    board, wire = charging(profile, command)
    cause(board, fault)
    began_s, said = wire.now_s(), send("OFF")
    assert said.exit_code == 1 and "slot 1: Not off. Remove the cell" in said.stdout
    assert 5 <= wire.now_s() - began_s < 6


def test_off_for_one_slot_of_a_rack_leaves_the_others(make_board, monkeypatch):
    board = make_board("pico-quad")
    for slot in board.circuit.slots:
        slot.insert(Cell())
    board.run(3)
    ok(board, "DISCHARGE ALL")
    board.run(6)
    Wire(board, monkeypatch)
    assert send("OFF 2").stdout == "OK\n"
    assert [slot.switched_on for slot in board.circuit.slots] == [True, False, True, True]
    cause(board, "load stuck on", slot=3)
    assert send("OFF").stdout.startswith("ERR slot 3: Not off.")
    board.circuit.slots[2].remove()
    assert send("OFF 9").stdout == "ERR no such slot, so every slot was switched off\n"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("profile", ["esp32-c3-bench", "esp32-solar", "pico-solar-1s"])
def test_noise_and_a_lights_own_draw_are_no_current(make_board, light, monkeypatch, profile, seed):
    parts = Parts.from_the_drawer(seed)
    board = light(profile, sun=0, parts=parts) if "solar" in profile else make_board(profile, parts)
    if "bench" in profile:
        insert(board, Cell())
    board.circuit.usb_plugged = False
    start(board, "DISCHARGE")
    Wire(board, monkeypatch)
    assert send("OFF").stdout == "OK\n"


@pytest.mark.parametrize(
    ("more", "why"),
    [
        ({"ma": "-70"}, ""),
        ({"ma": "-250"}, "Remove the cell"),
        ({"ma": "-250", "mode": "off"}, ""),
        ({"ma": "250", "mode": "off"}, "Disconnect the battery"),
        ({"ma": "-250", "mode": "off", "mv": "15000"}, "Disconnect the battery"),
        ({"mode": "auto"}, "has not obeyed"),
        ({"state": "rest", "program": "test"}, "has not obeyed"),
    ],
)
def test_what_a_status_must_show(more, why):
    said = off.why_not_off({"state": "idle", "mv": "3500", "ma": "0", "fault": "none"} | more)
    assert why in said and bool(said) == bool(why)


def test_a_lamp_that_is_stuck_on_is_named(light, monkeypatch):
    board = light(sun=0)
    start(board, "DISCHARGE")
    cause(board, "load stuck on")
    Wire(board, monkeypatch)
    assert "Not off. Disconnect the battery" in send("OFF").stdout


@pytest.mark.parametrize("lost", [1, 15])  # the more take it past being overdue
def test_a_second_off_that_is_lost_while_the_first_is_read_back_is_sent_again(charging, lost):
    board, wire = charging()
    switching = off.SwitchingOff()

    def carry_on(connection, until):
        end_s = wire.now_s() + 40
        while not until() and wire.now_s() < end_s:
            switching.advance(connection)
            connection.listen()
        return until()

    with Connection("wire") as connection:
        switching.ask("OFF")
        assert carry_on(connection, lambda: switching.not_off() == {1: off.SETTLING})
        for _ in range(lost):
            wire.to_board.once(b"OFF")
        switching.ask("OFF")
        assert carry_on(connection, switching.is_all_off) and not switched_on(board)
