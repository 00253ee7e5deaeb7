"""The runs that `make campaign` plays unless it is told how many: few, but with nothing left out.

Every board has a run with no trouble, and one with each kind alone. Every pair of kinds comes once, and
every case at least once.
"""

from collections import Counter

from campaign.scenario import PLAN, cases_of
from cellbench.device import profiles

_ROUNDS = 40  # through the plan, among which to look for a case that has not come yet


def seeds(first=0):
    """All of them are `first` or later."""
    chosen, met = [], Counter()
    for place in _places():
        earliest = first + (place - first) % len(PLAN)
        is_solar = "solar" in PLAN[place][0]

        def cases(seed, is_solar=is_solar):
            return [(is_solar, case.name) for case in cases_of(seed)]

        candidates = range(earliest, earliest + _ROUNDS * len(PLAN), len(PLAN))
        chosen.append(min(candidates, key=lambda seed: sum(met[case] for case in cases(seed))))
        met.update(cases(chosen[-1]))
    return chosen


def _places():
    """In the plan. The pairs go to the boards with one slot, which are the quickest to simulate."""
    takes_pairs = {name: len(profiles.load(name)["slots"]) == 1 for name in profiles.names()}
    places = [place for place, (_, kinds) in enumerate(PLAN) if len(kinds) < 2]
    pairs = {}
    for place, (board, kinds) in enumerate(PLAN):
        if len(kinds) == 2 and takes_pairs[board]:
            pairs.setdefault(("solar" in board, kinds), place)  # the plan's order is shuffled
    return places + list(pairs.values())
