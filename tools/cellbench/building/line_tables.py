"""For a board that is short of RAM: keeps only the first line of each function in a compiled module.

The lines of all the other statements take some 6 KB. Without them an error points to the start of the
function in which it was raised. MicroPython's py/bc.h describes the head of a function.
"""

from pathlib import Path

from cellbench.building.mpy import Module, number, read_number

_HAS_CHILDREN = 4
_MORE = 0x80  # in each byte of a number, and in an entry of the line table that has two


def thin(path: Path) -> None:
    module = Module(path.read_bytes())
    at = module.first_function()
    module.code = module.code[:at] + _function(module.code, at)[0]
    path.write_bytes(module.packed())


def _function(content: bytes, at: int) -> tuple[bytes, int]:
    """The function that begins there, with those inside it; and where it ends."""
    head, at = read_number(content, at)
    code, at = _thinned(content[at : at + (head >> 3)]), at + (head >> 3)
    packed = number(len(code) << 3 | head & 7) + code
    if head & _HAS_CHILDREN:
        count, at = read_number(content, at)
        packed += number(count)
        for _ in range(count):
            child, at = _function(content, at)
            packed += child
    return packed, at


def _thinned(code: bytes) -> bytes:
    """Its head has a signature, two sizes, its name and those of its arguments, and then the line table."""
    sizes_at = read_number(code, 0)[1]
    info_at = read_number(code, sizes_at)[1]
    sizes = code[sizes_at:info_at]
    info_end = info_at + sum((byte >> 1 & 0x3F) << 6 * place for place, byte in enumerate(sizes))
    cells = sum((byte & 1) << place for place, byte in enumerate(sizes))
    at = info_at
    for _ in range(1 + _arguments(code[:sizes_at])):
        at = read_number(code, at)[1]
    while at < info_end and not code[at] & (
        0x0F if code[at] & _MORE else 0x1F
    ):  # it skips lines, and no code
        at += 2 if code[at] & _MORE else 1
    return code[:sizes_at] + _sizes(at - info_at, cells) + code[info_at:at] + code[info_end:]


def _arguments(signature: bytes) -> int:
    positional, by_keyword = signature[0] & 3, 0
    for place, byte in enumerate(signature[1:]):
        positional |= (byte & 4) << place
        by_keyword |= (byte >> 3 & 1) << place
    return positional + by_keyword


def _sizes(info: int, cells: int) -> bytes:
    byte, info, cells = (info & 0x3F) << 1 | cells & 1, info >> 6, cells >> 1
    return bytes([byte | _MORE]) + _sizes(info, cells) if info or cells else bytes([byte])
