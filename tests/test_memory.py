"""Every board that `flash` accepts on a stock Pico has room for its hardest use.

This is the PC's MicroPython, in a heap to match. The `heap` benchmark has the last word, on the emulator.
"""

import ast
import json
from unittest import mock

import pytest

from cellbench.building import core, filesystem, flat, late_names, table_texts
from cellbench.building.mpy import Module, read_number
from cellbench.device import profiles
from cellbench.sim.models.cell import Cell
from firmware.link import commands
from firmware.storage import sealed
from firmware.tables.wording import WORDS
from support import memory, workload
from support.bench import insert, ok
from support.folder_board import put
from support.real import RealBoard

TIGHTEST = [("pico-rack", "pico"), ("pico-quad", "pico-w"), ("pico-solar-pcb", "pico-w")]
# A build fills a Pico's last pool of names. Here the bridge has taken some of that pool, and a build that
# overflowed it would pay for a whole further one, which no Pico does.
NAMES_ON_A_PC = 1070
OF_EVERY_BOARD = ("menu", "results", "screens", "setup", "number", "calibration")


def used_hard(tmp_path, name, controller, heap_kib):
    profile = memory.fitted(name, controller)
    with mock.patch.object(late_names, "_MOST_NAMES", NAMES_ON_A_PC):
        filesystem.build(profile, tmp_path)
    put(tmp_path, workload.used_flash(profiles.is_light(profile)))
    with RealBoard(tmp_path, heap_kib, controller=controller) as board:
        return memory.use_hard(stocked(board))


def compiled(tree, module):
    number = (tree / flat.INDEX).read_text().split().index(f"firmware/{module}.py")
    return tree / "firmware" / f"_{number}.mpy"


def stocked(board):
    if not profiles.is_light(board.profile):
        for slot in board.circuit.slots:
            slot.insert(Cell())
    board.run(4)
    return board


@pytest.mark.parametrize(
    ("name", "controller"),
    [pytest.param(*pair, marks=[pytest.mark.long] * (pair not in TIGHTEST)) for pair in memory.accepted()],
)
def test_a_full_journal_and_every_command_and_screen_during_a_test_find_room(tmp_path, name, controller):
    use = used_hard(tmp_path, name, controller, memory.heap_on_a_pc_kib(controller))
    assert use.failures == [] and use.commands > 55


@pytest.mark.long
def test_the_solar_circuit_board_has_room_for_a_listener(tmp_path_factory, tmp_path):
    path = tmp_path_factory.mktemp("own") / "my-light.json"
    path.write_text(json.dumps(profiles.load("pico-solar-pcb") | {"listener": {"address": 8}}))
    assert used_hard(tmp_path, str(path), "pico-w", memory.heap_on_a_pc_kib("pico-w")).failures == []


def test_a_rack_in_a_pico_ws_heap_does_not(tmp_path):
    """Which is why `flash` refuses it, and shows that the test above can fail."""
    assert ("pico-rack", "pico-w") not in memory.accepted()
    with pytest.raises(AssertionError, match=r"MicroPython has exited|ERR failed"):
        use = used_hard(tmp_path, "pico-rack", "pico", memory.heap_on_a_pc_kib("pico-w"))
        assert not use.failures, use.failures


@pytest.mark.parametrize(
    ("name", "screens"),
    [
        ("pico-bench", {*OF_EVERY_BOARD, "finder", "card", "tally"}),
        ("pico-rack", {*OF_EVERY_BOARD, "finder", "card", "tally", "overview"}),
        ("pico-solar-pcb", {*OF_EVERY_BOARD, "solar"}),
    ],
)
@pytest.mark.long
def test_the_hard_use_opens_every_screen_and_loads_only_what_the_build_foresaw(make_board, name, screens):
    board = make_board(name, oled=True)
    is_light = profiles.is_light(board.profile)
    board.flash.files.update(workload.used_flash(is_light))
    board.flash.folders |= {path.rpartition("/")[0] for path in board.flash.files if "/" in path}
    loaded = set()
    board.imports.load = loaded.add
    board.power_cycle()
    stocked(board)
    at_boot = set(loaded)
    loaded.clear()
    assert memory.use_hard(board).failures == []
    late = {module for module in loaded if module.startswith("firmware.")}
    assert {"firmware.display." + screen for screen in screens} <= late | at_boot
    assert late - at_boot <= set(filesystem._sources(core.LIGHT if is_light else core.TESTER).late_modules)  # noqa: SLF001


def test_a_build_never_has_to_open_one_late_module_while_it_loads_another():
    """The source can hide that: the build drops an import that only annotations need."""
    built = filesystem._sources(core.TESTER)  # noqa: SLF001
    by_number = {number: module for module, number in built.names.items()}
    at_the_top = {
        by_number.get(name)
        for path, text in built.by_path.items()
        if by_number.get(f"firmware.{path.stem}") in built.late_modules
        for statement in ast.parse(text).body
        if isinstance(statement, ast.ImportFrom)
        for name in (statement.module, *(f"{statement.module}.{each.name}" for each in statement.names))
    }
    assert at_the_top - {None} == {"firmware.bench.intake"}  # which `programs` loads just before


