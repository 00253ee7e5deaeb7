"""Dim, steady light on the panel: a street lamp's, or a gloomy day's."""

import pytest

from firmware.solar.stray_light import StrayLight
from units.fakes import MINUTE_MS

NIGHT_MV, DIM_MV, BRIGHT_MV = 5000, 10_000, 19_000


def dark_minutes(stray, hours, panel_mv, is_lit=False):
    return sum(stray.update(panel_mv, NIGHT_MV, is_lit, False, MINUTE_MS) for _ in range(round(hours * 60)))


def at_dusk():
    stray = StrayLight()
    assert dark_minutes(stray, 8, BRIGHT_MV) == 0
    return stray


@pytest.mark.parametrize(
    ("dark_hours", "is_day"), [(0, False), (12, False), (14, True), (19, True), (22, False)]
)
def test_it_is_day_only_after_a_whole_winters_night_of_darkness(dark_hours, is_day):
    stray = at_dusk()
    dark_minutes(stray, dark_hours, 0)
    assert dark_minutes(stray, 4, DIM_MV) == (0 if is_day else 210)


def test_the_lamps_own_light_and_headlights_do_not_cut_that_night_short():
    stray = at_dusk()
    assert dark_minutes(stray, 4, DIM_MV, is_lit=True) == 240
    for hours, panel_mv in ((5, 0), (0.1, BRIGHT_MV), (6, 0)):
        dark_minutes(stray, hours, panel_mv)
    assert dark_minutes(stray, 8, DIM_MV) == 0


def test_such_a_day_ends_at_the_time_of_the_last_dusk_even_under_a_new_street_lamp():
    stray = at_dusk()
    dark_minutes(stray, 15, 0)
    assert dark_minutes(stray, 2, BRIGHT_MV) == dark_minutes(stray, 7, DIM_MV) == 0
    assert dark_minutes(stray, 15, DIM_MV) == pytest.approx(15 * 60, abs=6)


def test_a_long_summers_day_is_no_winters_night():
    stray = at_dusk()
    dark_minutes(stray, 8, BRIGHT_MV)
    dark_minutes(stray, 1, 0)
    assert dark_minutes(stray, 4, DIM_MV) == 210
