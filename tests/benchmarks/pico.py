"""The built firmware on an emulated Pico."""

import tempfile
from pathlib import Path

from benchmarks import needs
from cellbench import profiles
from cellbench.build import build
from support.emulated import STEPS, EmulatedBench


def measure():
    uf2 = needs("PICO_UF2")
    with tempfile.TemporaryDirectory() as tree:
        build(profiles.load("pico-bench"), Path(tree))
        bench = EmulatedBench(uf2, tree)
    bench.start("DISCHARGE")
    yield f"discharging: CPU busy {bench.busy_share(4):.1%}, {bench.send('INFO')['free_bytes']} bytes free"
    bench.send("OFF")
    for name, (command, pin, volts, _) in STEPS.items():
        yield f"{name}: open in {bench.reaction_s(command, pin, volts)[0] * 1000:.0f} ms"
