"""`cellbench flash`, against a folder under real MicroPython. The `update` benchmark runs mpremote."""

import pytest

from cellbench.device import controllers, profiles
from cellbench.errors import Refusal
from support.folder_board import FolderBoard, files_in, put


@pytest.fixture
def folder_board(tmp_path, monkeypatch):
    return FolderBoard(tmp_path, monkeypatch)


def test_an_install_that_was_cut_short_is_repeated_and_keeps_what_is_not_ours(folder_board, built, tmp_path):
    theirs = {"data/settings": b"kept", "lib/mine.py": b"kept"}
    put(tmp_path, theirs | {"main.py": b"blink", "lib/ina226.py": b"would hide ours"})
    folder_board.copies_left = 30
    with pytest.raises(Refusal):
        folder_board.flash()
    assert not (tmp_path / "main.py").exists()
    put(tmp_path, {"firmware/old/gone.mpy": b"", "lib/gone.mpy": b"", "firmware/lib.txt": b"lib/gone.mpy"})
    folder_board.flash()
    assert files_in(tmp_path) == files_in(built) | theirs | {"main.py.old": b"blink"}


@pytest.mark.long
@pytest.mark.parametrize(
    ("board", "machine", "version", "cause"),
    [
        ("pico-bench", "Raspberry Pi Pico with RP2040", (1, 22), "needs 1.25"),
        (
            "pico-bench",
            "Generic ESP32 module with ESP32",
            (1, 25),
            "an ESP32. Its bench is --board esp32-bench",
        ),
        ("esp32-solar", "Raspberry Pi Pico with RP2040", (1, 25), "Its light is --board pico-solar"),
        ("esp32-bench", "Raspberry Pi Pico2 with RP2350", (1, 28), "is a Pico 2"),
        ("esp32-bench", "Generic ESP32S3 module with Octal-SPIRAM with ESP32S3", (1, 28), "esp32-s3-bench"),
        ("esp32-solar", "LOLIN_C3_MINI with ESP32-C3FH4", (1, 28), "esp32-c3-bench"),
        ("esp32-s3-bench", "Generic ESP32 module with ESP32-D2WD", (1, 28), "is an ESP32\\."),
        ("esp32-bench", "Generic ESP32 module with SPIRAM with ESP32", (1, 28), "pin 17, .* extra RAM"),
        ("esp32-bench", "Generic ESP32S2 module with ESP32S2", (1, 28), "does not run on"),
        ("esp32-c3-bench", "ESP32C6 module with ESP32C6", (1, 28), "does not run on"),
        ("pico-bench", "ESP module with ESP8266", (1, 25), "does not run on"),
    ],
)
def test_what_cannot_work_is_refused_untouched_and_the_board_restarted(
    folder_board, board, machine, version, cause
):
    folder_board.machine, folder_board.version = machine, version
    with pytest.raises(Refusal, match=cause):
        folder_board.flash(board)
    assert not files_in(folder_board.folder) and folder_board.restarts == 1


@pytest.mark.parametrize("controller", controllers.CONTROLLERS.values(), ids=lambda each: each.name)
def test_each_controller_is_known_by_its_stock_name(controller):
    assert controllers.recognise(controller.machine) == controller


def test_a_pico_w_gets_bluetooth_and_keeps_its_radios_pins_free(folder_board):
    folder_board.machine = "Raspberry Pi Pico 2 W with RP2350"
    said = folder_board.flash("pico-solar")
    assert "Pico 2 W" in said and "Bluetooth LE, as cellbench" in said and "SELFTEST" in said
    assert "ble" in folder_board.profile() and "usb_sense" not in folder_board.profile()
    with pytest.raises(Refusal, match="led on pin 25"):
        controllers.fitted(
            profiles.load("pico-bench") | {"led": {"pin": 25}}, controllers.CONTROLLERS["pico-w"]
        )


@pytest.mark.parametrize(
    ("version", "radio_takes_kib", "why_off"),
    [((1, 28), 50, ""), ((1, 27), 50, "1.28"), ((1, 28), 300, "KiB of memory")],
)
def test_an_esp32_keeps_its_bluetooth_only_if_that_is_safe(folder_board, version, radio_takes_kib, why_off):
    folder_board.machine, folder_board.version = "Generic ESP32 module with ESP32", version
    folder_board.heap, folder_board.radio_takes_kib = "420K", radio_takes_kib
    said = folder_board.flash("esp32-bench")
    assert why_off in said and ("left off" in said) == bool(why_off) == ("ble" not in folder_board.profile())


def test_an_esp32_with_too_little_memory_is_refused(folder_board):
    folder_board.machine, folder_board.heap = "Generic ESP32 module with ESP32", "160K"
    with pytest.raises(
        Refusal, match=r"has 1[45]\d\. Use an ESP32-WROVER .*PSRAM.*\ncellbench build --frozen"
    ):
        folder_board.flash("esp32-solar")
    assert not files_in(folder_board.folder)


@pytest.mark.long
@pytest.mark.parametrize(
    ("board", "machine", "version", "warns"),
    [
        ("pico-solar", "Raspberry Pi Pico W with RP2040", (1, 25), True),
        ("pico-solar", "Raspberry Pi Pico W with RP2040", (1, 26), False),
        ("pico-solar", "Raspberry Pi Pico with RP2040", (1, 25), False),
        ("pico-bench", "Raspberry Pi Pico W with RP2040", (1, 25), False),
    ],
)
def test_a_light_that_would_hardly_sleep_is_warned_of(folder_board, board, machine, version, warns):
    folder_board.machine, folder_board.version = machine, version
    said = folder_board.flash(board)
    assert ("hardly sleeps" in said) == warns and "Installed" in said


def test_a_board_that_was_silent_in_the_middle_of_a_test_is_not_taken_for_idle(folder_board, tmp_path):
    running = {
        "firmware/app.mpy": b"",
        "main.py": b"old",
        "data/state": b'{"slots": [{"result": "1,7,test"}]}',
    }
    put(tmp_path, running)
    folder_board.said_idle = False
    with pytest.raises(Refusal, match="middle of a program"):
        folder_board.flash()
    assert files_in(tmp_path) == running and folder_board.restarts == 1
    assert "Installed" in folder_board.flash(force=True)
