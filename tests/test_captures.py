"""A board keeps the readings around its last finding, and they can be played through the checks again.

Each file in `data/captures` is a case. Its name ends with the fault that a check must find in it, or `none`.
"""

import json
from pathlib import Path

import pytest

from cellbench.analysis.playback import play
from cellbench.device.capture import fetch
from cellbench.errors import Refusal
from cellbench.files import captures
from cellbench.sim.models.cell import Cell
from support.bench import cause, finish, insert, ok, one_slot, start
from support.cli import cellbench
from support.solar import befall

CASES = sorted((Path(__file__).parent / "data" / "captures").glob("*.json"))


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_each_case(path):
    fault, played = path.suffixes[-2][1:], play(captures.read(path))
    stopping = [each for each in played.spoken if each.action in ("trip", "hold", "end", "retry")]
    assert not stopping if fault == "none" else played.cause_of(fault)


@pytest.mark.parametrize(
    ("profile", "command", "fault", "check"),
    [
        ("pico-bench", "DISCHARGE", "load has another value", "LoadMismatch"),
        ("pico-bench", "DISCHARGE", "voltage sensor frozen", "DeafVoltage"),
        ("pico-bench", "DISCHARGE", "load shorted", "Limit"),
        ("pico-bench", "CHARGE", "temperature sensor lifted", "Warming"),
        ("pico-lab", "DISCHARGE", "load never closes", "NoLoad"),
        ("pico-rack", "CHARGE 1", "load stuck on", "StuckSwitchByShunt"),
        ("esp32-bench", "CHARGE", "current sensor wild", "WildReading"),
    ],
)
def test_the_check_that_spoke_speaks_again_even_after_a_reset(make_board, profile, command, fault, check):
    board = make_board(profile)
    insert(board, Cell())
    start(board, command)
    board.run(40)
    cause(board, fault)
    board.run(400, lambda: board.usb.results())
    board.run(3)
    board.power_cycle()
    board.run(4)
    capture = fetch(board)
    assert (
        play(capture).cause_of(capture.fault).check == check and capture.program == command.split()[0].lower()
    )


def test_a_verdict_that_took_minutes_keeps_the_readings_that_began_it(board):
    insert(board, Cell(soc=0.85, leak_ma=500))
    start(board, "CHARGE")
    assert finish(board, hours=1)["end"] == "heater"
    board.run(5)
    capture = fetch(board)
    assert capture.fault == "warming" and play(capture).cause_of("warming").check == "Warming"


def test_a_lights_finding_is_kept_too(light):
    board = light(sun=0)
    board.run(400)
    befall(board, "tap wire is off")
    board.run(60)
    capture = fetch(board)
    assert capture.fault == "sensor_voltage" and play(capture).cause_of("sensor_voltage")


def test_with_no_finding_it_is_the_latest_readings_in_which_no_check_speaks(any_board):
    insert(any_board, Cell())
    start(any_board, "DISCHARGE")
    any_board.run(30)
    assert any_board.send("CAPTURE").text.startswith("ERR no_capture")
    capture = fetch(any_board)
    assert not capture.fault and len(capture.rows) > 100 and play(capture).spoken == []


def test_it_never_holds_the_pin(make_board, tmp_path):
    board = make_board(one_slot("pico-rack") | {"settings": {"pin": 4711}})
    board.run(3)
    ok(board, "SET pin 8152")
    captures.write(tmp_path / "c.json", fetch(board))
    head = (tmp_path / "c.json").read_text().partition('"trace"')[0]
    assert "hot_c" in head and "4711" not in head and "8152" not in head


def test_a_reply_that_lacks_a_line_is_never_taken(board):
    class Lossy:
        def send(self, command):
            reply = board.send(command)
            del reply.lines[12:13]
            return reply

    board.run(5)
    with pytest.raises(Refusal, match="did not arrive whole"):
        fetch(Lossy(), 1)


def test_replay_draws_it_and_says_which_check_spoke_and_why(tmp_path):
    case = next(path for path in CASES if "load_stuck" in path.name)
    said = cellbench("replay", case, "--out", tmp_path / "c.png").stdout
    assert "StuckSwitchByHall found load_stuck" in said and "a switch that stays on" in said and "▇" in said
    assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads(cellbench("replay", case, "--json").stdout)["check"] == "StuckSwitchByHall"
    assert ".png or .svg" in cellbench("replay", case, "--out", tmp_path / "c.csv").stderr


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1,\n', '"version": 2,\n', "version 2"),
        ("\n]}", "", "damaged"),
        ('"divider"', '"x"', "not fit"),
    ],
)
def test_a_file_that_cannot_be_played_says_why(tmp_path, old, new, words):
    path = tmp_path / "c.json"
    path.write_text(CASES[0].read_text(encoding="utf-8").replace(old, new))
    assert words in cellbench("replay", path).stderr


def test_one_that_an_editor_has_sorted_plays_the_same(tmp_path):
    path, values = tmp_path / "c.json", json.loads(CASES[0].read_text(encoding="utf-8"))
    path.write_text(json.dumps(dict(reversed(values.items())), indent=2))
    assert cellbench("replay", path).stdout == cellbench("replay", CASES[0]).stdout != ""


def test_a_check_that_the_trace_is_too_coarse_for_is_named_all_the_same(board, tmp_path):
    insert(board, Cell(1100, soc=0.75, lfp=True))
    start(board, "TEST")
    assert finish(board, hours=1)["end"] == "lfp"
    board.run(5)
    captures.write(tmp_path / "c.json", fetch(board))
    assert "IronPhosphate found lfp by steep" in cellbench("replay", tmp_path / "c.json").stdout
