"""The heap of an emulated Pico that has the firmware frozen in, and of an ESP32 likewise."""

from benchmarks import FULL, Missing, heaps, needs, side_by_side
from cellbench.building.needs import heap_kib
from cellbench.device import controllers, profiles
from support import emulated, memory


def _free(name):
    bench = emulated.booted(needs("PICO_FROZEN_UF2"), profiles.load(name), is_frozen=True)
    for number in range(1, len(bench.circuit.slots) + 1):
        assert bench.send(f"TEST {number}").ok
    return f"{name}: {int(bench.send('INFO')['free_bytes']) / 1024:.0f} KiB free, boot {bench.boot_s:.1f} s"


def _esp32(name):
    return heaps.as_an_esp32(needs("PICO_FROZEN_UF2"), name, heap_kib(profiles.load(name), True), True)


def _with_a_pico_ws_heap(name):
    """`flash` accepts a rack on a Pico W only if it is frozen."""
    profile = controllers.fitted(profiles.load(name), controllers.CONTROLLERS["pico-w"], True)
    kib = memory.HEAP_KIB["pico-w"]
    found = heaps.used_hard(needs("PICO_FROZEN_UF2"), profile, heaps.cut_to(kib), True)
    return f"{name} in a Pico W's {kib} KiB: {found}"


def measure():
    if why_not := emulated.why_not_frozen(needs("PICO_FROZEN_UF2")):
        raise Missing(why_not)
    jobs = [(_with_a_pico_ws_heap, "pico-rack")] if FULL else []
    jobs += [(_esp32, "esp32-solar"), (_esp32, "esp32-bench")]
    jobs += [(_free, name) for name in ("pico-bench", "pico-rack", "pico-solar")]
    yield from side_by_side(jobs)
