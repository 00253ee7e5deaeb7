"""The voltage and the current must both answer a switch, as it closes and as it opens."""

import pytest

from firmware.hal.sample import CHARGE, LOAD
from units.testers import SHUNT, Bench


@pytest.mark.parametrize(
    ("shunt_uohm", "switch", "mv", "ma", "fault"),
    [
        (0, LOAD, 4090, 301, "sensor_reversed"),
        (0, LOAD, 4090, 300, ""),
        (0, CHARGE, 4110, -751, "sensor_reversed"),
        (0, CHARGE, 4110, -750, ""),
        (SHUNT, CHARGE, 4110, -301, "sensor_reversed"),
        (0, LOAD, 4091, 0, "no_load"),
        (0, LOAD, 4100, -768, "no_load"),  # a relay's coil alone may show so much
        (0, LOAD, 4100, -769, "sensor_voltage"),
        (0, LOAD, 4097, -1000, "sensor_voltage"),
        (0, LOAD, 4096, -1000, ""),
        (0, CHARGE, 4100, 250, "sensor_voltage"),
        (0, CHARGE, 4100, 249, ""),
        (0, CHARGE, 4100, None, ""),
        (SHUNT, LOAD, 4100, -20, "no_load"),
        (SHUNT, LOAD, 4100, -21, ""),
        (SHUNT, LOAD, 4100, -250, "sensor_voltage"),
    ],
)
def test_voltage_and_current_must_both_answer_a_switch(shunt_uohm, switch, mv, ma, fault):
    bench = Bench(shunt_uohm)
    assert bench.run(2000, switch, mv=mv, ma=ma) == fault and not bench.bms.explains


@pytest.mark.parametrize(
    ("mv", "ma", "fault"),
    [(2000, -600, "no_load"), (2000, -601, "sensor_voltage"), (2800, -530, "sensor_voltage")],
)
def test_on_a_collapsed_voltage_only_more_than_a_coils_pull_is_a_current(mv, ma, fault):
    bench = Bench(rest=False)
    bench.run(1000, mv=mv)
    assert bench.run(2000, LOAD, mv=mv, ma=ma) == fault


@pytest.mark.parametrize(
    ("was", "mv", "ma", "trips"),
    [
        (LOAD, 4003, 0, 1),
        (LOAD, 4004, 0, 0),
        (LOAD, 4000, None, 0),
        (CHARGE, 4000, 199, 1),
        (CHARGE, 4000, 200, 0),
    ],
)
def test_a_current_that_stops_must_move_the_voltage(was, mv, ma, trips):
    bench = Bench()
    bench.run(1000, was, mv=4000, ma=-1000 if was == LOAD else 400)
    bench.run(1000, mv=mv, ma=ma)
    assert bench.bms.trips == ["sensor_voltage"] * trips


@pytest.mark.parametrize(
    ("ms", "reading"), [(1000, {"ma": 100}), (300, {"ma": 900}), (1000, {"ma": None, "smooth_ma": 900})]
)
def test_but_not_one_that_was_small_or_brief_or_never_measured(ms, reading):
    bench = Bench().load()
    bench.run(ms, CHARGE, mv=4100, **reading)
    bench.run(1000, mv=4100)
    assert not bench.bms.trips


def test_nor_one_that_goes_on_the_other_way():
    bench = Bench(SHUNT).load()
    assert bench.run(2000, mv=4000, ma=100) == "charger_stuck" and not bench.bms.trips


def test_a_sensor_that_fails_as_the_switch_opens_does_not_blame_the_voltage():
    bench = Bench()
    bench.run(1000, CHARGE, mv=4200, ma=900)
    bench.run(1000, mv=4200, ma=None)
    assert not bench.bms.trips
