"""A reading that jumps about."""

import pytest

from firmware.channel.check import DRIFT, Finding
from firmware.channel.checks.wild_reading import WildReading
from units.fakes import Channel, first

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
