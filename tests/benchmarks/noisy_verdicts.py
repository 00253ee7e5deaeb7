"""The runs of `heaters` and `verdicts` again, with all the ordinary noise at once."""

from functools import partial

from benchmarks import heaters, on_all_cores, verdicts
from benchmarks.whole_tests import count, ends
from support.noisy import ORDINARY


def measure():
    truths = on_all_cores(partial(heaters.heater, noise=ORDINARY), heaters.HEATERS)
    hottest_c = max(truth.hottest_c for truth in truths)
    yield f"heaters: {count(truths, 'rejected')} of {len(truths)} rejected, at {hottest_c:.1f} C at most"
    yield f"  {ends(truths)}"
    truths = on_all_cores(
        partial(verdicts.faulty, noise=ORDINARY), range(3000, 3000 + len(verdicts.BENCH_FAULTS))
    )
    yield f"healthy, on faulty benches: {verdicts.graded(truths)}, {count(truths, 'rejected')} rejected"
    yield f"  no cell was taken under {min(truth.lowest_v for truth in truths):.2f} V"
