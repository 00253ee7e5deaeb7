"""One file for a new Pico. The stock files here are made up; the emulator's tests boot real ones."""

import json
import struct
import sys

import pytest
from littlefs import LittleFS, UserContext

from support.cli import cellbench

RP2040, RP2350, ABSOLUTE = 0xE48BFF56, 0xE48BFF59, 0xE48BFF57


def block(address, page, number, count, family):
    head = struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0x2000, address, 256, number, count, family)
    return head + page.ljust(476, b"\0") + struct.pack("<I", 0x0AB16F30)


def stock(machine="Raspberry Pi Pico with RP2040", version="1.25.0", family=RP2040):
    image = bytes(4090) + f"MicroPython v{version} on 2025-04-15\0; {machine}\0".encode().ljust(518, b"\1")
    blocks = [
        block(0x10000000 + at, image[at : at + 256], at // 256, 18, family) for at in range(0, 4608, 256)
    ]
    return block(0x10FFFF00, b"\xef" * 256, 0, 2, ABSOLUTE) * (family == RP2350) + b"".join(blocks)


def build(tmp_path, content, board="pico-bench", out="out.uf2"):
    (tmp_path / "stock.uf2").write_bytes(content)
    return cellbench("build", "--board", board, "--uf2", tmp_path / "stock.uf2", "--out", tmp_path / out)


@pytest.mark.parametrize(
    ("machine", "family", "start", "kib"),
    [
        ("Raspberry Pi Pico with RP2040", RP2040, 0x100A0000, 1408),
        ("Raspberry Pi Pico W with RP2040", RP2040, 0x1012C000, 848),
        ("Raspberry Pi Pico2 with RP2350", RP2350, 0x10100000, 3072),
        ("Raspberry Pi Pico 2 W with RP2350", RP2350, 0x10180000, 2560),
    ],
)
def test_the_file_holds_the_stock_image_and_a_filesystem_where_that_looks_for_it(
    tmp_path, machine, family, start, kib
):
    content = stock(machine, family=family)
    done = build(tmp_path, content)
    assert done.exit_code == 0 and "REPLACES all" in done.output and "cellbench flash" in done.output
    made = (tmp_path / "out.uf2").read_bytes()
    if family == RP2350:
        assert made[:512] == content[:512]
        made, content = made[512:], content[512:]
    blocks = [struct.unpack("<8I256s", made[at : at + 288]) for at in range(0, len(made), 512)]
    assert [each[5:8] for each in blocks] == [(number, len(blocks), family) for number in range(len(blocks))]
    assert [each[3] for each in blocks] == [
        *range(0x10000000, 0x10002000, 256),
        *range(start, start + kib * 1024, 256),
    ]
    pages = [each[8] for each in blocks]
    assert (
        pages[:32]
        == [content[at + 32 : at + 288] for at in range(0, len(content), 512)] + [b"\xff" * 256] * 14
    )
    context = UserContext(kib * 1024)
    context.buffer[:] = b"".join(pages[32:])
    filesystem = LittleFS(context=context, block_size=4096, block_count=kib // 4, prog_size=256)
    with filesystem.open("profile.json") as file:
        assert ("ble" in json.load(file)) == (" W " in machine)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (b"", {}, "not a UF2"),
        (b"<!doctype html>", {}, "not a UF2"),
        (stock()[:-512], {}, "not downloaded whole"),
        (stock()[:-100], {}, "not downloaded whole"),
        (stock(family=0x1C5F21B0), {}, "another chip"),
        (stock("Adafruit Feather with RP2040"), {}, "not MicroPython for a Pico"),
        (stock("Raspberry Pi Pico with RP2040\0firmware/channel/bms.py"), {}, "has cellbench frozen in"),
        (stock(version="1.22.2"), {}, "needs 1.25"),
        (stock(), {"board": "esp32-bench"}, "wired for an ESP32"),
        (stock(), {"out": "folder"}, "such as pico-bench.uf2"),
        (stock(), {"out": "stock.uf2"}, "would be overwritten"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_file_is_refused_and_nothing_is_written(tmp_path, content, options, words):
    done = build(tmp_path, content, **options)
    assert done.exit_code == 1 and words in done.output
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [content]


def test_its_own_output_is_not_taken_for_a_stock_file(tmp_path):
    build(tmp_path, stock())
    assert "filesystem already" in build(tmp_path, (tmp_path / "out.uf2").read_bytes()).output


def test_without_littlefs_it_says_what_to_install_and_other_builds_work(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "littlefs", None)
    done = build(tmp_path, stock())
    assert done.exit_code == 1 and "pip install littlefs-python" in done.output
    assert not (tmp_path / "out.uf2").exists()
    assert cellbench("build", "--board", "pico-bench", "--out", tmp_path / "folder").exit_code == 0


@pytest.mark.parametrize(("version", "warns"), [("1.25.0", True), ("1.26.1", False)])
def test_a_light_that_would_hardly_sleep_is_warned_of(tmp_path, version, warns):
    done = build(tmp_path, stock("Raspberry Pi Pico W with RP2040", version), "pico-solar")
    assert done.exit_code == 0 and ("hardly sleeps" in done.output) == warns
