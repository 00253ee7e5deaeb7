"""A cell that is taken out on charge."""

import pytest

from firmware.hal.sample import OPEN
from units.testers import Charge


@pytest.mark.parametrize(
    ("before", "then", "pauses", "trips"),
    [
        ({"mv": 3500}, {"mv": 3701}, 1, 0),
        ({"mv": 3500}, {"mv": 3700}, 0, 0),
        (
            {"mv": 3500, "ma": 199},
            {"mv": 3279, "ma": 199},
            0,
            1,
        ),  # under where it began, with no current to miss
        ({"mv": 3500, "ma": 199}, {"mv": 3280, "ma": 199}, 1, 0),
        ({"mv": 3500, "ma": 200}, {"mv": 3279, "ma": 200}, 1, 0),
        ({"mv": 3500, "ma": None}, {"mv": 3279, "ma": None}, 1, 0),
        ({"mv": 4000}, {"mv": 4031}, 1, 0),
        ({"mv": 4000}, {"mv": 4030}, 0, 0),
        ({"mv": 3930}, {"mv": 3899}, 0, 0),
        ({"ma": 1000}, {"ma": 799, "smooth_ma": 1000}, 1, 0),
        ({"ma": 1000}, {"ma": 800, "smooth_ma": 1000}, 0, 0),
        ({"ma": 1000}, {"ma": 699, "smooth_ma": 1000, "noise_ma": 100}, 1, 0),
        ({"ma": 1000}, {"ma": 700, "smooth_ma": 1000, "noise_ma": 100}, 0, 0),
        ({"ma": 1000}, {"ma": None, "smooth_ma": 1000}, 0, 0),
    ],
)
def test_each_sign_of_a_cell_that_has_been_taken_out(before, then, pauses, trips):
    charge = Charge()
    charge.run(110, dt_ms=100, **before)
    charge.run(4, dt_ms=100, before_mv=3300, **then)
    assert (charge.bms.pauses, charge.bms.trips) == ([3200] * pauses, ["removed"] * trips)


def test_noise_pauses_it_ever_less_often_until_it_has_long_been_steady():
    charge = Charge()
    for mv, count, pauses in (
        (4000, 10, 0),
        (4031, 1, 1),
        (4061, 1, 1),
        (4063, 1, 2),
        (4063, 400, 2),
        (4094, 1, 3),
    ):
        charge.run(count, mv, dt_ms=100)
        assert len(charge.bms.pauses) == pauses


def test_a_pause_waits_while_a_limit_is_being_confirmed():
    charge = Charge()
    charge.run(20, 3500, dt_ms=100)
    charge.bms.confirming = True
    assert not charge.run(1, 3800, dt_ms=100) and not charge.bms.pauses
    charge.bms.confirming = False
    for _ in range(2):
        charge.supervisor._pause_if_due()
    assert charge.bms.pauses == [3200]


def test_with_the_charger_off_a_fall_is_not_its_business():
    charge = Charge()
    charge.run(20, 3700, 0, 100, OPEN)
    assert not charge.run(1, 3000, 0, 100, OPEN, before_mv=3700) and charge.bms.trips == []
