"""Day and night."""

import pytest

from firmware.solar import states
from firmware.solar.schedule import Schedule
from firmware.solar.sky import DAWN, NEW_NIGHT, TURNED, Sky
from units.fakes import HOUR_MS, MINUTE_MS, first


def passed(sky, minutes, dark, sun=None):
    """Each change, by its minute."""
    changes = {minute: sky.update(dark, sun, MINUTE_MS) for minute in range(1, minutes + 1)}
    return {minute: change for minute, change in changes.items() if change}


def after(minutes, dark):
    sky = Sky()
    passed(sky, minutes, dark)
    return sky


@pytest.mark.parametrize(
    ("minutes", "was_dark", "changes"),
    [
        (60, False, {5: TURNED}),
        (300, False, {5: TURNED}),
        (169, True, {10: TURNED}),
        (170, True, {10: TURNED | DAWN}),
    ],
)
def test_dusk_takes_five_minutes_and_a_dawn_ten_after_a_real_night(minutes, was_dark, changes):
    sky = after(minutes, was_dark)
    assert (
        sky.is_dark() == was_dark and passed(sky, 30, not was_dark) == changes and sky.is_dark() != was_dark
    )
    assert not passed(sky, 4, was_dark) and not passed(sky, 1, not was_dark) and not passed(sky, 4, was_dark)


def test_each_change_has_a_bit_of_its_own():
    assert TURNED + DAWN + NEW_NIGHT == TURNED | DAWN | NEW_NIGHT


def test_it_is_broad_day_after_three_hours_of_light():
    assert [after(*case).is_broad_day() for case in ((179, False), (180, False), (180, True))] == [
        False,
        True,
        False,
    ]


def test_or_in_any_light_sixteen_hours_after_dusk():
    sky = after(6 * 60, False)
    passed(sky, 4 + 13 * 60 + 30, True)
    assert first(200, lambda: not passed(sky, 1, False) and sky.is_broad_day()) == 150


@pytest.mark.parametrize(("dark", "hours"), [(True, 14), (False, 20)])
def test_a_panel_that_never_changes_is_doubted_and_then_disbelieved(dark, hours):
    sky = after(hours * 60 - 1, dark)
    assert not sky.wants_a_look() and not passed(sky, 1, dark) and sky.wants_a_look()
    passed(sky, 1, dark, sun=not dark)
    assert first(30, lambda: passed(sky, 1, dark) or sky.wants_a_look()) == 10 and not sky.is_misread()
    assert not after(26 * 60 - 1, dark).is_misread() and after(26 * 60, dark).is_misread()


@pytest.mark.parametrize(("dark", "changes"), [(True, {10: TURNED | DAWN}), (False, {5: TURNED})])
def test_the_charger_overrules_it_until_it_comes_to_life(dark, changes):
    sky = after(20 * 60, dark)
    assert passed(sky, 20, dark, sun=dark) == changes and sky.is_misread()
    assert not passed(sky, 20, dark) and passed(sky, 20, dark, sun=not dark) and sky.is_misread()
    assert not passed(sky, 4, not dark, sun=not dark) and sky.is_dark() == dark
    passed(sky, 30, not dark)
    assert not sky.is_misread() and sky.is_dark() != dark


def test_an_ordinary_dawn_after_a_long_night_contradicts_nothing():
    sky = after(15 * 60, True)
    assert not passed(sky, 9, False, sun=False) and not sky.is_misread()
    assert passed(sky, 1, False) == {1: TURNED | DAWN}


@pytest.mark.parametrize(("day_h", "night_at_min"), [(6, 1439), (5, 19 * 60)])
def test_blind_it_begins_a_night_24_hours_after_the_dusk_of_a_whole_day(day_h, night_at_min):
    sky = after(day_h * 60 - 5, False)
    passed(sky, 5, True)
    assert passed(sky, 50 * 60, True) == dict.fromkeys(
        (night_at_min, night_at_min + 1440), TURNED | NEW_NIGHT
    )
    assert sky.save()[1] == 26 * HOUR_MS


