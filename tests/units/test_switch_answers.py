"""The voltage and the current must both answer a switch, as it closes and as it opens."""

import pytest

from firmware.channel.check import SUSPECT, TRIP
from firmware.channel.checks.deaf_voltage import DeafVoltage
from firmware.channel.checks.no_load import NoLoad
from firmware.channel.checks.reversed_sensor import ReversedSensor
from firmware.hal.sample import CHARGE, LOAD, OPEN
from units.fakes import HallSensor, settled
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


def action_of(check, sample):
    finding = check.update(sample)
    return finding and finding.action


def flowing(switch, **others):
    """900 mA flow, or did until the switch opened. The voltage is where it was before."""
    return settled(switch, **{"did_flow": True, "flowed_ma": 900, "before_mv": 3700} | others)


@pytest.mark.parametrize(("answer_mv", "action"), [(9, SUSPECT), (10, None)])
def test_a_voltage_that_has_answered_may_come_back_to_where_it_was(answer_mv, action):
    assert action_of(DeafVoltage(HallSensor(5)), flowing(CHARGE, ma=900, answer_mv=answer_mv)) == action


@pytest.mark.parametrize(("last_ma", "action"), [(450, TRIP), (449, None), (None, None)])
def test_a_charge_that_had_stopped_by_itself_leaves_nothing_to_answer(last_ma, action):
    check = DeafVoltage(HallSensor(5))
    check.update(flowing(CHARGE, ma=last_ma, answer_mv=80))
    assert action_of(check, flowing(OPEN)) == action


def test_each_opening_is_judged_once():
    check = DeafVoltage(HallSensor(5))
    for _ in range(2):
        assert [action_of(check, flowing(OPEN)) for _ in range(2)] == [TRIP, None]
        check.update(flowing(LOAD, ma=-900, flowed_ma=-900, answer_mv=80))


@pytest.mark.parametrize(("noise_mv", "action"), [(19, TRIP), (20, None)])
def test_noise_may_have_hidden_the_answer_to_an_opening(noise_mv, action):
    assert action_of(DeafVoltage(HallSensor(5)), flowing(OPEN, noise_mv=noise_mv)) == action


@pytest.mark.parametrize(("is_settled", "action"), [(True, SUSPECT), (False, None)])
def test_a_load_gets_time_to_come_on(is_settled, action):
    assert action_of(NoLoad(HallSensor(5)), settled(LOAD, is_settled=is_settled)) == action


@pytest.mark.parametrize(("answer_mv", "action"), [(10, SUSPECT), (9, None)])
def test_a_sensor_is_reversed_only_if_the_voltage_shows_that_the_switch_works(answer_mv, action):
    assert action_of(ReversedSensor(300, 300), settled(LOAD, ma=900, answer_mv=answer_mv)) == action


@pytest.mark.parametrize(("noise_mv", "answer_mv"), [(0, 50), (50, 100)])
def test_under_hum_the_voltage_gets_longer_to_answer(noise_mv, answer_mv):
    bench = Bench()
    for mv in range(4090, 3900, -10):
        bench.load(100, mv=mv, noise_mv=noise_mv)
    assert bench.sample.answer_mv == answer_mv


def test_no_current_has_flowed_until_a_sensor_has_shown_it():
    bench = Bench().load()
    assert (bench.sample.flowed_ma, bench.sample.did_flow) == (-1000, True)
    for ms, ma, flowed in ((100, 900, (0, False)), (900, None, (0, False)), (100, 900, (900, True))):
        bench.run(ms, CHARGE, mv=4200, ma=ma, smooth_ma=900)
        assert (bench.sample.flowed_ma, bench.sample.did_flow) == flowed
