"""The checks that follow a charge's course: a stall, LiFePO4, too strong a charger, and the tail."""

import pytest

from firmware.bench.charge_tail import ChargeTail
from firmware.bench.checks.iron_phosphate import IronPhosphate
from firmware.bench.checks.stalled_charge import StalledCharge
from firmware.bench.checks.strong_charger import StrongCharger
from firmware.bench.result import Result
from firmware.hal.sample import CHARGE, FULL, OPEN
from units.fakes import steady

MINUTE_S = 60


def charging(mv, ma=1000, **others):
    return steady(
        mv, ma, **{"switch": CHARGE, "switch_ms": 60_000, "dt_ms": 1000, "is_settled": True} | others
    )


def spoke(check, samples):
    """What the check first found, and at which of the samples."""
    for number, sample in enumerate(samples, 1):
        if finding := check.update(sample):
            return finding.fault, finding.shown_by, number
    return None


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


def test_no_reset_puts_off_a_stall():
    before, after = StalledCharge(), StalledCharge()
    assert not spoke(before, [charging(3900)] * 900)
    after.restore(before.save())
    assert spoke(after, [charging(3900)] * 900) == ("stall", "stall", 301) and after.stalls == 1


def climb(*stretches, from_mv=3300):
    """Each stretch is the mV to reach, and the seconds that each mV takes."""
    mv = from_mv
    for to_mv, seconds in stretches:
        while mv < to_mv:
            mv += 1
            yield charging(mv, dt_ms=round(seconds * 1000), answer_mv=60, before_mv=from_mv - 60)


@pytest.mark.parametrize(
    ("stretches", "is_found"),
    [
        ([(3520, 20), (3800, 6)], True),
        ([(3520, 20), (3800, 7)], False),
        ([(3520, 20), (3570, 1), (3800, 20)], False),  # one steep step is a contact's
        ([(3780, 20), (4100, 1)], False),  # a Li-ion cell leaves its plateau higher up
        ([(3520, 1), (3800, 20)], False),  # and a flat one comes up to it fast
    ],
)
def test_lifepo4_leaves_a_low_plateau_steeply(stretches, is_found):
    found = spoke(IronPhosphate({"rated_mah": 1500}), climb(*stretches))
    assert (found and found[:2]) == (("lfp", "steep") if is_found else None)


@pytest.mark.parametrize(
    ("seconds", "taken_mah", "rest_mv", "shows"),
    [(1, 59, 4100, True), (1, 60, 4100, False), (1, 60, 3949, True), (2, 59, 3949, False)],
)
def test_one_that_came_full_shows_only_afterwards(seconds, taken_mah, rest_mv, shows):
    check = IronPhosphate({"rated_mah": 1500})
    assert not spoke(check, climb((4200, seconds), from_mv=3500))
    assert check.shows_afterwards(taken_mah * 1000, rest_mv) == shows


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
    assert spoke(StrongCharger(charger_ma, {"rated_mah": 500}, result), [charging(3800, ma)] * 30) == found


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
