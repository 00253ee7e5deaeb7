"""The current sensor against the load, and the pace of the voltage."""

import pytest

from firmware.channel.checks.load_mismatch import LoadMismatch
from firmware.channel.checks.still_voltage import StillVoltageOnTheLoad
from firmware.channel.load import RegulatedSink
from firmware.channel.response import response_for
from firmware.hal.sample import LOAD, OPEN
from units.fakes import Channel, first, steady

SHUNT = 100_000


def close(channel, mv=4000):
    """The load comes on anew, and its readings settle."""
    if not hasattr(channel, "check"):
        channel.response = response_for(channel.slot.current_sensor, channel.load, channel.calibration)
        channel.check = LoadMismatch(channel.slot.current_sensor, channel.calibration, 1000)
    for switch in (OPEN, LOAD, LOAD, LOAD, LOAD, LOAD):
        channel.response.follow(channel.take(switch, mv=mv))
        channel.check.update(channel.sample)
    return channel


def disagrees(channel, ma, count=40, mv=4000, **others):
    """At which sample. At 4 V the load draws 1 A."""
    channel = channel if hasattr(channel, "check") else close(channel, mv)

    def step():
        channel.response.follow(channel.take(LOAD, mv=mv, ma=ma and -ma, **others))
        return channel.check.update(channel.sample)

    return first(count, step)


def sink(ma, **measured):
    channel = Channel(SHUNT, **measured).forget("load_mohm")
    channel.load = RegulatedSink(None)
    channel.load.set_to_ma = ma
    return channel


