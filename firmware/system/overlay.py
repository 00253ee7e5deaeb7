"""Loads a module that is seldom needed, so that it takes RAM only while it is in use.

    async with overlay:
        from firmware.link import history

The block holds one import and nothing else. The module is freed once nothing refers to it, so it must keep
no state. At its top it imports only what is loaded anyway, since there is time for one module in a turn.
Protection, counting, saving and OFF never depend on this, since it reads the flash.
"""

import sys

from firmware.system.turns import turns

_WORKING_BYTES = 55_000  # what runs, a screen and a few commands can need at once
_MODULE_BYTES = 8000  # the largest that is loaded late
_MOST_KEPT = 3  # enough for one command


class Overlay:
    def __init__(self) -> None:
        self._most = 0
        self._kept: list[str] = []
        self._before: list[str] = []

    def fit_to(self, free_bytes: int) -> None:
        """With room to spare, the last few modules stay, and need not be read again."""
        self._most = max(0, min((free_bytes - _WORKING_BYTES) // _MODULE_BYTES, _MOST_KEPT))

    async def __aenter__(self) -> None:
        # MicroPython never moves an object: only collecting first keeps a small heap in large pieces.
        await turns.take(tidy=not self._most)
        self._before = list(sys.modules)

    async def __aexit__(self, *_: object) -> None:
        before, self._before = self._before, []
        if len(sys.modules) == len(before):
            return
        for name in sys.modules:
            if name not in before and not hasattr(sys.modules[name], "__path__"):  # a package stays
                self._kept.append(name)
        while len(self._kept) > self._most:
            unload(self._kept.pop(0))
        await turns.take()  # for whatever is done with the module


def unload(name: str) -> None:
    del sys.modules[name]
    package, _, child = name.rpartition(".")
    if package:
        delattr(sys.modules[package], child)


overlay = Overlay()
