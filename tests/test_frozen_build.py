"""`cellbench build --frozen`, and `flash` on a board that has it. The emulator's tests boot a real image."""

import shutil

import pytest

from cellbench.building import frozen
from cellbench.building.filesystem import START_UP
from cellbench.errors import Refusal
from cellbench.sources import ROOT
from support.bench import insert, quick_settings, run, tiny
from support.cli import cellbench
from support.folder_board import FolderBoard, files_in, put
from support.real import RealBoard

ESP32, PICO_W = "Generic ESP32 module with ESP32", "Raspberry Pi Pico W with RP2040"


def build(out, *options, board="esp32-bench"):
    return cellbench("build", "--frozen", "--board", board, "--out", out, *options)


@pytest.fixture
def source(tmp_path):
    assert build(tmp_path / "source").exit_code == 0
    return tmp_path / "source"


@pytest.fixture
def frozen_board(source, tmp_path, monkeypatch):
    (tmp_path / "flash").mkdir()
    board = FolderBoard(tmp_path / "flash", monkeypatch)
    board.frozen = source
    return board


def test_the_manifest_freezes_every_file_and_those_are_the_source_as_written(source):
    named = set()
    exec(
        (source / "manifest.py").read_text(),
        {
            "freeze": lambda _: None,
            "include": lambda _: None,
            "package": lambda name: named.update((source / name).rglob("*.py")),
            "module": lambda name, base_path: named.add(source / base_path / name),
        },
    )
    assert named == set(source.rglob("*.*")) - {source / "manifest.py", source / "cellbench-files.txt"}
    assert source / "lib" / "ssd1306.py" in named
    for path in (*ROOT.glob("firmware/**/*.py"), *ROOT.glob("lib/*.py")):
        assert (source / path.relative_to(ROOT)).read_text("utf-8") == path.read_text("utf-8")


@pytest.mark.long
def test_that_source_runs_a_test_under_real_micropython(source, built):
    for name in START_UP:
        shutil.copyfile(built / name, source / name)
    with RealBoard(source, heap_kib=2000) as board:  # which also has to compile it
        board.run(1)
        insert(board, tiny())
        quick_settings(board)
        assert run(board, "TEST")["end"] == "done"


@pytest.mark.parametrize(
    ("board", "controller", "make", "version"),
    [
        ("esp32-solar", "esp32", "ports/esp32 BOARD=ESP32_GENERIC", "1.28"),
        ("esp32-c3-bench", "esp32-c3", "ports/esp32 BOARD=ESP32_GENERIC_C3", "1.28"),
        ("pico-rack", "pico-w", "ports/rp2 BOARD=RPI_PICO_W", "1.26"),
    ],
)
def test_it_prints_the_steps_for_that_controller(tmp_path, board, controller, make, version):
    said = build(tmp_path, "--controller", controller, board=board).output
    assert f"{make} BUILD=build-cellbench-{controller} FROZEN_MANIFEST={tmp_path}/manifest.py" in said
    assert f"MicroPython {version} or later" in said and f"cellbench flash --board {board}" in said


def test_a_path_that_make_cannot_take_is_not_given_to_it(tmp_path):
    said = build(tmp_path / "my cells").output
    assert "to a path with no spaces" in said and "FROZEN_MANIFEST=ITS_NEW_PATH/manifest.py" in said


def test_it_replaces_an_earlier_one_even_if_that_was_cut_short(source, monkeypatch):
    before, sources = files_in(source), frozen._sources()
    with monkeypatch.context() as older:
        older.setattr(frozen, "_sources", lambda: sources | {"firmware/gone.py": "OLD = 1"})
        assert build(source).exit_code == 0
    (source / "manifest.py").write_text("")
    (source / "firmware" / "app.py").unlink()
    litter = {".DS_Store": b"x", "firmware/__pycache__/app.pyc": b"x"}
    put(source, litter)
    assert build(source).exit_code == 0 and (source / ".DS_Store").exists()
    assert files_in(source) | litter == before | litter


@pytest.mark.parametrize("name", ["lib/mine.py", "firmware/mine.py", "firmware/app.py", "manifest.py"])
def test_it_replaces_nothing_that_the_user_wrote(source, name):
    (source / name).write_text("mine")
    before, done = files_in(source), build(source)
    assert done.exit_code == 1 and name in done.output and files_in(source) == before


def test_it_is_not_taken_for_a_uf2_file(tmp_path):
    assert "--frozen makes a folder" in build(tmp_path / "mine.uf2").output and not files_in(tmp_path)


def test_flash_leaves_only_the_start_up_files_and_what_is_not_ours(frozen_board, built):
    theirs = {"data/settings": b"kept", "data/results/0": b"kept", "lib/mine.py": b"kept"}
    put(frozen_board.folder, files_in(built) | theirs)
    said = frozen_board.flash()
    assert f"cellbench {frozen.version()} frozen in" in said and "NOT updated" not in said
    assert files_in(frozen_board.folder) == {name: (built / name).read_bytes() for name in START_UP} | theirs


def test_flash_says_so_if_the_frozen_source_is_another(frozen_board, source):
    (source / "firmware" / "stamp.py").write_text('CHECKSUM = "0ld"')
    said = frozen_board.flash()
    assert "NOT updated" in said and "+0ld frozen in" in said and frozen.version() in said


def test_files_on_the_flash_are_not_taken_for_a_frozen_firmware(frozen_board, source, built):
    put(frozen_board.folder, {name: text for name, text in files_in(source).items() if "firmware/" in name})
    frozen_board.frozen = ".frozen"
    assert "frozen" not in frozen_board.flash() and files_in(frozen_board.folder) == files_in(built)


@pytest.mark.long
@pytest.mark.parametrize(("board", "machine"), [("esp32-solar", ESP32), ("pico-rack", PICO_W)])
def test_the_cure_that_a_refusal_names_is_accepted(frozen_board, source, board, machine):
    frozen_board.machine, frozen_board.heap, frozen_board.frozen = machine, "160K", ".frozen"
    with pytest.raises(Refusal, match=f"cellbench build --frozen --board {board} --controller"):
        frozen_board.flash(board)
    frozen_board.frozen = source
    assert "Installed" in frozen_board.flash(board)


def test_a_frozen_board_with_too_little_memory_is_not_told_to_freeze(frozen_board):
    frozen_board.machine, frozen_board.heap = ESP32, "96K"
    with pytest.raises(Refusal, match=r"PSRAM.*in its name\.$"):
        frozen_board.flash("esp32-solar")


def test_a_chip_that_takes_no_psram_is_not_told_to_get_it(frozen_board):
    frozen_board.machine, frozen_board.heap = "ESP32C3 module with ESP32C3", "96K"
    with pytest.raises(Refusal, match="Use a controller with more memory"):
        frozen_board.flash("esp32-c3-bench")
