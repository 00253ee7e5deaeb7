"""What it is time for."""

from types import SimpleNamespace

import pytest

from firmware.solar.schedule import Schedule
from firmware.solar.sky import DAWN, NEW_NIGHT, TURNED
from firmware.solar.states import CHARGE_TIME, LAMP_TIME, TOLD_OFF, TOLD_PAUSE
from units.fakes import HOUR_MS, MINUTE_MS, first


def sky(dark=True, broad_day=False, misread=False):
    return SimpleNamespace(is_dark=lambda: dark, is_broad_day=lambda: broad_day, is_misread=lambda: misread)


@pytest.mark.parametrize(
    ("light_min", "misread", "lit_min"),
    [(120, False, 120), (120, True, 120), (1440, True, 720), (1440, False, 1440)],
)
def test_the_lamp_has_its_time_but_leaves_a_blind_light_the_day(light_min, misread, lit_min):
    schedule, night = Schedule(), sky(misread=misread)
    assert (
        schedule.fact(sky(dark=False), light_min) == CHARGE_TIME
        and schedule.fact(night, light_min) == LAMP_TIME
    )
    schedule.update(night, 0, False, HOUR_MS)
    schedule.update(sky(dark=False), 0, True, HOUR_MS)
    assert (
        first(1500, lambda: schedule.update(night, 0, True, MINUTE_MS) or not schedule.fact(night, light_min))
        == lit_min
    )


@pytest.mark.parametrize(
    ("now", "change", "fact"),
    [
        (sky(), DAWN, 0),  # a light in the night makes one too
        (sky(), NEW_NIGHT, LAMP_TIME),
        (sky(False, True), 0, LAMP_TIME),
        (sky(), TURNED, 0),
    ],
)
def test_a_lamp_that_is_put_out_waits_for_the_next_night(now, change, fact):
    schedule = Schedule()
    schedule.obey("discharge")
    schedule.put_out()
    assert schedule.order == "auto"
    schedule.update(now, change, False, 0)
    assert schedule.fact(sky(), 1440) == fact


@pytest.mark.parametrize(
    ("order", "fact", "ended_by"),
    [
        ("charge", CHARGE_TIME, TURNED),
        ("discharge", LAMP_TIME, TURNED),
        ("pause", TOLD_PAUSE, DAWN),
        ("off", TOLD_OFF, None),
    ],
)
def test_only_off_outlasts_the_sky_and_a_day(order, fact, ended_by):
    schedule = Schedule()
    for change in (TURNED, DAWN):
        schedule.obey(order)
        assert schedule.fact(sky(), 0) == fact
        schedule.update(sky(), change, False, HOUR_MS)
        assert (schedule.order == "auto") == (change == ended_by)
    schedule.obey(order)
    assert first(30, lambda: schedule.update(sky(), 0, False, HOUR_MS) or schedule.order == "auto") == (
        ended_by and 24
    )


@pytest.mark.parametrize(
    ("saved", "restored"),
    [(("pause", 5, 7), ("pause", 5, 7)), (([], -1, 1e9), ("auto", 0, 0)), (("x", 0, 0), ("auto", 0, 0))],
)
def test_only_what_can_be_true_is_restored(saved, restored):
    schedule = Schedule()
    schedule.restore(*saved)
    assert (schedule.order, schedule.order_ms, schedule.lit_ms) == restored and Schedule().order_ms == 0
