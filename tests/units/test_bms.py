"""The rules of every BMS. Its limits are in `test_limits`."""

import pytest

from firmware.channel.limit import ABOVE, HOLDER_MV, LATCHES, TEMP_DC, Debounce, Limit
from firmware.hal.sample import CHARGE, LOAD, OPEN, SOURCE
from support.rig import Rig, sample
from units.fakes import HOUR_MS
from units.rigs import closed, tenths_until


def test_a_limit_needs_its_delay_and_its_release():
    limit = Limit(("hot", TEMP_DC, ABOVE, 0, 5, 100, CHARGE, LATCHES))
    assert [limit.update(excess, 50) for excess in (1, 0, 1, 0, 1, 1, 1)] == [False] * 6 + [True]
    assert not limit.pending and all(limit.update(-4, 50) for _ in range(10))
    assert [limit.update(-5, 50) for _ in range(3)] == [True, True, False]


def test_ripple_cannot_hide_an_excess():
    limit = Debounce()
    assert any(limit.update(excess, 25) for excess in (9, 9, 9, -1) * 4)


def test_a_limit_that_does_not_apply_does_not_trip():
    limit = Debounce()
    assert not any(limit.update(9, 100, False) for _ in range(5))


def test_at_first_nothing_is_asked_or_wrong():
    bms = Rig().bms
    assert not (
        bms.has_moved or bms.load_ma or bms.lease_ms or bms.cause or bms.confirming or bms.about_to_move()
    )
    assert bms.at_fault == (0, 0, None) and bms.clear()


@pytest.mark.parametrize("switch", [CHARGE, LOAD])
def test_a_request_lapses_unless_it_is_renewed(switch):
    rig = closed(switch)
    rig.bms.ask(switch, 700)
    assert rig.bms.has_moved and rig.bms.load_ma == 700
    assert tenths_until(rig, lambda: rig.moves == [switch, OPEN]) == 11


@pytest.mark.parametrize(("one", "other"), [(CHARGE, LOAD), (LOAD, CHARGE)])
def test_there_is_always_a_pause_between_charge_and_load(one, other):
    rig = closed(one)
    assert tenths_until(rig, lambda: rig.moves == [one, OPEN], other) == 1
    assert tenths_until(rig, lambda: rig.moves == [one, OPEN, other], other) == 25


@pytest.mark.parametrize(("pause_ms", "tenths"), [(0, 25), (10_000, 100)])
def test_a_pause_is_for_once(pause_ms, tenths):
    rig = closed()
    rig.bms.pause(pause_ms)
    assert rig.moves == [LOAD, OPEN] and tenths_until(rig, lambda: rig.bms.switch, LOAD) == tenths
    assert tenths_until(rig, lambda: rig.bms.switch == CHARGE, CHARGE) == 26


def test_release_opens_at_once_and_ends_a_pause():
    rig = closed()
    rig.bms.release()
    assert rig.moves == [LOAD, OPEN] and not rig.bms.about_to_move()
    rig.bms.pause(10_000)
    rig.bms.release()
    assert tenths_until(rig, lambda: rig.bms.switch, LOAD) == 25


def test_the_time_since_a_switch_moved_stays_a_small_integer():
    rig = Rig()
    rig.run(30 * HOUR_MS, every_ms=HOUR_MS)
    assert rig.bms.switch_ms == 24 * HOUR_MS


@pytest.mark.parametrize("switch", [CHARGE, LOAD])
def test_no_request_gets_past_a_fault_or_outlives_it(switch):
    rig = Rig()
    rig.run(10_000, switch, temp_dc=600)
    rig.run(10_000, switch)
    assert rig.bms.fault == "hot" and rig.bms.clear() and not rig.bms.latched_fault()
    rig.run(5000)
    assert rig.moves == []
    rig.run(1000, temp_dc=600)
    assert rig.bms.fault == "hot" and not rig.bms.latched_fault()


def test_a_trip_opens_at_once_and_keeps_the_readings():
    rig = closed()
    rig.bms.trip("crashed")
    assert rig.moves == [LOAD, OPEN] and rig.bms.latched_fault() == "crashed"
    rig.run(200, mv=3900)
    rig.bms.trip("crashed", explains=True)
    assert rig.bms.at_fault == (3700, -900, 250)


def test_a_fault_of_the_setup_is_found_anew_at_each_boot():
    bms = Rig().bms
    bms.trip("setup")
    assert (bms.fault, bms.latched_fault()) == ("setup", "")