@pytest.mark.parametrize(
    ("channel", "mv", "expected_ma", "slack_ma"),
    [
        (lambda: Channel(SHUNT), 4000, 1000, 35),
        (lambda: Channel(SHUNT).forget("coil_ma"), 2000, 500, 32),
        (lambda: Channel(SHUNT).forget("load_mohm"), 4000, 1000, 110),
        (lambda: sink(2000, sink_gain=9000), 4000, 1800, 63),
        (Channel, 4000, 1000, 35),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_they_may_differ_by_so_much(channel, mv, expected_ma, slack_ma, sign):
    assert not disagrees(channel(), expected_ma + sign * slack_ma, mv=mv)
    assert disagrees(channel(), expected_ma + sign * (slack_ma + 1), mv=mv) in (16, 17)


def test_a_noisy_sensor_gets_a_longer_mean_and_more_slack():
    assert not disagrees(Channel(), 1045, 99, noise_ma=80)
    assert disagrees(Channel(), 1046, 99, noise_ma=80) == 56


def test_with_no_sensor_there_is_nothing_to_differ():
    channel = Channel()
    assert not disagrees(channel, None) and channel.sample.expected_ma == 1000


def test_a_hall_sensor_is_corrected_for_its_gain_its_supply_and_the_coil():
    def sagged():
        channel = Channel(amp_gain=12_000, coil_ma=400, zero_ma=500)
        channel.meter.zero_ma.value = -900  # its supply has fallen by a tenth
        return channel

    assert not disagrees(channel := sagged(), 648) and channel.sample.flowed_ma == pytest.approx(-1000, abs=1)
    # The coil's pull may have fallen too, by 41 mA.
    assert not disagrees(sagged(), 648 + 81) and disagrees(sagged(), 648 + 86)


@pytest.mark.parametrize(("mv", "slack_ma"), [(4000, 60), (8000, 70)])
def test_a_coil_that_was_not_measured_is_learned_from_the_first_closing(mv, slack_ma):
    channel, ma = Channel().forget("coil_ma"), mv // 4
    assert not disagrees(channel, ma - 600, 16, mv) and not disagrees(channel, ma - 600 + slack_ma, mv=mv)
    assert disagrees(close(channel, mv), ma - 599 + slack_ma, mv=mv) == 16
    channel = Channel().forget("coil_ma")
    assert disagrees(channel, ma + 601, mv=mv) == 16 and disagrees(channel, ma + 601, mv=mv) == 1


@pytest.mark.parametrize(("noise_ma", "samples"), [(0, 16), (40, 26)])
def test_the_coils_pull_is_the_mean_of_one_closing_and_longer_in_noise(noise_ma, samples):
    channel = Channel().forget("coil_ma")
    disagrees(channel, 900, 10)
    close(channel)

    def pull_ma():
        channel.response.follow(channel.take(LOAD, mv=4000, ma=-700, noise_ma=noise_ma))
        return channel.sample.coil_ma

    assert first(99, pull_ma) == samples and pull_ma() == 300


def test_a_new_calibration_starts_it_afresh():
    channel = Channel().forget("coil_ma")
    assert not disagrees(channel, 500)
    channel.calibration.replace({"load_mohm": 4000, "coil_ma": 0})
    assert disagrees(channel, 500) == 17


@pytest.mark.parametrize(("step_ma", "wait"), [(100, 7), (101, 17), (-101, 17)])
def test_a_sink_gets_time_to_reach_a_new_current(step_ma, wait):
    channel = sink(1000, sink_gain=10_000)
    disagrees(channel, 1000)
    channel.load.set_to_ma += step_ma
    assert disagrees(channel, 1000) == pytest.approx(wait, abs=1)


def on_the_load(mv, uah, **others):
    return steady(mv, -1000, **{"switch": LOAD, "switch_ms": 400, "dt_ms": uah * 36 // 10} | others)


def still_after_uah(check, mv=3700, **others):
    return 100 * (first(3000, lambda: check.update(on_the_load(mv, 100, **others))) or 0)


def falling(*steps_uah):
    """Each step is 8 mV, and ends at 3.7 V."""
    check, mv = StillVoltageOnTheLoad(), 3700 + 8 * len(steps_uah)
    check.update(on_the_load(mv, 0))
    for uah in steps_uah:
        mv -= 8
        assert not check.update(on_the_load(mv, uah))
    return check


@pytest.mark.parametrize(
    ("steps_uah", "pace_uah"),
    [((), 1000), ((10,), 1000), ((4000,), 4000), ((4000, 10), 3000), ((4000, 3500), 3500)],
)
@pytest.mark.parametrize("mv", [3693, 3707])
def test_the_voltage_stands_still_if_it_takes_six_times_as_long_as_before(steps_uah, pace_uah, mv):
    check = falling(*steps_uah)
    assert still_after_uah(check, mv) == 6 * pace_uah + 100
    assert still_after_uah(check, mv) == 6 * pace_uah  # on a plateau, it is asked half as often


@pytest.mark.parametrize(
    ("steps_uah", "to_ma", "pace_uah"),
    [((), 850, 5000), ((), 851, 1000), ((), 1150, 1000), ((5900,), 850, 5900)],
)
def test_after_the_current_has_eased_the_voltage_may_stand_still_for_longer(steps_uah, to_ma, pace_uah):
    check = falling(*steps_uah)
    check.update(on_the_load(3700, 0, expected_ma=1000))
    assert still_after_uah(check, expected_ma=to_ma) == 6 * pace_uah + 200


@pytest.mark.parametrize(("mv", "left_uah"), [(3717, 1100), (3718, 6200)])
def test_in_noise_it_takes_a_larger_step_to_be_a_move(mv, left_uah):
    check = falling()
    check.update(on_the_load(3700, 5000))
    assert still_after_uah(check, mv, noise_mv=50) == left_uah


@pytest.mark.parametrize(("moved_ma", "left_uah"), [(30, 1100), (-31, 6200)])
def test_a_sink_that_holds_the_voltage_is_no_frozen_sensor(moved_ma, left_uah):
    check = falling()
    check.update(on_the_load(3700, 5000))
    assert still_after_uah(check, expected_ma=moved_ma) == left_uah


@pytest.mark.parametrize("reading", [{"switch": OPEN}, {"switch_ms": 399}])
def test_it_counts_only_while_the_load_is_on(reading):
    check = falling()
    assert not still_after_uah(check, **reading) and still_after_uah(check) == 6200