def test_a_dawn_does_not_set_that_clock():
    sky = after(7 * 60, True)
    assert list(passed(sky, 48 * 60, False)) == [10, 41 * 60] and sky.is_dark()


@pytest.mark.parametrize(
    ("seen_min_ago", "sun", "is_night"), [(19, True, False), (20, True, True), (1, False, True)]
)
def test_but_not_while_the_sun_has_just_been_seen(seen_min_ago, sun, is_night):
    sky = after(24 * 60 - 1 - seen_min_ago, False)
    passed(sky, 1, False, sun)
    assert (
        bool(passed(sky, seen_min_ago, False).get(seen_min_ago, 0) & NEW_NIGHT) == is_night == sky.is_dark()
    )
    assert not passed(sky, 60, False)


def test_a_night_by_the_clock_that_is_already_dark_goes_on_counting():
    sky = after(24 * 60, True)
    assert passed(sky, 10, False) == {10: TURNED | DAWN}


@pytest.mark.parametrize("dark", [True, False])
def test_a_reset_changes_nothing_but_that_it_looks_at_once(dark):
    before, sky = after(20 * 60, not dark), Sky()
    passed(before, 30, not dark, sun=not dark)
    sky.restore(before.save())
    assert (
        sky.save()
        == before.save()
        == [dark, (25 if dark else 20) * MINUTE_MS, not dark, 1230 * MINUTE_MS, *before.save()[4:5], True]
    )
    assert sky.wants_a_look() and not passed(sky, 30, not dark)


def test_what_cannot_be_true_is_not_restored():
    sky = Sky()
    sky.restore([1, 27 * HOUR_MS, "x", -1, 25 * HOUR_MS, 1])
    assert sky.save() == Sky().save() == [None, 0, None, 0, 0, False]


def days_of(panel_dark, count, can_look=True, light_min=120):
    """The minutes of the day at which the lamp came on, and the sky. The sun shines from 7:00 to 17:00."""
    sky, schedule, lit, lightings = Sky(), Schedule(), False, []
    for minute in range(12 * 60, count * 1440):
        is_day, fact = 7 <= minute // 60 % 24 < 17, schedule.fact(sky, light_min)
        charger_on = can_look and not lit and (fact == states.CHARGE_TIME or sky.wants_a_look())
        change = sky.update(panel_dark(minute, is_day), is_day if charger_on else None, MINUTE_MS)
        schedule.update(sky, change, lit, MINUTE_MS)
        was_lit, lit = lit, schedule.fact(sky, light_min) == states.LAMP_TIME
        lightings += [minute % 1440] * (lit and not was_lit)
    return lightings, sky


def right_until(day, reading):
    """A panel that is right until 10:00 on that day."""
    return lambda minute, is_day: not is_day if minute < day * 1440 + 600 else reading(minute)


def test_a_sound_panel_is_never_doubted():
    lightings, sky = days_of(lambda _, is_day: not is_day, 5)
    assert lightings == [17 * 60 + 4] * 5 and not sky.is_misread()


@pytest.mark.parametrize("can_look", [True, False])
@pytest.mark.parametrize(
    "reading", [lambda _: True, lambda _: False, lambda minute: minute % 3 == 0], ids=["off", "fed", "loose"]
)
def test_without_the_panel_the_lamp_still_comes_on_once_at_each_dusk(reading, can_look):
    lightings, sky = days_of(right_until(2, reading), 8, can_look)
    assert sky.is_misread() and len(lightings) in (7, 8)
    assert lightings[-4:] == pytest.approx([17 * 60 + 5] * 4, abs=10)


def test_a_mended_panel_is_believed_again():
    lightings, sky = days_of(lambda minute, is_day: not is_day or 2000 < minute < 6000, 7)
    assert not sky.is_misread() and lightings[-2:] == [17 * 60 + 4] * 2
