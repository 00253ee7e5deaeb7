import argparse
import os
import statistics
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from campaign import play, sample, scenario
from campaign.shrink import kind_of, shrink
from cellbench.device import profiles

_FULL_RUNS = 1300  # every board, with every kind of trouble alone and every pair


def _report(failing, outcome):
    return "\n  ".join([f"make campaign SCENARIO='{failing.as_json()}'", *outcome.story])


def _one(seed, shrinks):
    drawn = scenario.from_seed(seed)
    outcome = play(drawn)
    if not (outcome.violations and shrinks):
        return outcome, outcome.violations and _report(drawn, outcome)
    kind = kind_of(outcome.violations[0])
    short = shrink(drawn, lambda each: kind in map(kind_of, play(each).violations))
    return outcome, _report(short, play(short))


def _covered(outcomes):
    """`outcomes` are by seed."""
    played = [scenario.PLAN[seed % len(scenario.PLAN)] for seed in outcomes]
    for board in profiles.names():
        kinds, done = scenario.kinds_on(board), {kinds for name, kinds in played if name == board}
        met = [run.met for (name, _), run in zip(played, outcomes.values(), strict=True) if name == board]
        yield (
            f"{board}: {len(met)} runs; {sum(len(each) == 1 for each in done)} of {len(kinds)} kinds alone, "
            f"{sum(len(each) == 2 for each in done)} of {len(kinds) * (len(kinds) - 1) // 2} pairs, "
            f"{len(set().union(*met))} of {sum(map(len, kinds.values()))} cases"
        )
    for title, is_solar in (("testers", False), ("lights", True)):
        runs = [
            (name, kinds, run.met)
            for (name, kinds), run in zip(played, outcomes.values(), strict=True)
            if ("solar" in name) == is_solar
        ]
        pairs, met = (
            {kinds for _, kinds, _ in runs if len(kinds) == 2},
            set().union(*(run[2] for run in runs)),
        )
        yield f"all {title}: {len(pairs)} pairs, {len(met)} cases"
    tally = sum((outcome.tally for outcome in outcomes.values()), Counter())
    yield ", ".join(f"{name}: {count:.0f}" for name, count in sorted(tally.items()))
    median_h = statistics.median(outcome.tally["hours"] for outcome in outcomes.values())
    yield f"the median run lasts {median_h * 60:.0f} min"


def main():
    parser = argparse.ArgumentParser(description="The fault campaign.")
    parser.add_argument("--runs", type=int, help="so many seeds in a row, in place of the usual sample")
    parser.add_argument("--seed", type=int, default=0, help="of the first run")
    parser.add_argument("--scenario", help="play this one instead, as a failing run printed it")
    parser.add_argument("--no-shrinking", action="store_true", help="print a failing run as it was drawn")
    options = parser.parse_args()
    if options.scenario:
        outcome = play(scenario.Scenario.from_json(options.scenario))
        print(*outcome.story, sep="\n")
        return bool(outcome.violations)
    count = options.runs or _FULL_RUNS * (os.environ.get("FULL") == "1")
    seeds = range(options.seed, options.seed + count) if count else sample.seeds(options.seed)
    outcomes, began_s = {}, time.monotonic()
    with ProcessPoolExecutor() as pool:
        runs = pool.map(_one, seeds, [not options.no_shrinking] * len(seeds))
        for seed, (outcomes[seed], report) in zip(seeds, runs, strict=True):
            if report:
                print(f"seed {seed}: {outcomes[seed].violations}\n  {report}", flush=True)
    failed = sum(bool(outcome.violations) for outcome in outcomes.values())
    print(*_covered(outcomes), sep="\n")
    print(f"{len(seeds)} runs in {(time.monotonic() - began_s) / 60:.1f} minutes, {failed} with a violation")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
