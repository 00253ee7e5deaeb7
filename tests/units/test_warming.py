"""A cell that warms on charge."""

import pytest

from firmware.bench.checks.warming import Warming
from firmware.hal.sample import CHARGE, OPEN
from units.fakes import BENCH, steady
from units.testers import Charge, started


@pytest.mark.parametrize(
    ("found_mv", "rise_max_c", "most_dc"), [(2500, 10, 100), (2499, 10, 50), (2499, 4, 40)]
)
@pytest.mark.parametrize("switch", [CHARGE, OPEN])
def test_warming_stops_it_and_sooner_in_a_trickle(found_mv, rise_max_c, most_dc, switch):
    charge = Charge(found_mv, rise_max_c=rise_max_c)
    reading = {"mv": 2600, "ma": 130, "switch": switch, "dt_ms": 100}
    assert not charge.run(1, dc=200, **reading) and not charge.run(5, dc=200 + most_dc, **reading)
    assert charge.run(5, dc=201 + most_dc, **reading) == ("warming", 2)
    assert (charge.charger.warming.rise_dc, charge.charger.warming.most_dc()) == (most_dc + 1, most_dc)


def test_a_cell_that_has_warmed_on_charge_before_may_rise_only_seven_tenths_as_far():
    charge = Charge()
    charge.holder.cell.warmed_on_charge = True
    charge.charger = started(charge)
    assert not charge.run(1, dc=200) and not charge.run(5, dc=270) and charge.run(5, dc=271)
    charge.holder.cell = None
    assert not started(charge).warming.followed_charge and not Warming(BENCH).followed_charge


def warmed(*levels_dc, warming=None):
    warming = warming or Warming(BENCH)
    for dc in levels_dc:
        warming.update(steady(dc=dc))
    return warming


def test_the_coolest_is_a_mean_so_that_one_cold_reading_is_no_warming():
    assert warmed(*[250] * 40, 90, 250).lowest_dc == 240
    warming = warmed(400, 600, 600)
    warming.start_from(700)
    assert warmed(650, warming=warming).lowest_dc == 650 and not warming.update(steady(dc=650))
    assert Warming(BENCH).rise_dc == 0


@pytest.mark.parametrize("missing", ["temp_dc", "clean_dc"])
def test_with_no_temperature_nothing_warms(missing):
    assert warmed(200).update(steady(dc=400, **{missing: None})) is None


@pytest.mark.parametrize(
    ("from_dc", "pauses", "hot_dc", "is_its_own"),
    [(360, 0, 419, True), (360, 0, 420, False), (361, 0, 400, False), (400, 1, 400, True)],
)
def test_heat_may_be_the_cells_own_if_it_crept_there(from_dc, pauses, hot_dc, is_its_own):
    warming = warmed(from_dc, *[400] * 200)
    warming.pauses += pauses
    assert warming.may_be_its_own(hot_dc) == is_its_own


@pytest.mark.parametrize(
    ("now_dc", "lowest_dc"), [(280, 200), (240, 200), (281, 10_000), (239, 10_000), (None, 10_000)]
)
def test_warming_outlasts_a_reset_if_the_cell_is_as_warm_as_it_was(now_dc, lowest_dc):
    before, after = Charge(), Charge()
    before.run(1, dc=200)
    before.run(1, dc=260)
    after.take(dc=now_dc)
    after.charger.restore(before.charger.save())
    assert after.charger.warming.lowest_dc == lowest_dc


def test_warming_is_confirmed_at_once():
    charge = Charge()
    assert not charge.run(1, dc=200) and not charge.supervisor.wants_a_sample
    assert not charge.run(1, dc=400) and charge.supervisor.wants_a_sample


@pytest.mark.parametrize(("noise_dc", "rise_dc"), [(0, 150), (5, 20)])
def test_the_rise_is_that_of_the_latest_reading_unless_the_sensor_is_noisy(noise_dc, rise_dc):
    warming = warmed(200)
    warming.update(steady(dc=350, clean_dc=220, noise_dc=noise_dc))
    assert (warming.rise_dc, warming.most_dc()) == (rise_dc, 100)
