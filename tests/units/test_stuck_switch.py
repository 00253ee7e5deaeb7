"""A tester's switch that stays on, by a shunt, by a Hall sensor, or by the voltage alone."""

import pytest

from firmware.channel.checks.stuck_switch import StuckSwitch
from firmware.hal.current_sensor import CurrentSensor
from firmware.hal.sample import CHARGE, CHARGING, LOAD, OPEN
from units.fakes import settled
from units.testers import SHUNT, Bench


@pytest.mark.parametrize(
    ("shunt_uohm", "mv", "ma", "fault"),
    [
        (0, 4090, -301, "load_stuck"),
        (0, 4090, -300, ""),
        (0, 4110, 301, "charger_stuck"),
        (0, 4091, -900, ""),  # the voltage denies it
        (0, 4050, 900, ""),
        (0, 4150, -900, ""),
        (0, 499, -900, ""),
        (0, 4000, None, ""),
        (SHUNT, 4100, -31, "load_stuck"),
        (SHUNT, 4100, 30, ""),
        (5000, 4100, 61, "charger_stuck"),
        (5000, 4100, 60, ""),
    ],
)
def test_a_current_with_both_switches_open(shunt_uohm, mv, ma, fault):
    bench = Bench(shunt_uohm)
    assert bench.run(2000, mv=mv, ma=ma) == fault and bench.sample.at_zero == (not fault)


def test_the_chargers_pins_give_it_away_too():
    assert Bench().run(2000, mv=4100, charger=CHARGING) == "charger_stuck"


def test_a_cell_that_is_put_in_on_a_stuck_load_is_not_taken_for_a_drifting_zero():
    bench = Bench()
    bench.run(1000, mv=0)
    assert bench.run(2000, mv=4100, ma=-900) == "load_stuck"


@pytest.mark.parametrize(("ma", "fault"), [(-600, ""), (-601, "load_stuck")])
def test_at_boot_a_hall_sensor_may_be_further_off(ma, fault):
    assert Bench(rest=False).run(2000, mv=4100, ma=ma) == fault


def test_a_current_that_the_voltage_goes_on_denying_is_the_sensors():
    bench = Bench()
    bench.run(1000, mv=4100, ma=-900)
    assert (
        bench.supervisor.is_unsure()
        and bench.run(8000, mv=4100, ma=-900) == "sensor_current"
        and bench.bms.explains
    )
    for ends_it in ({"switch": LOAD, "mv": 4000, "ma": -1000}, {"mv": 4100}):
        bench = Bench()
        bench.run(1000, mv=4100, ma=-900)
        assert not bench.run(9000, **ends_it)


@pytest.mark.parametrize(
    ("shunt_uohm", "was", "mv", "ma", "fault"),
    [
        (0, LOAD, 4009, -1000, "load_stuck"),
        (0, LOAD, 4010, -1000, ""),
        (0, CHARGE, 4191, 1000, "charger_stuck"),
        (0, CHARGE, 4190, 1000, ""),
        (0, CHARGE, 4080, -1000, ""),
        (0, CHARGE, 4079, -1000, "load_stuck"),  # lower than before the charge
        (0, CHARGE, 4079, 1000, ""),
        (SHUNT, LOAD, 4009, -1000, "load_stuck"),
        (SHUNT, LOAD, 4010, -901, "sensor_current"),
        (SHUNT, LOAD, 4010, -900, "load_stuck"),
        (SHUNT, CHARGE, 4190, 1000, "sensor_current"),
    ],
)
def test_a_current_that_goes_on_after_its_switch_has_opened(shunt_uohm, was, mv, ma, fault):
    bench = Bench(shunt_uohm)
    bench.run(1000, was, **{"mv": 4000, "ma": -1000} if was == LOAD else {"mv": 4200, "ma": 1000})
    assert bench.run(2000, mv=mv, ma=ma) == fault and not bench.bms.trips


def test_a_small_stray_current_after_a_closing_that_gave_none_is_a_stuck_switch():
    bench = Bench(SHUNT)
    bench.run(1000, CHARGE, mv=4200)
    assert bench.run(2000, mv=4100, ma=50) == "charger_stuck"


@pytest.mark.parametrize(("ma", "fault"), [(-90, ""), (0, "charger_stuck"), (None, "")])
def test_a_shunts_zero_that_wild_readings_have_spoiled_is_no_stuck_switch(ma, fault):
    bench = Bench(SHUNT, rest=False, zero_ma=10)
    bench.meter.zero_ma.value = 115
    assert bench.run(2000, mv=4100, ma=ma) == fault


def test_a_hall_sensors_zero_is_the_one_that_it_follows():
    bench = Bench(rest=False)
    bench.meter.zero_ma.value = 900
    assert not bench.run(2000, mv=4100)


@pytest.mark.parametrize(
    ("was", "mv", "rises_first", "fault"),
    [
        (LOAD, 4009, False, "load_stuck"),
        (LOAD, 4010, False, ""),
        (CHARGE, 4000, False, ""),
        (LOAD, 4020, True, ""),
    ],
)
def test_with_no_current_sensor_the_voltage_must_recover_from_the_load(was, mv, rises_first, fault):
    bench = Bench()
    bench.run(1000, was, mv=4000, ma=None)
    bench.run(100 * rises_first, LOAD, mv=4020, ma=None)
    assert bench.bms.pauses == [0] * rises_first and bench.run(2000, mv=mv, ma=None) == fault
    assert fault or rises_first or not bench.run(2000, mv=3990, ma=None)


@pytest.mark.parametrize(
    ("reading", "shown_by"),
    [
        ({"charger": CHARGING}, "pins"),
        ({"charger": CHARGING, "switch": CHARGE}, None),
        ({"charger": CHARGING, "is_settled": False}, None),
        ({"ma": 301}, "current"),
        ({"ma": 301, "is_settled": False}, None),
        ({"ma": 301, "clean_ma": 0}, "current"),  # a quiet sensor's reading counts at once
        ({"ma": 301, "clean_ma": 0, "noise_ma": 10}, None),  # and a noisy one's once it is filtered
        ({"ma": 0, "clean_ma": 301, "noise_ma": 10}, "current"),
        ({"ma": 401, "noise_ma": 800}, "current"),
        ({"ma": 400, "noise_ma": 800}, None),
    ],
)
def test_a_sign_counts_once_the_switch_is_open_and_beyond_the_noise(reading, shown_by):
    found = StuckSwitch(CurrentSensor()).update(settled(**{"switch": OPEN} | reading))
    assert (found and found.shown_by) == shown_by


@pytest.mark.parametrize(
    ("mv", "ma", "fault"), [(4101, 1000, "charger_stuck"), (4100, 1000, ""), (4101, -1000, "")]
)
def test_after_the_load_a_rise_of_over_one_and_a_half_times_its_drop_is_a_chargers(mv, ma, fault):
    bench = Bench().load(mv=3500, ma=-875)  # an earlier closing has no say
    bench.run(1000, mv=4100)
    bench.load(mv=4000).load(200, mv=3950).load(200, mv=3980)
    assert bench.run(2000, mv=mv, ma=ma) == fault


def test_a_holder_counts_as_empty_before_its_mean_has_fallen():
    bench = Bench()
    bench.run(100, mv=0, smooth_mv=4100)
    assert bench.run(2000, mv=4100, ma=-900) == "load_stuck"
