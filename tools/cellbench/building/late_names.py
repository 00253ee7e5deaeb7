"""Has a board learn, as it boots, every name in the modules that it will load later.

MicroPython keeps each name that it has ever loaded, in pools that double. Past 1,260 names the next pool
takes 7.7 KB in one piece. A heap that has been in use has no such piece, and from then on no command could
load. So the names are added to the table at the head of one .mpy file, which is read while the heap is whole.
MicroPython's docs/reference/mpyfiles.rst has the format.
"""

from collections.abc import Iterable
from pathlib import Path

_HEADER_BYTES = 4
_CARRIER = "firmware/startup/assembly.mpy"  # it is unloaded after the boot, and its table with it


def preload(tree: Path, late_modules: Iterable[str]) -> None:
    """`tree` holds a compiled build."""
    late: set[bytes] = set()
    for module in late_modules:
        path = module.replace(".", "/") + ".mpy"
        if (tree / path).is_file():  # or it is a package
            late.update(_Module((tree / path).read_bytes()).names, [_entry(path)])  # its `__file__`
    carrier = _Module((tree / _CARRIER).read_bytes())
    carrier.names += sorted(late.difference(carrier.names))
    (tree / _CARRIER).write_bytes(carrier.packed())


class _Module:
    """A .mpy file. Each of its `names` is an entry of its table, as that is stored."""

    def __init__(self, content: bytes) -> None:
        self._header = content[:_HEADER_BYTES]
        count, at = _read_number(content, _HEADER_BYTES)
        self._objects, at = _read_number(content, at)
        self.names: list[bytes] = []
        for _ in range(count):
            size, end = _read_number(content, at)
            is_built_in = size & 1  # such a name is only a number; any other has its text and a zero
            end += 0 if is_built_in else size // 2 + 1
            self.names.append(content[at:end])
            at = end
        self._code = content[at:]

    def packed(self) -> bytes:
        counts = _number(len(self.names)) + _number(self._objects)
        return self._header + counts + b"".join(self.names) + self._code


def _entry(name: str) -> bytes:
    return _number(len(name) * 2) + name.encode("ascii") + b"\0"


def _read_number(content: bytes, at: int) -> tuple[int, int]:
    """The number, and where it ends. It has seven bits a byte, and the eighth says that more follow."""
    number = 0
    while True:
        number = number << 7 | content[at] & 0x7F
        at += 1
        if not content[at - 1] & 0x80:
            return number, at


def _number(number: int) -> bytes:
    septets = [number & 0x7F]
    while number := number >> 7:
        septets.insert(0, number & 0x7F | 0x80)
    return bytes(septets)
