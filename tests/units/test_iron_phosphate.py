"""A LiFePO4 cell on a charger for Li-ion."""

import pytest

from firmware.bench.checks.iron_phosphate import IronPhosphate
from firmware.hal.sample import OPEN
from units.testers import Charge, charging, spoke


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


def steps(*levels, **others):
    """Each level is the mV that one sample finds, and the mAh that have gone in since the last."""
    usual = {"answer_mv": 60, "before_mv": 3240}
    return [charging(mv, dt_ms=mah * 3600, **usual | others) for mv, mah in levels]


def is_lifepo4(*samples):
    return bool(spoke(IronPhosphate({"rated_mah": 1500}), samples))


PLATEAU = steps((3300, 0), (3330, 30))


@pytest.mark.parametrize(
    ("mv", "others", "is_found"),
    [
        (3450, {}, True),
        (3449, {}, False),
        (3730, {}, True),
        (3731, {}, False),
        (3731, {"answer_mv": 111}, True),  # less its drop, the cell is no higher than a full one
        (3731, {"answer_mv": 110}, False),
        (3450, {"switch": OPEN}, False),
        (3450, {"is_settled": False}, False),
    ],
)
def test_it_takes_two_steep_steps_on_charge_where_such_a_cell_fills(mv, others, is_found):
    assert is_lifepo4(*PLATEAU, *steps((mv, 9), (mv + 30, 9), **others)) == is_found


@pytest.mark.parametrize(("dt_ms", "is_found"), [(400, True), (399, False)])
def test_a_sudden_step_is_a_contacts(dt_ms, is_found):
    assert is_lifepo4(*PLATEAU, *(charging(mv, dt_ms=dt_ms) for mv in (3450, 3480))) == is_found


@pytest.mark.parametrize(
    ("levels", "is_found"),
    [
        ([(3300, 0), (3330, 3), (3360, 30), (3450, 9), (3480, 9)], True),  # the flattest step is the plateau
        ([(3200, 0), (3230, 30), (3450, 9), (3480, 9)], True),
        ([(3199, 0), (3230, 30), (3450, 9), (3480, 9)], False),  # too low for a plateau
        ([(3300, 0), (3330, 30), (3500, 9), (3510, 9), (3460, 0)], False),  # a fall is no step
        ([(3300, 0), (3600, 30), (3450, 0), (3480, 1), (3510, 1), (3540, 1)], False),  # nor is the way back
    ],
)
def test_which_steps_count(levels, is_found):
    assert is_lifepo4(*steps(*levels)) == is_found


@pytest.mark.parametrize(("found_mv", "shows"), [(3329, False), (3330, True), (3650, True), (3651, False)])
def test_taking_nothing_counts_only_if_it_was_found_where_a_nearly_full_one_rests(found_mv, shows):
    check = IronPhosphate({"rated_mah": 1500})
    spoke(check, steps((3800, 0), (3830, 1), before_mv=found_mv) + steps((3860, 1), before_mv=3770))
    assert check.shows_afterwards(2000, 4100) == shows


def test_the_first_step_may_be_the_end_of_its_plateau_however_high_it_is():
    check = IronPhosphate({"rated_mah": 1500})
    spoke(check, steps((3800, 0), (3830, 100), (3860, 1)))
    assert check.shows_afterwards(101_000, 3949)


@pytest.mark.parametrize(
    ("top_mv", "rest_mv", "was"), [(4150, 3949, True), (4149, 3949, False), (4150, 3950, False)]
)
def test_the_charger_asks_that_only_of_a_charge_that_reached_the_top(top_mv, rest_mv, was):
    charge = Charge()
    for mv in (3800, 3900, 4000, top_mv):
        charge.run(1, mv, is_settled=True)
    charge.take(mv=rest_mv)
    assert charge.charger.was_iron_phosphate() is was
    assert charge.result.shown_by == "no_plateau" * was
