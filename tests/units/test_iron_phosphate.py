"""A LiFePO4 cell on a charger for Li-ion."""

import pytest

from firmware.bench.checks.iron_phosphate import IronPhosphate
from units.testers import charging, spoke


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
