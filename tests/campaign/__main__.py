import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from campaign import play

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="The fault campaign.")
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0, help="of the first run")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.runs)
    failed, tally = 0, Counter()
    with ProcessPoolExecutor() as pool:
        for seed, run in zip(seeds, pool.map(play, seeds, chunksize=4), strict=True):
            tally.update(run.tally)
            if run.violations:
                failed += 1
                print(
                    f"seed {seed}:",
                    *run.story,
                    *("VIOLATION " + v for v in run.violations),
                    sep="\n  ",
                    flush=True,
                )
    print(", ".join(f"{name}: {count:.0f}" for name, count in sorted(tally.items())))
    print(f"{options.runs} runs, {failed} with a violation")
    sys.exit(bool(failed))
