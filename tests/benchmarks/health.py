"""The short tests: on laboratory data, in the simulator, and against PyBaMM."""

from pathlib import Path

from benchmarks import FULL, needs, on_all_cores
from cellbench.analysis import learn
from support import lab

CORE = ("B0005", "B0006", "B0018", "B0042", "B0043")
BOARDS = 20 if FULL else 6
HEALTHS = (1.0, 0.6) if FULL else (0.6,)
SLOW_TEST = ("TEST", "discharge_pct 20", "cutoff_mv 3000")


def _discharge(run):
    health, program, *settings = run
    return lab.discharge(program, health, *settings)


def measure():
    for name in ("pico-lab", "pico-bench"):
        found = on_all_cores(lab.resistance_error, [name] * BOARDS, range(BOARDS))
        errors = [abs(error) for error, _ in found]
        yield f"resistance, {name}: worst error {max(errors):.1%} of {len(errors)}"
    runs = [(health, *run) for health in HEALTHS for run in (("DIRECT",), SLOW_TEST)]
    found = on_all_cores(_discharge, runs)
    for health, direct, slow in zip(HEALTHS, found[::2], found[1::2], strict=True):
        yield (
            f"health {health:.0%}: direct {direct[0]} mAh in {direct[1]:.2f} "
            f"h; 0.2C {slow[0]} mAh in {slow[1]:.2f} h"
        )
    from support import physics

    for soc in (0.03, 0.05, 0.07):
        yield "Dap at {:.0%}: PyBaMM {:.3f}, firmware {:.3f}".format(soc, *physics.dap_by_both(soc))
    paths = [
        path for cell in CORE for path in (Path(needs("CELLBENCH_DATA")) / "nasa" / cell).glob("*discharge*")
    ]
    examples = learn.from_traces(paths, 2000, 2700)[0]
    for method in ("quick", "resistance"):
        found = learn.learn(method, examples)
        yield (
            f"NASA, {method}: {found.error_pct:.2f} points RMS, guessing "
            f"{found.guess_pct:.2f}, in range {found.covered:.0%}"
        )
