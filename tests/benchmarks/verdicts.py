"""Healthy cells, on simulated benches that are sound, not calibrated or faulty."""

from itertools import repeat

from benchmarks import FULL, on_all_cores
from benchmarks.whole_tests import SIZED, count, ends, whole_test
from cellbench.sim.faults import FAULTS

HEALTHY = range(100 if FULL else 0)  # beside the faulty benches that are tried again without their fault
UNCALIBRATED = range(1000, 1030 if FULL else 1004)
BENCHES_PER_FAULT = 2 if FULL else 1
NO_BENCH_FAULT = ("flash fails", "flash full", "phone stops reading", "OLED unplugged", "PC asleep")
NO_BENCH_FAULT += ("temperature sensor noisy", "voltage sensor hums", "current sensor noisy")
NO_BENCH_FAULT += ("temperature sensor loose",)  # these have benchmarks of their own
BENCH_FAULTS = [name for name in FAULTS if name not in NO_BENCH_FAULT] + [*SIZED] * BENCHES_PER_FAULT


def faulty(seed, noise=()):
    return whole_test(seed, fault=BENCH_FAULTS[seed // BENCHES_PER_FAULT % len(BENCH_FAULTS)], noise=noise)


def graded(truths):
    errors = [truth.error_percent for truth in truths if "soh" in truth.result]
    return f"{len(errors)} of {len(truths)} graded, {min(errors):+.1f} to {max(errors):+.1f} % off"


def measure():
    truths = on_all_cores(faulty, range(3000, 3000 + BENCHES_PER_FAULT * len(BENCH_FAULTS)))
    yield f"healthy, on faulty benches: {graded(truths)}, {count(truths, 'rejected')} rejected"
    yield f"  no cell was taken under {min(truth.lowest_v for truth in truths):.2f} V"

    calibrated = on_all_cores(whole_test, HEALTHY) + [t.without_fault for t in truths if t.without_fault]
    uncalibrated = on_all_cores(whole_test, UNCALIBRATED, repeat(False))
    for title, truths in (("calibrated", calibrated), ("uncalibrated", uncalibrated)):
        yield f"healthy, {title}: {graded(truths)}, {count(truths, 'rejected')} rejected"
        yield f"  {ends(truths)}"
