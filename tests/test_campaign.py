"""A few runs of the fault campaign, and proof that its judges notice a protection that is taken out."""

from dataclasses import replace
from itertools import combinations

import pytest

from campaign import bench_cases, excuses, play, sample, scenario, solar_cases
from campaign.scenario import Job, Scenario, Trouble
from campaign.shrink import shrink
from cellbench.device import profiles
from cellbench.sources import ROOT
from mutants import review
from mutants.changes import by_hand
from mutants.runner import put_in

WHOLE = 36_000


def on_a_bench(*troubles, program="TEST"):
    settings = {"rest_min": 1, "rated_mah": 120, "pin": 4711}
    return Scenario(
        "pico-bench", 3, settings, (Job(program, 120, 0.8),), tuple(Trouble(c, 0, *t) for c, *t in troubles)
    )


def on_a_light(*troubles):
    settings = {"rated_mah": 1000, "light_min": 1440, "pin": 4711}
    return Scenario(
        "pico-solar", 1, settings, (Job("DAY", 1000, 0.5),), tuple(Trouble(c, 0, *t) for c, *t in troubles)
    )


@pytest.mark.long
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 7, 11, 429, 658, 1044, 1057, 1546, 1579])
def test_a_run_has_no_violation(seed):
    outcome = play(scenario.from_seed(seed))
    assert outcome.violations == [] and outcome.met, outcome.story


@pytest.mark.long
@pytest.mark.parametrize("at_s", [422, 425.4])
def test_a_cell_that_falls_fast_near_empty_is_known_again_after_a_hang(at_s):
    """Its voltage must not fall further between two saves than the check after a reset allows for."""
    settings = {"rest_min": 1, "rated_mah": 160, "cutoff_mv": 2800, "cv_max_min": 45, "keep_mah": 120}
    settings |= {"rise_max_c": 6, "charge_hot_c": 36, "pin": 47114711}
    job, hang = Job("DISCHARGE", 160, 0.95, 0.72, 0.038), Trouble("the loop hangs", 0, at_s, 9.8)
    outcome = play(Scenario("esp32-bench", 905, settings, (job,), (hang,)))
    assert outcome.violations == [], outcome.story


def changed(file, old, new):
    return by_hand(f"{old} => {new}", file, old, new)


_FROZEN = on_a_bench(("thermometer frozen throughout", 0, WHOLE))


@pytest.mark.long
@pytest.mark.parametrize(
    ("mutant", "drawn", "violation"),
    [
        (review.HEATER_RULE, on_a_bench(("a heater", 0, 1), program="CHARGE"), "beyond rise_max_c"),
        (
            review.CHARGE_LIMITS,
            on_a_bench(("more than charge_max_min", 0, 1), ("OFF", 700, 1)),
            "beyond charge_max_min",
        ),
        (
            review.CHARGE_LIMITS,
            on_a_bench(("more than charge_max_mah", 0, 1), ("OFF", 1200, 1)),
            "beyond charge_max_mah",
        ),
        (review.BAR, on_a_bench(("a heater", 0, 1), program="CHARGE"), "a barred cell is charged"),
        (review.FROZEN_SENSOR, _FROZEN, "the thermometer was not named"),
        (review.REJECT_GRADE, on_a_bench(("a dead cell", 0, 1)), "a bad cell was not rejected"),
        (review.IDENTITY, on_a_bench(("another cell after a power cut", 20, 1)), "two cells in one result"),
        (review.CRASH_TRIP, on_a_bench(("a task dies as the cell overheats", 20, 1)), "beyond hot_c"),
        (review.SOLAR_SWITCHING, on_a_light(), "locked up"),
        (
            changed("channel/limits.py", '"charge_hot_c",     30,  100', "9999, 30, 100"),
            on_a_light(("too warm to charge", 20, 60)),
            "beyond charge_hot_c",
        ),
        (
            changed("bench/verdict.py", "divide(sheet.given_uah, 1000),", "divide(sheet.given_uah, 1060),"),
            on_a_bench(),
            "a wrong capacity",
        ),
        (changed("bench/verdict.py", "soh < GOOD_PERCENT", "soh < 170"), on_a_bench(), "a wrong grade"),
        (
            changed("bench/steps/resistance.py", "ma) - lead_mohm)", "ma) + lead_mohm)"),
            on_a_bench(program="IR"),
            "a wrong resistance",
        ),
        (
            changed("startup/recovery.py", "if not result or result.run in done:", "if True:"),
            on_a_bench(("a power cut", 20, 1)),
            "lost or doubled",
        ),
    ],
    ids=lambda value: getattr(value, "name", "").partition("=>")[0] or None,
)
def test_a_protection_that_is_taken_out_is_missed(monkeypatch, mutant, drawn, violation):
    put_in(mutant, monkeypatch.setattr)
    assert violation in play(drawn, stop_at_a_violation=True).violations[0]


def test_the_seeds_go_through_every_board_and_kind_alone_and_in_pairs():
    bench, solar = (len(cases.KINDS) for cases in (bench_cases, solar_cases))
    wanted = 7 * (1 + bench * (bench + 1) // 2) + 4 * (1 + solar * (solar + 1) // 2)
    assert len(set(scenario.PLAN)) == wanted <= 1300  # which `make campaign FULL=1` runs


@pytest.mark.parametrize("first", [0, 5000])
def test_the_usual_sample_leaves_out_no_board_kind_pair_or_case(first):
    seeds = sample.seeds(first)
    played = {scenario.PLAN[seed % len(scenario.PLAN)] for seed in seeds}
    assert min(seeds) >= first
    for board in profiles.names():
        met = {kind for name, kinds in played if name == board for kind in kinds}
        share = 1 if len(profiles.load(board)["slots"]) == 1 else 3
        assert (board, ()) in played and len(met) >= len(scenario.kinds_on(board)) // share
    for kinds in (bench_cases.KINDS, solar_cases.KINDS):
        theirs = [seed for seed in seeds if scenario.kinds_on(scenario.from_seed(seed).board) is kinds]
        together = {scenario.PLAN[seed % len(scenario.PLAN)][1] for seed in theirs}
        assert together >= {*combinations(kinds, 1), *combinations(kinds, 2)}
        met = {trouble.case for seed in theirs for trouble in scenario.from_seed(seed).troubles}
        assert met == {case.name for cases in kinds.values() for case in cases}


def test_a_failing_run_shrinks_to_what_matters_and_can_be_played_from_its_text():
    drawn = scenario.with_cases("pico-rack", [], 5)
    drawn = replace(drawn, troubles=(*drawn.troubles, Trouble("OFF", 2, 900, WHOLE)))
    short = shrink(drawn, lambda each: any(t.case == "OFF" and t.at_s > 50 for t in each.troubles))
    assert (
        short.troubles == (Trouble("OFF", 2, 56.2, 8.8),)
        and [bool(job) for job in short.jobs].count(True) == 1
    )
    assert len(drawn.jobs) == 8 and Scenario.from_json(short.as_json()) == short


def test_the_manual_lists_every_excuse():
    assert excuses.table() in (ROOT / "tests" / "campaign" / "README.md").read_text(encoding="utf-8")
