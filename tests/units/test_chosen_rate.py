"""A charge whose current is chosen: the throttle's level, and an end that is the board's to find."""

from types import SimpleNamespace

import pytest

from firmware.bench.charger import Charger
from firmware.bench.worksheet import Worksheet
from firmware.channel.charge_rate import ChargeRate
from firmware.channel.settable_rate import SettableRate
from firmware.hal.sample import CHARGE, OPEN
from units.fakes import Channel
from units.testers import Charge


class Throttled(Channel):
    def __init__(self, wanted_ma=500, found_mv=3700, shunt_uohm=20_000):
        super().__init__(shunt_uohm)
        self.levels = []
        self.rate = SettableRate(self.slot, self.bms, self.sample, self.levels.append)
        self.rate.ask(wanted_ma)
        self.run(1, OPEN, mv=found_mv)

    def run(self, count, switch=CHARGE, switch_ms=5000, **reading):
        """The level after so many samples."""
        for _ in range(count):
            self.take(switch, dt_ms=100, **reading).switch_ms = switch_ms
            self.rate.update()
        return self.levels[-1]


@pytest.mark.parametrize(
    ("rated_mah", "percents", "shunt_uohm", "plan"),
    [
        (2200, (70, 0), 20_000, (1000, 0)),
        (2200, (70, 2), 20_000, (1000, 44)),
        (2200, (70, 2), 0, (1000, 100)),
        (1000, (50, 10), 20_000, (500, 100)),
        (1000, (70, 0), 20_000, (700, 91)),
        (100, (70, 0), 20_000, (100, 20)),
    ],
)
def test_the_current_and_the_end_that_it_plans(rated_mah, percents, shunt_uohm, plan):
    assert Throttled(shunt_uohm=shunt_uohm).rate.plan(rated_mah, percents) == plan
    assert ChargeRate(1000).plan(rated_mah, percents) == (1000, 0)


@pytest.mark.parametrize(
    ("wanted_ma", "found_mv", "before", "after"),
    [(500, 3000, 400, 715), (1000, 3700, 400, 400), (0, 3700, 0, 0), (500, 2999, 0, 0)],
)
def test_its_level_before_and_after_the_charger_comes_on(wanted_ma, found_mv, before, after):
    bench = Throttled(wanted_ma, found_mv)
    assert (bench.levels[-1], bench.run(9, ma=0, switch_ms=249)) == (before, after)


@pytest.mark.parametrize(
    ("wanted_ma", "reading", "count", "level"),
    [
        (500, {"ma": 600, "switch_ms": 250}, 1, 730),
        (500, {"ma": 504}, 1, 716),
        (500, {"ma": 503}, 1, 715),
        (500, {"ma": 400, "mv": 4099}, 2, 685),
        (500, {"ma": 400, "mv": 4100}, 2, 715),
        (500, {"ma": 600, "mv": 4200}, 1, 730),
        (500, {"ma": 1000}, 50, 845),
        (500, {"ma": 100}, 50, 585),
        (100, {"ma": 1000}, 50, 1000),
        (1000, {"ma": 1200}, 50, 400),
    ],
)
def test_it_is_trimmed_towards_what_was_asked_for(wanted_ma, reading, count, level):
    assert Throttled(wanted_ma).run(count, **reading) == level


def test_it_lets_go_while_nothing_flows_and_takes_hold_again_after_the_trickle():
    bench = Throttled()
    assert bench.run(1, ma=600) == 730 and bench.run(9, ma=10, mv=4200) == 730
    assert [bench.run(1, ma=9, mv=4200) for _ in range(3)] == [730, 730, 0]
    assert (bench.run(9, ma=0), bench.run(9, ma=200), bench.run(1, ma=201)) == (0, 0, 715)
    assert [bench.run(1, ma=None, mv=4200) for _ in range(3)] == [715, 715, 0]


@pytest.mark.parametrize(
    ("wanted_ma", "ma", "samples"), [(500, 1000, 22), (500, 576, 31), (500, 575, None), (1000, 1200, None)]
)
def test_a_charger_that_ignores_it_is_found_out(wanted_ma, ma, samples):
    bench = Throttled(wanted_ma)
    found = [number for number in range(1, 60) if bench.run(1, ma=ma) and bench.rate.is_ignored]
    assert found[:1] == [samples] * bool(samples)
    assert (bench.rate.is_too_strong_for(500), bench.rate.is_too_strong_for(900)) == (bool(samples), False)


