"""For a board that is short of RAM: takes the line numbers out of the compiled core, which saves 8 KB.

Each function gets a number of its own in their place, and the core's index says on which line it begins. An
error then points to the first statement of its function. MicroPython's py/bc.h describes a function's head.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from pathlib import Path

from cellbench.building.mpy import Module, number, read_number

_HAS_CHILDREN = 4
_MORE = 0x80  # in each byte of a number, and in an entry of the line table that has two


def thin(path: Path, index: str) -> str:
    """Returns the new index: for each file, the functions before it, its path, and the lines of its own."""
    module, found = Module(path.read_bytes()), set[int]()
    at = module.first_function()

    def note(line: int) -> int:
        found.add(line)
        return 1

    _function(module.code, at, note)
    lines = sorted(found)
    module.code = module.code[:at] + _function(module.code, at, lambda line: bisect_left(lines, line) + 1)[0]
    path.write_bytes(module.packed())
    files = [(int(before), name) for before, name in map(str.split, index.splitlines())]
    ends = [before for before, _ in files[1:]] + [lines[-1]]
    index = ""
    for (before, name), end in zip(files, ends, strict=True):
        own = ",".join(str(line - before) for line in lines if before < line <= end)
        index += f"{bisect_right(lines, before)} {name}:{own}\n"
    return index


def _function(content: bytes, at: int, renumber: Callable[[int], int]) -> tuple[bytes, int]:
    """The function that begins there, with those inside it; and where it ends."""
    head, at = read_number(content, at)
    code, at = _thinned(content[at : at + (head >> 3)], renumber), at + (head >> 3)
    packed = number(len(code) << 3 | head & 7) + code
    if head & _HAS_CHILDREN:
        count, at = read_number(content, at)
        packed += number(count)
        for _ in range(count):
            child, at = _function(content, at, renumber)
            packed += child
    return packed, at


def _thinned(code: bytes, renumber: Callable[[int], int]) -> bytes:
    """Its head has a signature, two sizes, its name and those of its arguments, and then the line table."""
    sizes_at = read_number(code, 0)[1]
    info_at = read_number(code, sizes_at)[1]
    sizes = code[sizes_at:info_at]
    info_end = info_at + sum((byte >> 1 & 0x3F) << 6 * place for place, byte in enumerate(sizes))
    cells = sum((byte & 1) << place for place, byte in enumerate(sizes))
    at = info_at
    for _ in range(1 + _arguments(code[:sizes_at])):
        at = read_number(code, at)[1]
    names, line = code[info_at:at], 1
    while at < info_end and not code[at] & (
        0x0F if code[at] & _MORE else 0x1F
    ):  # it skips lines, and no code
        is_long = code[at] & _MORE
        line += (code[at] & 0x70) << 4 | code[at + 1] if is_long else code[at] >> 5
        at += 2 if is_long else 1
    skip = renumber(line) - 1
    assert skip < 2048, "one entry of the table must be enough"
    info = names + bytes([_MORE | skip >> 4 & 0x70, skip & 0xFF])
    return code[:sizes_at] + _sizes(len(info), cells) + info + code[info_end:]


def _arguments(signature: bytes) -> int:
    positional, by_keyword = signature[0] & 3, 0
    for place, byte in enumerate(signature[1:]):
        positional |= (byte & 4) << place
        by_keyword |= (byte >> 3 & 1) << place
    return positional + by_keyword


def _sizes(info: int, cells: int) -> bytes:
    byte, info, cells = (info & 0x3F) << 1 | cells & 1, info >> 6, cells >> 1
    return bytes([byte | _MORE]) + _sizes(info, cells) if info or cells else bytes([byte])