@pytest.mark.parametrize(
    ("earlier_latches", "later", "name"),
    [
        (True, ("cold",), "hot"),
        (True, ("cold", False), "hot"),
        (True, ("cold", True, True), "cold"),
        (True, ("load_stuck",), "load_stuck"),
        (False, ("cold",), "cold"),
        (False, ("cold", False), "hot"),
    ],
)
def test_the_first_fault_keeps_its_name_unless_a_later_one_matters_more(earlier_latches, later, name):
    bms = Rig().bms
    bms.trip("hot", earlier_latches)
    bms.trip(*later)
    assert bms.fault == name and bool(bms.latched_fault()) == (earlier_latches or later != ("cold", False))


def test_a_fault_that_interrupted_nothing_clears_itself_after_five_clean_seconds():
    rig = Rig()
    for _ in range(2):
        rig.run(500, failed="sensor_temp")
        assert rig.bms.fault == rig.bms.cause == "sensor_temp"
        assert tenths_until(rig, lambda: not rig.bms.fault) == 51


def test_a_check_trips_it_for_as_long_as_it_says_so():
    rig = closed()
    rig.bms.keep_open("no_load", False)
    assert rig.moves == [LOAD, OPEN] and rig.bms.latched_fault() == "no_load" and not rig.bms.clear()
    rig.bms.keep_open("sensor_current", False)
    rig.run(500)
    assert rig.bms.fault == "no_load" and not rig.bms.clear()
    rig.bms.keep_open("sensor_current", False, True)
    rig.bms.keep_open("", False)
    rig.run(100)
    assert rig.bms.fault == "sensor_current" and rig.bms.clear()


def test_nothing_closes_while_a_check_or_a_limit_is_being_confirmed():
    rig = Rig()
    rig.bms.keep_open("", True)
    rig.run(3000, CHARGE)
    rig.bms.keep_open("", False)
    rig.run(20, CHARGE, 20, temp_dc=450)
    assert rig.bms.confirming and rig.moves == []
    rig.run(20, CHARGE, 20)
    assert not rig.bms.confirming and rig.moves == [CHARGE]


def test_a_doubt_about_one_limit_is_not_lost_behind_a_later_one():
    rig = closed(LOAD, solar=True)
    rig.run(50, LOAD, 50, sensor_ma=-2000, temp_dc=0)
    assert rig.bms.confirming
    rig = closed(LOAD, solar=True)
    rig.run(50, LOAD, 50, temp_dc=0)
    assert not rig.bms.confirming


@pytest.mark.parametrize(("fault", "moves"), [("load_stuck", [LOAD, OPEN]), ("charger_stuck", [])])
def test_a_stuck_load_may_be_driven_for_a_second(fault, moves):
    rig = Rig()
    rig.bms.trip(fault)
    rig.bms.probe_load()
    rig.run(900)
    assert rig.moves == moves[:1] and rig.bms.clear() == (not moves)
    rig.run(100)
    assert rig.moves == moves and rig.bms.clear()


@pytest.mark.parametrize(("mv", "fault"), [(0, "removed"), (2400, "under_voltage")])
def test_a_dip_becomes_a_fault_once_it_has_outlasted_the_switch_by_700_ms(mv, fault):
    rig = closed()
    rig.run(200, LOAD, mv=mv)
    assert not rig.bms.about_to_move() and tenths_until(rig, lambda: rig.bms.fault == fault, LOAD, mv=mv) == 7


def test_an_empty_holder_is_no_fault_and_releases_a_flat_cell():
    rig = closed()
    rig.run(1000, LOAD, mv=2400)
    rig.run(1000, mv=0)
    assert rig.bms.clear()
    rig.run(1000, mv=0)
    assert not rig.bms.fault


@pytest.mark.parametrize(
    ("may_float", "mv", "fault"),
    [(True, 900, "removed"), (True, 1100, "under_voltage"), (None, 900, "under_voltage")],
)
def test_an_input_that_floats_is_an_empty_holder(may_float, mv, fault):
    rig = closed()
    if may_float:
        rig.bms.may_float = True
    rig.run(1000, LOAD, mv=mv)
    assert rig.bms.fault == fault


def test_a_known_error_of_the_voltage_is_allowed_for():
    rig = closed(CHARGE)
    rig.bms.reads_high_mv = 30
    assert not tenths_until(rig, lambda: rig.bms.fault, CHARGE, 5, mv=4280)
    assert tenths_until(rig, lambda: rig.bms.fault, CHARGE, 5, mv=4281)


@pytest.mark.parametrize(("ma", "sensor_ma", "fault"), [(-2500, None, "over_current"), (-2500, -900, "")])
def test_the_current_is_the_sensors_if_there_is_one(ma, sensor_ma, fault):
    rig = closed()
    rig.run(500, LOAD, ma=ma, sensor_ma=sensor_ma)
    assert rig.bms.fault == fault


