"""Each wire off and each neighbouring pair swapped, on every board, in the simulator: what SELFTEST says."""

from collections import Counter

from benchmarks import FULL, on_all_cores
from cellbench.device import profiles
from cellbench.sim import miswiring
from support import miswired

SOUND_BOARDS = 10 if FULL else 4


def _one(job):
    name, index, seed = job
    if index is None:
        return miswired.findings(name, None, seed)[1]
    return miswired.outcome(name, miswiring.likely(profiles.load(name))[index], seed)


def measure(first_seed=1000):
    total = Counter()
    for name in profiles.names():
        mistakes = miswiring.likely(profiles.load(name))
        first_seed += 1000
        jobs = [(name, index, first_seed + index) for index in range(len(mistakes))]
        outcomes = list(on_all_cores(_one, jobs))
        counts = Counter(outcome for outcome, _ in outcomes)
        total += counts
        sound = on_all_cores(_one, [(name, None, first_seed + 500 + n) for n in range(SOUND_BOARDS)])
        yield f"{name}: {len(mistakes)} mistakes, {dict(counts)}; false alarms: {[*filter(None, sound)]}"
        for mistake, (outcome, first) in zip(mistakes, outcomes, strict=True):
            if outcome != miswired.NAMED:
                yield f"  {outcome}: {mistake.name}" + (f" -> {first}" if first else "")
    yield f"all: {total.total()} mistakes, {dict(total)}"
