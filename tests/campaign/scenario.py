"""What a run will meet, as plain data. The seeds go through every board, kind and pair of kinds."""

import json
from dataclasses import asdict, dataclass, replace
from itertools import combinations
from random import Random

from campaign import bench_cases, solar_cases
from campaign.run import PIN
from cellbench.device import profiles
from cellbench.sim.models.cell import Cell

_PROGRAMS = ("TEST",) * 9 + ("SORT",) * 4 + ("CHARGE", "DISCHARGE", "STORE", "IR", "QUICK")
_UNTIL_THE_END_S = 36_000


@dataclass(frozen=True)
class Job:
    """A cell and what is done with it. A pack has DAY, NIGHT or TEST."""

    program: str
    mah: int
    soc: float
    health: float = 1.0
    ohm: float = 0.045

    def cell(self, celsius):
        """Small, so that a test is short, but with the resistance and the heat capacity of an 18650."""
        return Cell(self.mah, self.health, self.soc, self.ohm * (self.mah / 2200) ** 0.5, temp_c=celsius)


@dataclass(frozen=True)
class Trouble:
    case: str
    slot: int  # from 0
    at_s: float  # after the programs have begun; 0 is before
    lasts_s: float


@dataclass(frozen=True)
class Scenario:
    board: str
    seed: int  # for the parts' errors, the noise, the room, and the size of each trouble
    settings: dict
    jobs: tuple  # one for each slot, or None
    troubles: tuple

    @property
    def is_solar(self):
        return "solar" in self.board

    def as_json(self):
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text):
        fields = json.loads(text)
        fields["jobs"] = tuple(job and Job(**job) for job in fields["jobs"])
        fields["troubles"] = tuple(Trouble(**trouble) for trouble in fields["troubles"])
        return cls(**fields)


def kinds_on(board):
    return (solar_cases if "solar" in board else bench_cases).KINDS


def _plan():
    plan = [
        (board, kinds)
        for board in profiles.names()
        for count in (0, 1, 2)
        for kinds in combinations(kinds_on(board), count)
    ]
    Random(0).shuffle(plan)  # so that a few seeds are a fair sample
    return plan


PLAN = _plan()


def from_seed(seed):
    return with_cases(PLAN[seed % len(PLAN)][0], cases_of(seed), seed)


def cases_of(seed):
    (board, kinds), random = PLAN[seed % len(PLAN)], Random(seed)
    return [random.choice(kinds_on(board)[kind]) for kind in kinds]


def with_cases(board, cases, seed):
    random = Random(f"scenario {seed}")
    settings, jobs, span_s = (_light if "solar" in board else _tester)(board, random)
    slot = random.randrange(len(jobs))
    least_mah = max((case.least_mah for case in cases), default=0)
    if least_mah:
        jobs = (*jobs[:slot], replace(jobs[slot], mah=least_mah, soc=0.9), *jobs[slot + 1 :])
    troubles = sorted((_trouble(case, slot, span_s, board, random) for case in cases), key=lambda t: t.at_s)
    return Scenario(board, seed, settings | {"pin": int(PIN)}, jobs, tuple(troubles))


def _trouble(case, slot, span_s, board, random):
    is_first = case.comes_first or random.random() < 0.15
    at_s = 0 if is_first else round(1 + span_s * random.random() ** 1.5, 1)
    is_brief = not case.stays and random.random() < 0.5
    longest_s = 2400 if "solar" in board else _UNTIL_THE_END_S
    return Trouble(case.name, slot, at_s, round(10 ** random.uniform(0, 2.8), 1) if is_brief else longest_s)


def _tester(board, random):
    count, mah = len(profiles.load(board)["slots"]), random.choice((120, 160, 200))
    settings = {"rest_min": 1, "rated_mah": mah, "cutoff_mv": random.choice((2800, 2800, 3000))}
    settings |= {
        "cv_max_min": 45,
        "keep_mah": mah * 3 // 4,
        "rise_max_c": random.choice((6, 10)),
        "charge_hot_c": random.choice((36, 40)),
    }
    if board == "pico-lab":  # its sink draws by the rating
        settings |= {"discharge_pct": 100, "rated_mah": mah * random.choice((1, 4, 4, 4))}
    if count > 1:
        settings |= {"max_charging": random.choice((4, 6))}

    def job():
        soc, health, ohm = random.uniform(0.1, 1), random.uniform(0.6, 1), random.uniform(0.03, 0.06)
        return Job(random.choice(_PROGRAMS), mah, round(soc, 2), round(health, 2), round(ohm, 3))

    return settings, tuple(job() for _ in range(count)), mah * 6


def _light(board, random):
    mah = 4000 if board.endswith("1s") else 1000
    low, high = random.choice(((30, 70), (0, 100)))
    settings = {"rated_mah": mah, "soc_min": low, "soc_max": high, "light_min": 1440}
    program, soc = (
        random.choice(("DAY", "DAY", "NIGHT", "NIGHT", "TEST")),
        random.choice((0.1, 0.5, 0.65, 0.9)),
    )
    return (
        settings,
        (Job(program, mah, 0.85 if program == "TEST" else soc),),
        4000 if program == "TEST" else 1200,
    )
