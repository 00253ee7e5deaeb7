"""The ESP32's boards on an emulated Pico, in the least heap that `flash` accepts with stock MicroPython."""

from benchmarks import heaps, needs, on_all_cores
from cellbench.building.needs import heap_kib
from cellbench.device import profiles


def _one(name):
    return heaps.as_an_esp32(needs("PICO_UF2"), name, heap_kib(profiles.load(name)))


def measure():
    needs("PICO_UF2")
    # The S3's and the C3's benches are the ESP32's, less a part or two.
    yield from on_all_cores(_one, ("esp32-solar", "esp32-bench"))
