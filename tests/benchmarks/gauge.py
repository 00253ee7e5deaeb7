"""The fitted gauge on drive cycles, in points RMS. Its constants were chosen on some, and not on the rest."""

from functools import partial
from pathlib import Path

from benchmarks import FULL, needs, on_all_cores
from support import other_cells, panasonic

if FULL:
    _CYCLES = {"chosen on": ("us06", "hwfet"), "unseen": ("la92", "nn", "cycle1", "cycle2")}
    _KINDS = {"chosen on": ("Ecker2015", "Mohtat2020"), "unseen": ("OKane2022", "Ai2020", "ORegan2022")}
else:
    _CYCLES = {"unseen": ("la92", "nn", "cycle1", "cycle2")}
    _KINDS = {"unseen": ("OKane2022", "ORegan2022")}
_SEEDS = (1, 2) if FULL else (1,)  # of a simulated kind's drive cycles


def _spread(errors):
    return f"{len(errors)} cycles, mean {sum(errors) / len(errors):.1f}, worst {max(errors):.1f}"


def _laboratory(pulses_at_c):
    data = Path(needs("CELLBENCH_DATA"))
    fitted = panasonic.model(data, [f"{celsius}C" for celsius in pulses_at_c])
    for use, names in _CYCLES.items():
        for celsius in (25, 10, 0):
            paths = [path for name in names for path in data.glob(f"panasonic/{celsius}C_{name}.csv")]
            errors = on_all_cores(panasonic.rms, paths, [fitted] * len(paths))
            yield f"Panasonic, {use}, {celsius} C: {_spread(errors)}"


def _simulated(pulses_at_c):
    for use, kinds in _KINDS.items():
        found = on_all_cores(partial(other_cells.errors, pulses_at_c=pulses_at_c, seeds=_SEEDS), kinds)
        for celsius in found[0]:
            errors = [error for each in found for error in each[celsius]]
            yield f"{len(kinds)} simulated kinds, {use}, {celsius} C: {_spread(errors)}"


def _wrong_on_purpose():
    data = Path(needs("CELLBENCH_DATA"))
    fitted = panasonic.model(data, ["25C"])
    paths = [path for name in _CYCLES["unseen"] for path in sorted(data.glob(f"panasonic/*_{name}.csv"))]
    for times in (0.5, 1, 2):
        models = [panasonic.scaled(fitted, times)] * len(paths)
        true = on_all_cores(panasonic.errors_from_the_truth, paths, models)
        yield (
            f"{times} times the resistance: {_spread(on_all_cores(panasonic.rms, paths, models))}; "
            f"from the true charge {_spread([(each**2).mean() ** 0.5 for each in true])}, "
            f"and at most {max(abs(each[:5]).max() for each in true):.1f} in the first 5 s"
        )


def measure():
    yield from _wrong_on_purpose()
    for pulses_at_c in ((25, 10, 0), (25,)):
        yield f"fitted with pulse tests at {', '.join(map(str, pulses_at_c))} C"
        yield from ("  " + line for line in _laboratory(pulses_at_c))
        if FULL or len(pulses_at_c) == 1:  # the harder case
            yield from ("  " + line for line in _simulated(pulses_at_c))