def test_with_no_thermometer_it_is_neither_hot_nor_cold():
    rig = Rig()
    rig.settings.update(charge_hot_c=25, cold_c=15)
    rig.bms.tune(rig.settings)
    rig.run(3000, CHARGE, temp_dc=None)
    assert rig.moves == [CHARGE]


@pytest.mark.parametrize("reading", [{"mv": 4300}, {"temp_dc": 450}, {"temp_dc": 0}, {"sensor_ma": 1600}])
def test_the_small_charger_has_the_same_limits(reading):
    rig = closed(SOURCE)
    rig.run(200, SOURCE, **reading)
    assert rig.moves == [SOURCE, OPEN] and rig.bms.latched_fault()


def test_the_cheap_pass_minds_only_the_switch_that_is_closed():
    assert closed(LOAD).bms.alarmed_by(sample(temp_dc=0)) is False


def test_of_two_limits_the_first_in_the_table_is_named():
    for solar, fault in ((False, "sensor_voltage"), (True, "sensor_voltage")):
        rig = closed(CHARGE, solar)
        rig.run(200, CHARGE, temp_dc=550, failed="sensor_voltage", below_range=solar)
        assert rig.bms.fault == fault


def test_time_within_a_limit_counts_back():
    limit = Debounce()
    assert [limit.update(excess, 40) for excess in (1, 1, 1, 0, 1, 1)] == [False] * 5 + [True]


def test_a_spike_is_forgotten():
    rig = closed()
    for _ in range(5):
        rig.run(20, LOAD, 20, temp_dc=600)
        rig.run(100, LOAD, 20)
    assert rig.moves == [LOAD]


def test_a_limit_that_is_not_yet_confirmed_bars_nothing():
    rig = closed()
    rig.run(20, LOAD, 20, temp_dc=600)
    assert rig.moves == [LOAD] and rig.bms.confirming


@pytest.mark.parametrize("switch", [CHARGE, SOURCE])
def test_a_switch_that_the_cells_record_forbids_never_closes_and_opens_if_it_has(switch):
    rig = Rig()
    assert not rig.bms.is_asked_for(CHARGE | SOURCE)
    rig.bms.forbidden = CHARGE | SOURCE
    rig.run(10_000, switch)
    assert rig.moves == [] and not rig.bms.fault and rig.bms.is_asked_for(CHARGE | SOURCE)
    rig.run(100, LOAD)
    assert rig.moves == [LOAD] and not rig.bms.is_asked_for(CHARGE | SOURCE)
    rig = closed(switch)
    rig.bms.forbidden = CHARGE | SOURCE
    rig.run(100, switch)
    assert rig.moves == [switch, OPEN]


@pytest.mark.parametrize(
    ("switch", "reading", "passed"),
    [
        (CHARGE, {}, []),
        (CHARGE, {"temp_dc": 49}, [("cold", TEMP_DC, 49, 50)]),
        (CHARGE, {"temp_dc": 50}, []),
        (LOAD, {"temp_dc": 49}, []),
        (CHARGE, {"temp_dc": 501}, [("hot", TEMP_DC, 501, 500), ("hot", TEMP_DC, 501, 400)]),
        (OPEN, {"temp_dc": 501}, [("hot", TEMP_DC, 501, 500)]),
        (LOAD, {"mv": 499}, [("removed", HOLDER_MV, 499, 500)]),
        (OPEN, {"mv": 499}, []),
    ],
)
def test_a_replay_is_told_which_limits_on_a_switch_a_lasting_reading_has_passed(switch, reading, passed):
    bms = Rig().bms
    assert bms.passed_by(sample(**reading), switch) == passed


@pytest.mark.parametrize(
    ("reading", "fault", "openings"),
    [
        ({"temp_dc": 530}, "", 1),
        ({"temp_dc": 531}, "hot", 0),
        ({"sensor_ma": -2001}, "over_current", 0),
        ({"mv": 0}, "", 0),
    ],
)
def test_a_limit_that_noise_may_have_passed_opens_the_switch_and_is_only_counted(reading, fault, openings):
    rig = closed()
    rig.bms.noise = {TEMP_DC: 30}
    rig.run(500, LOAD, **reading)
    assert (rig.moves, rig.bms.latched_fault(), rig.bms.noisy_openings) == ([LOAD, OPEN], fault, openings)
    rig.run(3000, LOAD)
    assert rig.bms.switch == (OPEN if fault else LOAD)


def test_it_latches_all_the_same_once_it_has_outlasted_the_switch_by_700_ms():
    rig = closed()
    rig.bms.noise = {TEMP_DC: 30}
    rig.run(200, LOAD, temp_dc=510)
    assert tenths_until(rig, lambda: rig.bms.latched_fault() == "hot", LOAD, temp_dc=510) == 7
