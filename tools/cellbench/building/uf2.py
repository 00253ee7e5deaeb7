"""Joins a stock MicroPython for a Pico and a board's filesystem into one UF2 file."""

import re
import struct
import tempfile
from dataclasses import dataclass
from pathlib import Path

from cellbench.building import needs
from cellbench.building.filesystem import build
from cellbench.device.controllers import CONTROLLERS, ControllerBoard, fitted
from cellbench.device.profiles import Profile
from cellbench.errors import Refusal
from cellbench.files.textfile import size_checked

MARK = b"UF2\n"
# A block: two marks, flags, address, length, its number, their count, the chip's family, data, a last mark.
_BLOCK = struct.Struct("<8I476sI")
_MARKS = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
_HAS_FAMILY = 0x2000
_RP2040_FAMILIES, _RP2350_FAMILIES = (0xE48BFF56,), (0xE48BFF59, 0xE48BFF5A)  # the last is RISC-V
_PAGE, _SECTOR = 256, 4096
_FLASH = 0x10000000
_MAX_BYTES = 20_000_000
# Where each board's stock MicroPython keeps its files, and how many KiB they have.
_FILESYSTEMS = {
    "pico": (0x100A0000, 1408),
    "pico-w": (0x1012C000, 848),
    "pico-2": (0x10100000, 3072),
    "pico-2-w": (0x10180000, 2560),
}
_FROZEN_MARK = b"firmware/channel/bms.py\0"  # MicroPython lists the files that are frozen into it
_DOWNLOAD = "Download the .uf2 for your Pico from micropython.org/download."


@dataclass(frozen=True)
class Stock:
    board: ControllerBoard
    version: tuple[int, int]
    family: int
    pages: dict[int, bytes]  # by address
    other_blocks: bytes  # of another family: a Pico 2's file begins with one, for its erratum E10


def read_stock(path: Path) -> Stock:
    with size_checked(path, _MAX_BYTES).open("rb") as file:
        family, pages, other_blocks = _blocks(path, file.read(_MAX_BYTES))
    image = b"".join(pages[address] for address in sorted(pages))
    named = (CONTROLLERS[name] for name in _FILESYSTEMS)
    board = next((each for each in named if each.machine.encode() in image), None)
    version = re.search(rb"MicroPython v(\d+)\.(\d+)", image)
    if not board or not version or board.is_rp2350 != (family in _RP2350_FAMILIES):
        raise Refusal(f"{path} is not MicroPython for a Pico, Pico W, Pico 2 or Pico 2 W. {_DOWNLOAD}")
    if max(pages) >= _FILESYSTEMS[board.name][0]:
        raise Refusal(f"{path} holds a filesystem already, so it is not a stock MicroPython. {_DOWNLOAD}")
    if _FROZEN_MARK in image:
        raise Refusal(
            f"{path} has cellbench frozen in. Drag it onto the Pico as it is, and then run cellbench flash."
        )
    stock = Stock(board, (int(version[1]), int(version[2])), family, pages, other_blocks)
    needs.check_version(stock.version, str(path))
    return stock


def _blocks(path: Path, data: bytes) -> tuple[int, dict[int, bytes], bytes]:
    if not data.startswith(MARK):
        raise Refusal(f"{path} is not a UF2 file. {_DOWNLOAD}")
    damaged = Refusal(f"{path} is damaged, or was not downloaded whole. {_DOWNLOAD}")
    if len(data) % _BLOCK.size:
        raise damaged
    pages, families, counts, other_blocks = {}, set(), set(), b""
    for block in _BLOCK.iter_unpack(data):
        first, second, _, address, length, _, count, family, content, last = block
        if (first, second, last) != _MARKS:
            raise damaged
        if family not in _RP2040_FAMILIES + _RP2350_FAMILIES:
            other_blocks += _BLOCK.pack(*block)
        elif length != _PAGE or address % _PAGE or address < _FLASH:
            raise damaged
        else:
            pages[address] = content[:_PAGE]
            families.add(family)
            counts.add(count)
    if len(families) != 1:
        raise Refusal(f"{path} is for another chip than a Pico's. {_DOWNLOAD}")
    if counts != {len(pages)}:
        raise damaged
    return families.pop(), pages, other_blocks


def joined(profile: Profile, stock: Stock) -> bytes:
    start, kib = _FILESYSTEMS[stock.board.name]
    with tempfile.TemporaryDirectory() as scratch:
        build(fitted(profile, stock.board), Path(scratch))
        files = littlefs_image(Path(scratch), kib * 1024)
    pages = dict(stock.pages)
    # The boot loader may lose a sector that is partly filled, unless that is the file's last (erratum E14).
    for sector in {address - address % _SECTOR for address in pages}:
        for address in range(sector, sector + _SECTOR, _PAGE):
            pages.setdefault(address, b"\xff" * _PAGE)
    # The unused sectors go too: littlefs could take what an earlier filesystem left there for its own.
    pages |= {start + at: files[at : at + _PAGE] for at in range(0, len(files), _PAGE)}
    return stock.other_blocks + b"".join(
        _BLOCK.pack(
            *_MARKS[:2], _HAS_FAMILY, address, _PAGE, number, len(pages), stock.family, page, _MARKS[2]
        )
        for number, (address, page) in enumerate(sorted(pages.items()))
    )


def littlefs_image(tree: Path, size: int) -> bytes:
    """As MicroPython formats a Pico's flash."""
    try:
        from littlefs import LittleFS, UserContext
    except ImportError:
        raise Refusal(
            "--uf2 needs littlefs-python, which has no ready-made package for this Python. "
            "With a C compiler: pip install littlefs-python\n"
            "Or do without: drag MicroPython's own .uf2 onto the Pico, and then run cellbench flash."
        ) from None
    context = UserContext(size)
    filesystem = LittleFS(
        context=context,
        block_size=_SECTOR,
        block_count=size // _SECTOR,
        prog_size=_PAGE,
        disk_version=0x20000,
    )
    for path in sorted(tree.rglob("*")):
        name = path.relative_to(tree).as_posix()
        if path.is_dir():
            filesystem.mkdir(name)
        else:
            with filesystem.open(name, "wb") as file:
                file.write(path.read_bytes())
    filesystem.unmount()
    return bytes(context.buffer)
