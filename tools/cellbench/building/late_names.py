"""Has a board learn, as it boots, every name in the modules that it will load later.

MicroPython keeps each name that it has ever loaded, in pools that double. Past 1,260 names the next pool
takes 7.7 KB in one piece. A heap that has been in use has no such piece, and from then on no command could
load. So the names are added to the table at the head of one .mpy file, which is read while the heap is whole.
"""

from collections.abc import Iterable
from pathlib import Path

from cellbench.building.mpy import Module, number, read_number

_CARRIER = "firmware/_0.mpy"  # the assembly, which is unloaded after the boot, and its table with it
_MOUNTED_AT = "/m/"  # by `system/module_files.py`
_CORE = "firmware/core.mpy"
_LONGEST_NAME = 255  # on a Pico
_MOST_NAMES = 1200  # of the 1,260. The boot and the libraries bring some of their own


def preload(tree: Path, late_modules: Iterable[str]) -> None:
    """`tree` holds a compiled build."""
    late: set[bytes] = set()
    for module in late_modules:
        path = module.replace(".", "/") + ".mpy"
        if (tree / path).is_file():  # or it is a package
            late.update(
                Module((tree / path).read_bytes()).names, [_entry(_MOUNTED_AT + Path(path).name)]
            )  # its `__file__`
    carrier = Module((tree / _CARRIER).read_bytes())
    carrier.names += sorted(late.difference(carrier.names))
    (tree / _CARRIER).write_bytes(carrier.packed())


def fill_the_pool(tree: Path) -> None:
    """After `preload`. The last pool is paid for, and a string takes half the RAM if it is a name in that.

    Words go first, since the tables that are loaded late have the same ones.
    """
    core, carrier = (Module((tree / path).read_bytes()) for path in (_CORE, _CARRIER))
    known = {name for name in core.names + carrier.names if not read_number(name, 0)[0] & 1}  # or built in
    texts = sorted(dict.fromkeys(core.texts()), key=lambda text: not text.replace(b"_", b"").isalnum())
    entries = [_entry(text.decode()) for text in texts if text.isascii() and len(text) < _LONGEST_NAME]
    core.names += [each for each in entries if each not in known][: max(0, _MOST_NAMES - len(known))]
    (tree / _CORE).write_bytes(core.packed())


def _entry(name: str) -> bytes:
    return number(len(name) * 2) + name.encode("ascii") + b"\0"
