"""How much noise, hum and drift a whole test survives on `pico-bench`, and whether the self-test says so."""

from benchmarks import FULL, on_all_cores
from support import noisy

_SEEDS = range(20, 28 if FULL else 22)
# A sensor, the kind of disturbance, and its sizes in degrees, volts or amps.
_LADDERS = (
    ("temperature", "wander", (1.5, 2, 3.5)),
    ("temperature", "drift", (4, 8)),
    ("voltage", "hum", (0.04, 0.05, 0.07)),
    ("voltage", "wander", (0.01, 0.03)),
    ("voltage", "drift", (0.01, 0.02)),
    ("current", "wander", (0.08, 0.1, 0.18)),
    ("current", "hum", (0.12, 0.3)),
    ("current", "drift", (0.03, 0.1)),
)


def _survives(sources, seed):
    """Whether it ended within its stated error of the quiet test; and whether the self-test objected."""
    tried, quiet = noisy.tried(sources, seed), noisy.tried((), seed).result
    result = tried.result
    off_mah = abs(int(result.get("capacity_mah", 0)) - int(quiet["capacity_mah"]))
    return result["end"] == "done" and off_mah <= int(result["error_mah"]), "Too noisy" in tried.self_test


def _all_with(seed):
    return [_survives(((role, kind, size),), seed) for role, kind, sizes in _LADDERS for size in sizes]


def measure():
    names = [f"{role}, {kind} of {size}" for role, kind, sizes in _LADDERS for size in sizes]
    for name, found in zip(names, zip(*on_all_cores(_all_with, _SEEDS), strict=True), strict=True):
        survived, named = map(sum, zip(*found, strict=True))
        yield f"{name}: {survived} of {len(found)} survive; the self-test names it in {named}"
