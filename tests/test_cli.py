"""The `cellbench` command, as a user runs it."""

import json
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import bdf
import pytest
from hatchling.builders.wheel import WheelBuilder
from prompt_toolkit.application import create_app_session
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput

from cellbench.building import oled_driver
from cellbench.device import waiting
from cellbench.device.protocol import values
from cellbench.sim import live
from cellbench.sim.multimeter import shown_at
from cellbench.sim.shelf import Shelf
from cellbench.sim.terminal import Terminal, picture
from cellbench.sources import ROOT
from support.bench import run, wired
from support.cli import cellbench

COMMAND = [sys.executable, "-m", "cellbench"]


@pytest.mark.long
def test_the_demo_sorts_a_box_plans_a_pack_and_leaves_valid_traces(tmp_path):
    shown = cellbench("demo", "--out", tmp_path).stdout
    rows = [[cell.strip() for cell in line.split("│")[1:-1]] for line in shown.splitlines() if "│" in line]
    table = {row[0]: row[1:] for row in rows}
    verdicts = [table[name][0] for name in ("healthy", "worn", "heater", "dead")]
    assert verdicts == ["keep", "recycle", "REJECTED", "REJECTED"]
    assert "4S4P" in shown and "Worn, under" not in shown
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")
    for kind in ("healthy", "worn", "heater"):
        report = bdf.validate(tmp_path / f"{kind}.bdf.csv")
        assert report["ok"] and not report["extras"]
    counted = json.loads(cellbench("replay", tmp_path / "worn.bdf.csv", "--json").stdout)
    # The table's capacity also allows for what the charger left out.
    assert 1 <= int(table["worn"][1]) / counted["discharged_mah"] < 1.04


def test_a_build_is_compiled_and_can_be_repeated(tmp_path):
    cellbench("build", "--board", "pico-bench", "--out", tmp_path)
    (tmp_path / "firmware" / "stale.mpy").touch()
    assert cellbench("build", "--board", "pico-bench", "--out", tmp_path).exit_code == 0
    assert sorted(path.name for path in tmp_path.rglob("*.py")) == ["boot.py", "main.py"]
    assert (tmp_path / "lib" / "ssd1306.mpy").read_bytes().startswith(b"M\x06")
    assert not (tmp_path / "firmware" / "stale.mpy").exists()


def test_a_build_overwrites_nothing_of_the_users(tmp_path):
    (tmp_path / "main.py").write_text("mine")
    done = cellbench("build", "--board", "pico-bench", "--out", tmp_path)
    assert done.exit_code == 1 and "not from a build" in done.stderr
    assert (tmp_path / "main.py").read_text() == "mine"


def test_a_build_takes_the_users_own_profile(tmp_path):
    profile = wired(current=None) | {"name": "mine"}
    (tmp_path / "mine.json").write_text(json.dumps(profile), encoding="utf-8-sig")
    cellbench("build", "--board", tmp_path / "mine.json", "--out", tmp_path / "out")
    assert json.loads((tmp_path / "out" / "profile.json").read_text()) == profile


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "line 1: not valid JSON"),
        ("[]", "must be a JSON object"),
        ('{"version": 1, "version": 1}', "appears twice"),
        (json.dumps(wired(load=None)), "slot 1 lacks load"),
        (json.dumps(wired(temperature={"part": "lm35", "pin": 3})), "pin 3 has no usable ADC"),
        (json.dumps(wired(temperature={"part": "lm35", "pin": 26})), "pin 26 is used by both"),
        (json.dumps(wired() | {"colour": 1}), "unknown key: colour"),
    ],
)
def test_a_mistake_in_a_profile_is_named(tmp_path, text, cause):
    (tmp_path / "bad.json").write_text(text)
    assert cause in cellbench("build", "--board", tmp_path / "bad.json", "--out", tmp_path / "out").stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["build", "--board", "uno", "--out", "unused"], "no board 'uno'"),
        (["replay", "missing.csv"], "Cannot read missing.csv"),
        (["sim", "--speed", "nan"], "--speed must be"),
        (["sim", "--fault", "gremlins"], "no fault 'gremlins'"),
        (["sim", "--room", "nan"], "degrees Celsius"),
        (["send", "--port", "no-such-port", "INFO"], "Cannot open no-such-port"),
        (["send", "--port", "loop://", "OFF\nTEST"], "one line of plain ASCII"),
        (["demo", "--out", __file__], "Cannot use"),
    ],
)
def test_a_refusal_names_its_cause(arguments, cause):
    done = cellbench(*arguments)
    assert done.exit_code == 1 and cause in done.stderr


def test_sim_answers_piped_commands():
    done = subprocess.run([*COMMAND, "sim"], input="status\ntest", capture_output=True, text=True, timeout=60)
    assert done.returncode == 0
    assert "state=idle" in done.stdout and "OK slot=1 id=1 program=test" in done.stdout


