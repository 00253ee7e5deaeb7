"""The checks that follow a charge's course: a stall, too strong a charger, and the tail."""

import pytest

from firmware.bench.charge_tail import ChargeTail
from firmware.bench.checks.stalled_charge import StalledCharge
from firmware.bench.checks.strong_charger import StrongCharger
from firmware.bench.result import Result
from firmware.channel.charge_rate import ChargeRate
from firmware.hal.sample import FULL, OPEN
from units.testers import charging, spoke

MINUTE_S = 60


def stalls_after_min(reading, minutes=45):
    found = spoke(StalledCharge(), (reading(second / MINUTE_S) for second in range(minutes * MINUTE_S)))
    return found and round(found[2] / MINUTE_S)


@pytest.mark.parametrize(
    ("reading", "minutes"),
    [
        (lambda _: charging(3900), 20),
        (lambda _: charging(4200, 140), 20),
        (lambda _: charging(3900, None, smooth_ma=1000), 20),
        (lambda _: charging(4200, 139), None),  # too little to heat a cell
        (lambda _: charging(2900, 200), None),  # a trickle
        (lambda _: charging(4200, None, smooth_ma=1000), None),  # only the current could move
        (lambda _: charging(3900, switch=OPEN), None),
        (lambda at: charging(3900 + round(at * 0.3)), 20),
        (lambda at: charging(3900 + round(at * 0.5)), None),
        (lambda at: charging(4200, round(500 * 0.998**at)), 20),
        (lambda at: charging(4200, round(500 * 0.996**at)), None),
        (lambda at: charging(4000 if at < 5 else 3900 + round(3 * at)), None),  # after a better contact
        (lambda at: charging(4200, 300 if at < 5 else round(600 * 0.98**at)), None),
    ],
)
def test_a_charge_has_stalled_if_neither_its_voltage_rises_nor_its_current_falls(reading, minutes):
    assert stalls_after_min(reading) == minutes


@pytest.mark.parametrize(("switch_ms", "minutes"), [(9999, None), (10_000, 20)])
def test_the_first_ten_seconds_after_a_pause_are_not_judged(switch_ms, minutes):
    assert stalls_after_min(lambda _: charging(3900, switch_ms=switch_ms), 21) == minutes


@pytest.mark.parametrize(
    ("readings", "is_progress"),
    [
        ([{"ma": 949}], True),
        ([{"ma": 950}], False),
        ([{"ma": 939, "noise_ma": 80}], True),
        ([{"ma": 940, "noise_ma": 80}], False),
        ([{"mv": 3869}, {"mv": 3885}], True),  # their mean is 8 mV up from a setback
        ([{"mv": 3870}, {"mv": 3886}], False),
    ],
)
def test_what_is_progress_from_3900_mv_and_1_a(readings, is_progress):
    before, after = StalledCharge(), StalledCharge()
    before.update(charging(3900))
    after.restore(before.save())
    assert not spoke(after, [charging(**{"mv": 3900} | reading) for reading in readings])
    assert (after.ms == 0) == is_progress


def test_no_reset_puts_off_a_stall():
    before, after = StalledCharge(), StalledCharge()
    assert not spoke(before, [charging(3900)] * 900)
    after.restore(before.save())
    assert spoke(after, [charging(3900)] * 900) == ("stall", "stall", 301) and after.stalls == 1


@pytest.mark.parametrize(
    ("charger_ma", "ma", "rated_by", "found"),
    [
        (601, 0, "given", ("too_strong", "rating", 1)),
        (600, 681, "given", None),
        (600, 682, "given", ("too_strong", "current", 11)),
        (1000, 1000, "setting", None),
    ],
)
def test_a_charger_is_too_strong_by_the_cells_own_rating(charger_ma, ma, rated_by, found):
    result = Result()
    result.rated_by = rated_by
    assert (
        spoke(StrongCharger(ChargeRate(charger_ma), {"rated_mah": 500}, result), [charging(3800, ma)] * 30)
        == found
    )


def tail(to_ma, mv=4200):
    """Of a cell that takes 0.4 mAh for each mA by which its current falls."""
    seen = ChargeTail(130)
    for tenths in range(5000, to_ma * 10, -1):
        seen.add(charging(mv, tenths // 10), (5000 - tenths) * 40)
    return seen


def test_the_tail_foretells_what_a_charge_to_50_ma_would_add():
    mah, low_mv = tail(130).missing(0)
    assert mah == pytest.approx((130 - 50) * 0.4 * 1.25, abs=2) and low_mv == 0
    assert tail(130, 4170).missing(100)[1] == pytest.approx(30 - 8, abs=1)
    assert tail(220).missing(0) == []


@pytest.mark.parametrize("stopped", [{"ma": 0}, {"ma": 120, "charger": FULL}, {"switch_ms": 4999}])
def test_a_charger_that_has_stopped_or_just_started_is_no_part_of_the_tail(stopped):
    seen = tail(130)
    for _ in range(100):
        seen.add(charging(4200, **stopped), 200_000)
    assert seen.missing(0) == tail(130).missing(0)
