"""Lends out modules that are seldom needed, so that they take RAM only while in use.

Protection, counting and OFF never depend on this, since it reads the flash.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ROOMY_BYTES = 80_000
_kept = [1]
_recent: list = []


def fit_to(free_bytes: int) -> None:
    """With room to spare, the last few stay, and need not be read again."""
    _kept[0] = 3 if free_bytes > _ROOMY_BYTES else 1


def borrow(name: str) -> "Any":
    """The module `firmware.<name>`. It is freed once nothing refers to it, so it must keep no state."""
    for entry in _recent:
        if entry[0] == name:
            _recent.remove(entry)
            _recent.append(entry)
            return entry[1]
    while len(_recent) >= _kept[0]:
        _recent.pop(0)
    path = "firmware." + name
    if path in sys.modules:
        return sys.modules[path]
    __import__(path)
    module = sys.modules.pop(path)
    package, _, child = path.rpartition(".")
    delattr(sys.modules[package], child)
    _recent.append((name, module))
    return module
