"""Stock Picos with full journals, commands and screens during a test, on the emulator."""

from benchmarks import FULL, heaps, needs, on_all_cores
from support import memory

_IMAGES = {"pico": "PICO_UF2", "pico-w": "PICO_W_UF2"}
# Those with the least left. tests/test_memory.py takes every other board through the same.
_TIGHTEST = [("pico-quad", "pico-w"), ("pico-solar-pcb", "pico-w")]


def _one(name, controller):
    found = heaps.used_hard(needs(_IMAGES[controller]), memory.fitted(name, controller))
    return f"{name} on a {controller}: {found}"


def measure():
    for image in _IMAGES.values():
        needs(image)
    yield from on_all_cores(_one, *zip(*(memory.accepted() if FULL else _TIGHTEST), strict=True))