def test_a_board_learns_the_names_of_its_late_modules_as_it_boots(built):
    at_boot = (built / "firmware" / "_0.mpy").read_bytes()
    assert f"/m/{compiled(built, 'control/guide').name}\0".encode() in at_boot


@pytest.mark.parametrize(("name", "controller"), TIGHTEST)
@pytest.mark.long
def test_the_names_that_a_board_needs_fit_a_picos_last_small_pool(tmp_path, name, controller):
    with mock.patch.object(late_names, "_MOST_NAMES", 0):  # so that none is added to fill it
        filesystem.build(memory.fitted(name, controller), tmp_path)
    tables = [Module((tmp_path / "firmware" / path).read_bytes()) for path in ("core.mpy", "_0.mpy")]
    assert len({each for table in tables for each in table.names if not read_number(each, 0)[0] & 1}) < 1200


def test_a_file_is_left_whole_if_there_is_no_room_for_its_new_content(tmp_path):
    class TooLong(str):
        def encode(self):
            raise MemoryError

    (tmp_path / "settings").write_text("old")
    with pytest.raises(MemoryError):
        sealed.write(str(tmp_path / "settings"), "wb", TooLong("new"))
    assert (tmp_path / "settings").read_text() == "old"


@pytest.mark.parametrize(
    ("name", "own", "other"),
    [("pico-bench", b"SORT keeps", b"It is dark"), ("pico-solar", b"It is dark", b"SORT keeps")],
)
def test_a_build_has_only_its_own_kinds_settings_and_self_test(tmp_path, name, own, other):
    filesystem.build(profiles.load(name), tmp_path)
    table = compiled(tmp_path, "tables/settings").read_bytes()
    assert own in table and b"Too hot for anything" in table and other not in table
    switches = compiled(tmp_path, "selftest/switches").read_bytes()
    assert (b"It needs the sun" in switches) == ("solar" in name) != (b"CHRG and STDBY" in switches)


@pytest.mark.long
@pytest.mark.parametrize(("name", "controller"), [("pico-quad", "pico"), ("pico-solar-pcb", "pico-w")])
def test_a_board_whose_sentences_stay_on_its_flash_says_the_same(make_board, tmp_path, name, controller):
    profile = memory.fitted(name, controller)
    filesystem.build(profile, tmp_path)
    assert b"Charge until full" not in compiled(tmp_path, "link/commands").read_bytes()
    assert set(WORDS.values()) <= set((tmp_path / table_texts.PATH).read_text().splitlines())
    asked = [f"HELP {row[0]}" for row in commands.TABLE]
    asked += ["GET TABLE", "GET pin", "GET chemistry", "SET chemistry 2", "GITT 1"]
    simulated = stocked(make_board(profile, controller=controller))
    with RealBoard(tmp_path, controller=controller) as board:
        stocked(board)
        assert [board.send(line).lines for line in asked] == [simulated.send(line).lines for line in asked]


@pytest.mark.long
def test_without_those_sentences_a_refusal_still_gives_its_code(tmp_path):
    filesystem.build(profiles.load("pico-quad"), tmp_path)
    with RealBoard(tmp_path) as board:
        board.run(2)
        assert board.send("TEST 1").text == "ERR no_cell: " + WORDS["no_cell"]
        (tmp_path / table_texts.PATH).unlink()
        assert board.send("TEST 1").text == "ERR no_cell: no_cell"


def no_room(*_):
    raise MemoryError


@pytest.mark.parametrize("in_mid_reply", [False, True])
def test_a_reply_ends_even_if_there_is_no_room_to_say_what_failed(board, monkeypatch, in_mid_reply):
    modules = board.processor.importer.modules
    monkeypatch.setattr(modules["firmware.link.session"].Session, "_refusal", no_room)
    monkeypatch.setattr(modules["firmware.system.table_texts"], "text_of", no_room)
    reply = board.send("GET TABLE" if in_mid_reply else "GET hot_c")
    assert reply.lines[-1] == "ERR failed: no memory. Try again"
    assert ok(board, "STATUS")["state"] == "idle"
    board.usb.announcements.clear()


def test_a_capture_is_left_whole_if_there_is_no_room_for_the_next(board, monkeypatch):
    insert(board, Cell())
    before = ok(board, "CAPTURE NOW").lines
    with monkeypatch.context() as patch:
        patch.setattr(
            json,
            "dumps",
            lambda value, dumps=json.dumps: no_room() if "hot_c" in str(value) else dumps(value),
        )
        assert board.send("CAPTURE NOW").text.startswith("ERR failed")
    assert ok(board, "CAPTURE").lines == before
    board.usb.announcements.clear()
