"""Stock MicroPython with full journals, commands and screens during a test, on the emulator."""

from benchmarks import FULL, heaps, needs, on_all_cores
from cellbench.building.needs import heap_kib
from cellbench.device import profiles
from support import memory

_IMAGES = {"pico": "PICO_UF2", "pico-w": "PICO_W_UF2"}
# Those with the least left. tests/test_memory.py takes every other board on a Pico through the same.
_TIGHTEST = [("pico-quad", "pico-w"), ("pico-solar-pcb", "pico-w"), ("esp32-bench", "esp32")]
# The S3's and the C3's benches are the ESP32's, less a part or two.
_ESP32S = [("esp32-solar", "esp32"), ("esp32-bench", "esp32")]


def _one(name, controller):
    if controller == "esp32":  # in the least heap that `flash` accepts
        return heaps.as_an_esp32(needs("PICO_UF2"), name, heap_kib(profiles.load(name)))
    found = heaps.used_hard(needs(_IMAGES[controller]), memory.fitted(name, controller))
    return f"{name} on a {controller}: {found}"


def measure():
    for image in _IMAGES.values():
        needs(image)
    yield from on_all_cores(_one, *zip(*(memory.accepted() + _ESP32S if FULL else _TIGHTEST), strict=True))