def test_it_stays_found_out_until_the_charge_is_over():
    bench = Throttled()
    bench.run(30, ma=1000, switch_ms=20_000)
    bench.run(40, ma=300, mv=4200, switch_ms=20_000)
    bench.rate.ask(500)
    assert (bench.rate.is_ignored, bench.rate.steady_ma) == (True, 1000)
    bench.rate.ask(0)
    bench.run(5, ma=900, switch_ms=20_000)
    bench.rate.ask(500)
    assert bench.run(1, ma=500, switch_ms=20_000) == 715
    assert (bench.rate.is_ignored, bench.rate.steady_ma) == (False, 500)


@pytest.mark.parametrize("is_the_first", [True, False])
def test_the_current_that_it_reports_is_a_long_mean_after_ten_seconds(is_the_first):
    bench = Throttled()
    if not is_the_first:
        bench.rate.ask(0)
        bench.rate.ask(500)
    bench.run(3, ma=900, switch_ms=10_000)
    assert bench.rate.steady_ma == 0
    bench.run(200, ma=500, switch_ms=10_001)
    bench.run(1, ma=1140, switch_ms=10_001)
    assert bench.rate.steady_ma == 510


class Chosen(Charge):
    """Its rate is whatever the test says."""

    def __init__(self, plan=(1000, 44), percents=(), **options):
        super().__init__(shunt_uohm=20_000, **options)
        self.charger.stop()
        self.asked, self.planned = [], []
        self.charge_rate = SimpleNamespace(is_ignored=False, steady_ma=0, ask=self.asked.append)
        self.charge_rate.plan = lambda *wanted: self.planned.append(wanted) or plan
        self.charge_rate.is_too_strong_for = lambda mah: mah < 500
        self.charger = Charger(Worksheet(self, self.result, self.settings), *percents)
        self.charger.start()


@pytest.mark.parametrize(("plan", "asked"), [((700, 90), [700, 700, 0]), ((1000, 0), [0, 0, 0])])
def test_the_rate_is_asked_for_until_the_charge_stops_and_follows_a_new_rating(plan, asked):
    charge = Chosen(plan)
    charge.run(1)
    charge.settings["rated_mah"] = 1000
    charge.run(1)
    charge.charger.stop()
    assert (charge.asked, charge.planned) == (asked, [(2200, (70, 0)), (1000, (70, 0))])


@pytest.mark.parametrize(
    ("rate", "rated_mah", "rated_by", "said"),
    [
        ({}, 2200, "setting", (None, "")),
        ({"steady_ma": 1, "is_ignored": True}, 2200, "setting", (1, "full_rate")),
        ({"steady_ma": 700}, 2200, "setting", (700, "")),
        ({}, 499, "setting", (None, "too_strong")),
        ({}, 499, "given", (None, "")),
    ],
)
def test_the_result_says_what_was_out_of_the_ordinary(rate, rated_mah, rated_by, said):
    charge = Chosen(rated_mah=rated_mah)
    vars(charge.charge_rate).update(rate)
    charge.result.rated_by = rated_by
    charge.run(1)
    charge.charge_rate.steady_ma //= 2  # as when the charge starts again after an inquiry
    charge.run(1)
    assert (charge.result.charge_ma, charge.result.remarks) == said


@pytest.mark.parametrize(
    ("made", "reading", "end"),
    [
        ({}, {"ma": 43}, ("full", 2)),
        ({}, {"ma": 44}, ("full", 61)),
        ({}, {"ma": 129, "mv": 4150}, ("full", 61)),
        ({}, {"ma": 130}, None),
        ({}, {"ma": 129, "mv": 4149}, None),
        ({}, {"ma": 129, "is_settled": False}, None),
        ({"plan": (1000, 0)}, {"ma": 129}, None),
        ({"cv_max_min": 30}, {"ma": 129}, ("full", 30)),
        ({"charge_max_min": 20}, {"ma": 129}, ("full", 20)),
    ],
)
def test_past_the_usual_end_it_goes_on_for_an_hour_at_most_and_meets_no_limit(made, reading, end):
    assert Chosen(**made).minutes(100, **{"mv": 4200, "is_settled": True} | reading) == end


@pytest.mark.parametrize(
    ("end_ma", "rest_mv", "is_full"), [(600, 4120, True), (600, 4119, False), (44, 4149, False)]
)
def test_a_charge_that_ends_at_a_high_current_may_fall_back_further(end_ma, rest_mv, is_full):
    charge = Chosen((1000, end_ma))
    charge.contact.lowest_mohm = 100
    charge.run(1, mv=4200)
    charge.take(mv=rest_mv)
    assert charge.charger.end.rests_full() == is_full
