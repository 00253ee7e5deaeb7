"""A thermometer that always gives the same value."""

from itertools import cycle

import pytest

from firmware.channel.checks.frozen_thermometer import FrozenThermometer
from units.fakes import MINUTE_MS, first, steady


def minutes(frozen, count, ma, dc=250):
    """The minute in which it is found. Its readings have noise, and their middle one has none."""
    noise = cycle((-1, 1))
    return first(
        count, lambda: frozen.update(steady(ma=ma, dc=dc, temp_dc=dc + next(noise), dt_ms=MINUTE_MS))
    )


def test_no_noise_at_all_gives_it_away_after_15_minutes_of_current():
    frozen = FrozenThermometer()

    def minute(**reading):
        return frozen.update(steady(dt_ms=MINUTE_MS, **reading))

    assert not first(40, minute) and not first(14, lambda: minute(ma=-300))
    assert first(40, lambda: minute(ma=-300, temp_dc=251)) == 17
    assert first(40, lambda: minute(ma=-300, temp_dc=251)) == 16


@pytest.mark.parametrize("missing", ["temp_dc", "clean_dc"])
def test_one_that_gives_no_reading_is_another_fault(missing):
    frozen = FrozenThermometer()
    assert not first(40, lambda: frozen.update(steady(ma=900, dt_ms=MINUTE_MS, **{missing: None})))


@pytest.mark.parametrize(
    ("heavy_ma", "light_ma", "found"), [(-601, 249, 20), (600, 0, None), (900, 250, None)]
)
def test_so_does_the_same_warmth_with_and_without_a_heavy_current(heavy_ma, light_ma, found):
    frozen = FrozenThermometer()
    assert not minutes(frozen, 30, heavy_ma) and minutes(frozen, 30, light_ma) == found
    assert not minutes(frozen, 30, light_ma) and (not found or minutes(frozen, 30, heavy_ma) == 20)


@pytest.mark.parametrize(("moved_dc", "is_found"), [(1, True), (3, False), (-3, False)])
def test_a_fifth_of_a_degree_shows_that_it_is_alive(moved_dc, is_found):
    frozen = FrozenThermometer()
    minutes(frozen, 70, 900)
    minutes(frozen, 90 if abs(moved_dc) == 1 else 50, 400, 250 + moved_dc)
    assert bool(minutes(frozen, 30, 0, 250 + moved_dc)) == is_found
