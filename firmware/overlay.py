"""Lends out modules that are seldom needed, so that they take RAM only while in use.

Protection, counting and OFF never depend on this, since it reads the flash.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_KEPT = 3
_recent: list = []


def borrow(name: str) -> "Any":
    """The module `firmware.<name>`. It is freed once nothing refers to it, so it must keep no state."""
    for entry in _recent:
        if entry[0] == name:
            _recent.remove(entry)
            _recent.append(entry)
            return entry[1]
    del _recent[: 1 - _KEPT]
    path = "firmware." + name
    if path in sys.modules:
        return sys.modules[path]
    __import__(path)
    module = sys.modules.pop(path)
    package, _, child = path.rpartition(".")
    delattr(sys.modules[package], child)
    _recent.append((name, module))
    return module
