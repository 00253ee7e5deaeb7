"""Stock Picos with full journals, commands and screens during a test, on the emulator."""

from benchmarks import FULL, heaps, needs, on_all_cores
from cellbench.device import controllers, profiles
from cellbench.errors import Refusal

_IMAGES = {"pico": "PICO_UF2", "pico-w": "PICO_W_UF2"}  # a Pico 2 has twice the RAM, and no emulator
# Those with the least left. tests/test_memory.py takes every other board through the same.
_TIGHTEST = [("pico-rack", "pico"), ("pico-quad", "pico-w"), ("pico-solar-pcb", "pico-w")]


def _fitted(name, controller):
    return controllers.fitted(profiles.load(name), controllers.CONTROLLERS[controller])


def _accepted():
    for name in profiles.names():
        for controller in _IMAGES:
            try:
                _fitted(name, controller)
            except Refusal:
                continue
            yield name, controller


def _one(name, controller):
    return f"{name} on a {controller}: " + heaps.used_hard(
        needs(_IMAGES[controller]), _fitted(name, controller)
    )


def measure():
    for image in _IMAGES.values():
        needs(image)
    yield from on_all_cores(_one, *zip(*(_accepted() if FULL else _TIGHTEST), strict=True))
