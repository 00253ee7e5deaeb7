"""The runs that `make campaign` plays unless it is told how many: few, but with nothing left out.

Every board has a run with no trouble. Every kind comes alone on a third of the boards, and a board with one
slot meets them all. Every pair of kinds comes once, and every case at least once.
"""

from collections import Counter

from campaign.scenario import PLAN, cases_of, kinds_on
from cellbench.device import profiles

_ROUNDS = 40  # through the plan, among which to look for a case that has not come yet


def seeds(first=0):
    """All of them are `first` or later."""
    chosen, met, end = [], Counter(), first + _ROUNDS * len(PLAN)
    for place in _places():
        candidates = range(first + (place - first) % len(PLAN), end, len(PLAN))
        chosen.append(min(candidates, key=lambda seed: sum(met[case] for case in _cases(seed))))
        met.update(_cases(chosen[-1]))
    for seed in range(first, end):
        if not all(met[case] for case in _cases(seed)):
            chosen.append(seed)
            met.update(_cases(seed))
    return chosen


def _cases(seed):
    is_solar = "solar" in PLAN[seed % len(PLAN)][0]
    return [(is_solar, case.name) for case in cases_of(seed)]


def _places():
    """In the plan. Most go to the boards with one slot, which are the quickest to simulate."""
    boards = list(profiles.names())
    is_quick = {board: len(profiles.load(board)["slots"]) == 1 for board in boards}
    pairs = {}
    for place, (board, kinds) in enumerate(PLAN):
        if len(kinds) == 2 and is_quick[board]:
            pairs.setdefault(("solar" in board, kinds), place)  # the plan's order is shuffled
    met = {(PLAN[place][0], kind) for place in pairs.values() for kind in PLAN[place][1]}

    def comes_alone(board, kind):
        family = [each for each in boards if ("solar" in each) == ("solar" in board)]
        is_its_turn = (family.index(board) + list(kinds_on(board)).index(kind)) % 3 == 0
        return is_its_turn or is_quick[board] and (board, kind) not in met

    others = [
        place
        for place, (board, kinds) in enumerate(PLAN)
        if not kinds or len(kinds) == 1 and comes_alone(board, *kinds)
    ]
    return others + list(pairs.values())
