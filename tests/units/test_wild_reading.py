"""A reading that jumps about."""

import pytest

from firmware.channel.check import DRIFT, Finding
from firmware.channel.checks.wild_reading import WildReading
from firmware.hal.sample import CHARGE, LOAD
from units.fakes import Channel, first, steady

JUMPS = {
    "sensor_voltage": {"clean_mv": 3639},
    "sensor_temp": {"clean_dc": 224},
    "sensor_current": {"clean_ma": -151},
}


class Wild(Channel):
    fault = ""

    def is_unsure(self):
        return self.supervisor.is_unsure()


def fed(wild, count, adrift=False, **reading):
    supervisor = wild.supervisor
    for _ in range(count):
        wild.take(**reading)
        supervisor.consult([WildReading()])
        if adrift:
            supervisor.act(Finding(DRIFT, "sensor_current", "unmoved"))
        supervisor._count_jumps()
        wild.fault = supervisor._wild.fault if supervisor._wild else ""
    return wild


@pytest.mark.parametrize(
    ("fault", "reading"),
    [
        *JUMPS.items(),
        ("sensor_temp", {"clean_dc": 276}),
        ("sensor_current", {"ma": 900, "clean_ma": 1051, "clean_mv": 3719}),
        ("", {"clean_mv": 3640, "clean_dc": 225}),
        ("", {"ma": 900, "clean_ma": 750}),
        ("", {"clean_mv": 4200}),  # an emptied holder falls
        ("", {"clean_ma": 900, "clean_mv": 3720}),  # the voltage has jumped with it
        ("", {"dc": None, "ma": None}),
    ],
)
def test_ten_jumps_in_a_row_name_the_sensor(fault, reading):
    assert not fed(Wild(), 9, **reading).fault
    assert fed(Wild(), 10, **reading).fault == fault


def test_a_current_that_the_voltage_denies_takes_eighty_samples():
    wild = Wild()
    assert first(200, lambda: fed(wild, 1, True).fault == "sensor_current") == 80


def test_the_first_sensor_keeps_the_blame_until_all_has_long_been_calm():
    wild = fed(fed(Wild(), 10, **JUMPS["sensor_temp"]), 30, **JUMPS["sensor_voltage"])
    assert wild.fault == "sensor_temp" and not wild.is_unsure()
    assert first(500, lambda: not fed(wild, 1).fault) == 121


def test_one_jump_leaves_it_unsure_for_five_samples():
    wild = fed(Wild(), 1, **JUMPS["sensor_voltage"])
    assert first(20, lambda: not fed(wild, 1).is_unsure()) == 5 and Wild().fault == ""


@pytest.mark.parametrize(
    ("reading", "fault"),
    [
        ({"switch": CHARGE, "clean_mv": 500}, "sensor_voltage"),
        ({"switch": CHARGE, "clean_mv": 499}, None),  # the charger lifts an empty holder
        ({"switch": LOAD, "clean_mv": 499}, "sensor_voltage"),
        ({"clean_dc": 214, "noise_dc": 10}, "sensor_temp"),
        ({"clean_dc": 215, "noise_dc": 10}, None),
        ({"clean_dc": 199, "noise_dc": 99}, "sensor_temp"),  # noise doubles a threshold at most
        ({"clean_ma": 251, "noise_ma": 100}, "sensor_current"),
        ({"clean_ma": 250, "noise_ma": 100}, None),
        ({"clean_ma": 301, "noise_ma": 999}, "sensor_current"),
        ({"ma": 1800, "clean_ma": 1999, "noise_ma": 100}, None),
        ({"ma": 1800, "clean_ma": 2000, "noise_ma": 100}, "sensor_current"),  # a pin with no wire
        ({"clean_ma": 900, "clean_mv": 3749, "noise_mv": 30}, "sensor_current"),
        ({"clean_ma": 900, "clean_mv": 3750, "noise_mv": 30}, None),
    ],
)
def test_what_is_a_jump_on_charge_and_in_noise(reading, fault):
    found = WildReading().update(steady(**reading))
    assert (found and found.fault) == fault
