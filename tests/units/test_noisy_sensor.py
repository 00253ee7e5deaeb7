"""A sensor with more noise than a test survives."""

from types import SimpleNamespace

import pytest

from firmware.channel.check import HOLD
from firmware.channel.checks.noisy_sensor import NoisySensor
from firmware.channel.noise import Noise
from firmware.hal.sample import CHARGE, LOAD
from units.fakes import first, steady


class Noisy:
    def __init__(self):
        self._meter = SimpleNamespace()
        self._check = NoisySensor(self._meter)

    def second(self, switch=LOAD, **percents):
        """The finding. Each sensor's noise is in percent of what the self-test allows."""
        self._meter.is_noisy = bool(percents)
        for name in ("voltage", "current", "temperature"):
            noise = vars(self._meter)[name + "_noise"] = Noise((2, 100, 8))
            noise.rms = percents.get(name, 0)
        return self._check.update(steady(switch=switch, dt_ms=1000))

    def found_after_s(self, **reading):
        return first(30, lambda: self.second(**reading))


@pytest.mark.parametrize(
    ("reading", "fault"),
    [
        ({"voltage": 131}, "sensor_voltage"),
        ({"current": 131}, "sensor_current"),
        ({"temperature": 131}, "sensor_temp"),
        ({"voltage": 140, "current": 150, "temperature": 140}, "sensor_current"),
        ({"voltage": 131, "current": 200, "switch": CHARGE}, "sensor_voltage"),
    ],
)
def test_after_ten_seconds_the_noisiest_is_named(reading, fault):
    noisy = Noisy()
    assert noisy.found_after_s(**reading) == 11
    found = noisy.second(**reading)
    assert (found.action, found.fault, found.shown_by) == (HOLD, fault, "noise")


@pytest.mark.parametrize(
    "reading", [{}, {"voltage": 130, "current": 130, "temperature": 130}, {"current": 200, "switch": CHARGE}]
)
def test_a_little_more_than_the_self_test_allows_passes_and_so_does_a_charger_that_stutters(reading):
    assert Noisy().found_after_s(**reading) is None


@pytest.mark.parametrize("calmer", [{}, {"voltage": 130}])
def test_it_keeps_the_blame_until_it_has_been_calm_for_ten_seconds(calmer):
    noisy = Noisy()
    noisy.found_after_s(current=131)
    assert [noisy.second(**calmer).fault for _ in range(10)] == ["sensor_current"] * 10
    assert not noisy.second(**calmer)


def test_a_burst_is_forgotten():
    noisy = Noisy()
    assert not first(9, lambda: noisy.second(voltage=200)) and not first(9, noisy.second)
    assert noisy.found_after_s(voltage=200) == 11