def test_sim_offers_faults_and_a_room():
    assert "holder is dirty" in cellbench("sim", "--fault", "list").stdout.splitlines()
    command = [*COMMAND, "sim", "--fault", "Holder-is-dirty", "--room", "15", "--speed", "100"]
    done = subprocess.run(command, input="selftest", capture_output=True, text=True, timeout=60)
    assert "holder=FAIL" in done.stdout


def test_send_talks_to_a_listening_sim(cleanup):
    command = [*COMMAND, "sim", "--board", "pico-bench", "--listen", "0", "--speed", "100"]
    sim = cleanup.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    cleanup.callback(sim.kill)
    port = sim.stdout.readline().split()[-1]
    assert cellbench("send", "--port", port, "DISCHARGE").exit_code == 0
    assert "steps=2" in cellbench("send", "--port", port, "STATUS").stdout
    refused = cellbench("send", "--port", port, "TEST")
    assert refused.exit_code == 1 and refused.stdout.startswith("ERR busy")
    assert "Cannot listen" in cellbench("sim", "--listen", port.split(":")[-1]).stderr


def test_the_wheel_carries_all_that_a_board_needs(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    shutil.unpack_archive(wheel, tmp_path / "site", "zip")
    assert [path.name for path in (tmp_path / "site").iterdir() if "dist-info" not in path.name] == [
        "cellbench"
    ]
    done = subprocess.run([*COMMAND, "sim"], input=b"INFO", capture_output=True, cwd=tmp_path / "site")
    assert b"board=pico-bench" in done.stdout, done.stderr


@pytest.fixture
def served(cleanup):
    """The port of a simulated board, and the board."""
    running = live.Live(cleanup.enter_context(live.stocked_board("pico-bench")), 300)
    port = f"socket://{live.HOST}:{live.listen(running, 0)}"
    thread = threading.Thread(target=running.run)
    thread.start()
    cleanup.callback(thread.join)
    cleanup.callback(running.stop)
    return port, running.board


def test_capture_saves_a_file_that_replay_takes_and_writes_over_no_other(served, tmp_path):
    port, file = ["--port", served[0]], tmp_path / "fault.json"
    assert "no finding" in cellbench("capture", *port, "--out", file).stdout
    assert cellbench("capture", *port, "--out", file, "--now").exit_code == 0
    assert "No check speaks" in cellbench("replay", file).stdout
    file.write_text("my notes")
    assert "is something else" in cellbench("capture", *port, "--out", file).stderr


@pytest.mark.long
def test_a_backup_restores_settings_that_bound_each_other_and_the_calibration(served, tmp_path):
    port, file = ["--port", served[0]], tmp_path / "bench.txt"
    for command in ("SET under_mv 2400", "SET cutoff_mv 2500", "CAL LOAD 4.1", "CAL temp_offset_dc -12"):
        assert cellbench("send", *port, command).exit_code == 0
    before = cellbench("send", *port, "BACKUP").stdout
    assert "4 values" in cellbench("backup", file, *port).stdout
    for command in ("SET DEFAULTS", "SET rest_min 5", "CAL RESET"):
        cellbench("send", *port, command)
    file.write_text(file.read_text(), encoding="utf-16", newline="\r\n")
    assert cellbench("restore", file, *port).exit_code == 0
    assert cellbench("send", *port, "BACKUP").stdout == before
    for line, cause in (("SET cutoff_mv 9", "line 3: cutoff_mv must be"), ("TEST", "line 3: 'TEST' is not")):
        file.write_text(f"# cellbench backup version=1 board=pico-bench\nSET DEFAULTS\n{line}")
        assert cause in cellbench("restore", file, *port).stderr
        assert cellbench("send", *port, "BACKUP").stdout == before


@pytest.mark.parametrize(
    ("pairs", "words"),
    [
        ("end=done mohm=130", "Finished. Resistance: 130 milliohms."),
        ("end=done est_soh=82", "Finished. Health: about 82 %."),
        ("end=leaking leaking=1", "The cell loses charge by itself. Recycle it."),
        (
            "end=done capacity_mah=2100 capacity_by=discharge leaking=1",
            "2100 mAh. The cell loses charge by itself. Recycle it.",
        ),
    ],
)
def test_waiting_says_what_each_program_found(pairs, words):
    assert waiting._in_words(values("slot=1 id=7 " + pairs)) == "Slot 1, cell 7: " + words


@pytest.mark.long
def test_waiting_shows_the_time_left_and_says_that_a_rating_was_assumed(served, monkeypatch):
    monkeypatch.setattr("cellbench.cli.progress_line._QUIET_S", 0)
    port, board = ["--port", served[0]], served[1]
    board.slot.cell.rated_mah, board.slot.cell.new_ohm = 100, 0.007
    assert cellbench("send", *port, "SET rest_min 1").exit_code == 0
    done = cellbench("send", *port, "--wait", "TEST")
    assert re.match(r"1 running, about \d h \d\d left: 0%", done.stderr)
    assert re.search(
        r"Slot 1, cell 1: \d+ ± \d+ mAh, which is \d % of an assumed rating of 2200 mAh: poor", done.stdout
    )


def test_calibrate_asks_again_after_an_implausible_reading(served):
    typed = ["3785", f"{served[1].slot.volts:.3f}", "skip", "skip", "", "skip", "skip"]
    done = cellbench("calibrate", "--port", served[0], typed="\n".join(typed) + "\n")
    assert done.exit_code == 0 and "implausible" in done.stdout and "calibrated=0" in done.stdout
    assert "volt_gain 99" in cellbench("send", "--port", served[0], "BACKUP").stdout


def test_the_terminal_takes_keys_and_commands_and_shows_the_oled():
    with (
        create_pipe_input() as keys,
        create_app_session(keys, DummyOutput()),
        live.stocked_board("pico-bench", "none", (oled_driver.fetch().parent,)) as board,
    ):
        running = live.Live(board, 100)

        def stop_when_hot(line):
            if b"fault=hot" in line:
                keys.send_text("\x03")

        terminal = Terminal(running, True)
        running.sinks.append(stop_when_hot)
        keys.send_text("2+!set rest_min 7\r")
        terminal.run()
        assert board.slot.cell.health == pytest.approx(0.58) and running.speed == 1000
        assert b'"rest_min": 7' in board.flash.files["data/settings"]
        assert "█" in picture(board.circuit.oled, large=True)


@pytest.mark.timeout(30)
def test_in_the_terminal_digits_answer_the_guide_and_a_gesture_slows_it_down():
    with (
        create_pipe_input() as keys,
        create_app_session(keys, DummyOutput()),
        live.stocked_board("pico-bench") as board,
    ):
        running, cell = live.Live(board, 100), board.slot.cell

        def answer(data):
            board.usb.feed(data)
            if board.usb.replies:
                is_first = "step=1" in board.usb.replies.pop().text
                keys.send_text(shown_at(board.slot).split()[1] + "\r" if is_first else ",\x03")

        terminal = Terminal(running, False)
        board.usb.serial.listeners.append(answer)
        keys.send_text("cal guide\r")
        terminal.run()
        assert board.slot.cell is cell and b"volt_gain" in board.flash.files["data/calibration1"]
        assert (running.speed, running.speed_now()) == (100, 1)


@pytest.mark.parametrize(("kind", "leaks"), [("healthy", "0"), ("leaky", "1")])
def test_a_simulated_cell_can_wait_a_week_on_the_shelf(kind, leaks):
    with live.stocked_board("pico-bench", kind) as board:
        board.slot.cell.soc, shelf = 0.95, Shelf(board)
        board.run(15)
        assert run(board, "CHECK A1")["end"] == "first_check"
        shelf.take_from(board.slot)
        shelf.wait_a_week()
        shelf.put_back(board.slot)
        board.run(5)
        assert (
            board.send("CELL A1")["leak_check"] == "maybe_due" and run(board, "CHECK A1")["leaking"] == leaks
        )


@pytest.mark.long
def test_send_takes_sentences_and_every_other_command_asks_for_keys(served):
    port = ("--port", served[0])
    cellbench("send", *port, "WORDS")
    assert "OK Slot 1: cell" in cellbench("send", *port, "STATUS 1").output
    assert cellbench("send", *port, "STOP").output == "OK\n"
    cellbench("send", *port, "WORDS")
    assert cellbench("sync", *port, "--keep-simulated").exit_code == 0
    assert "state=idle" in cellbench("send", *port, "STATUS 1").output


def test_a_packs_settings_go_only_onto_a_board_for_that_pack(served, tmp_path):
    cellbench("pack", "laptop-cells", "--series", 3, "--parallel", 2, "--settings", tmp_path / "bms.txt")
    assert "chemistry" not in (tmp_path / "bms.txt").read_text()
    assert (
        "solar board with a 3S pack" in cellbench("restore", tmp_path / "bms.txt", "--port", served[0]).stderr
    )


def test_capture_spares_a_finding_that_was_saved_before(served, tmp_path):
    saved = next((Path(__file__).parent / "data" / "captures").glob("*load_stuck*")).read_bytes()
    (file := tmp_path / "fault.json").write_bytes(saved)
    assert "holds another finding" in cellbench("capture", "--port", served[0], "--out", file).stderr
    assert file.read_bytes() == saved
