"""When a charge is over, and when it must stop."""

import pytest

from firmware.bench.charge_end import Plateau
from firmware.bench.charger import Charger
from firmware.bench.result import Result
from firmware.bench.worksheet import Worksheet
from firmware.hal.sample import CHARGE, CHARGING, FULL, LOAD, OPEN
from units.fakes import BENCH, MINUTE_MS, Channel, first
from units.testers import Charge, started


@pytest.mark.parametrize(
    ("made", "reading", "end"),
    [
        ({"charge_max_min": 100}, {}, ("timeout", 101)),
        ({"cv_max_min": 30}, {"mv": 4101}, ("cv_time", 31)),
        ({"cv_max_min": 30}, {"mv": 4100}, None),
        ({"charge_max_mah": 1000}, {"ma": 600}, ("excess_charge", 101)),
        ({"charge_max_mah": 1000, "soc": 0}, {"ma": 600}, ("excess_charge", 101)),
        ({"charge_max_mah": 1000, "soc": 70}, {"ma": 600}, ("excess_charge", 51)),
        ({"charge_max_mah": 1000}, {"ma": None}, None),
        ({"found_mv": 2000}, {"mv": 2999, "ma": 130}, ("no_recovery", 61)),
        ({"found_mv": 2000, "answer_mv": 4}, {"mv": 2999, "ma": 130}, ("no_recovery", 61)),
        ({"found_mv": 2000, "answer_mv": 3}, {"mv": 2999, "ma": 130}, ("no_charge", 61)),
        ({"found_mv": 2000}, {"mv": 3000, "ma": 130}, None),
        ({"charge_max_min": 100}, {"switch": OPEN}, None),
    ],
)
def test_each_limit_of_time_and_charge(made, reading, end):
    assert Charge(**made).minutes(120, **reading) == end


@pytest.mark.parametrize(
    ("made", "reading", "end"),
    [
        ({}, {"mv": 1469, "ma": 130}, ("too_low", 2)),
        ({}, {"mv": 1470, "ma": 130}, None),
        ({}, {"mv": 2499, "ma": 501}, ("no_trickle", 11)),
        ({}, {"mv": 2499, "ma": 500}, None),
        ({}, {"mv": 2500, "ma": 1000}, None),
        ({"answer_mv": 9}, {"mv": 3000, "ma": 49}, ("no_charge", 121)),
        ({"answer_mv": 10}, {"mv": 3000, "ma": 49}, ("short", 121)),
        ({}, {"mv": 3100, "ma": 50}, None),
        ({}, {"mv": 3000, "ma": 0, "charger": CHARGING}, None),
        ({"taper_ma": 30}, {"mv": 4101, "ma": 40}, None),
        ({}, {"mv": 2499, "ma": None, "smooth_ma": 1000}, None),  # that is only the charger's rating
        ({}, {"mv": 1469, "ma": 0, "switch": OPEN}, None),
        ({}, {"mv": 2499, "ma": 501, "switch": OPEN}, None),
    ],
)
def test_a_cell_that_collapses_and_a_charger_that_misbehaves(made, reading, end):
    charge = Charge(**made)
    assert charge.run(130, **reading) == end and charge.charger.dead.is_unseen == (end == ("short", 121))


@pytest.mark.parametrize(
    ("reading", "by", "seconds"),
    [
        ({"charger": FULL}, "pins", 3),
        ({"ma": 99}, "taper", 61),
        ({"ma": 99, "mv": 3101}, "taper", 61),
        ({"ma": 100}, "", None),
        ({"ma": 0, "switch": OPEN}, "", None),
        ({"ma": None}, "plateau", 601),
        ({"ma": None, "mv": 4100}, "", None),
        ({"ma": None, "charger": CHARGING}, "", None),
    ],
)
def test_each_sign_of_a_full_cell(reading, by, seconds):
    charge = Charge()
    assert charge.run(620, **{"mv": 4200} | reading) == (seconds and ("full", seconds))
    assert charge.charger.end.full_by == by and charge.charger.is_started() == (not by)
    charge.charger.start()
    assert by == "plateau" or not charge.run(1, **{"mv": 4200} | reading)


def test_a_new_highest_reading_starts_the_plateau_afresh():
    plateau = Plateau()
    assert not first(9, lambda: plateau.reached(4150, MINUTE_MS))
    assert first(20, lambda: plateau.reached(4151, MINUTE_MS)) == 11


def test_it_follows_the_charges_shape():
    charge = Charge()
    curve = charge.charger.curve
    for seconds, mv, ma in ((5, 4100, 1000), (5, 4190, 700), (7, 4200, 699), (3, 4195, 100)):
        charge.run(seconds, mv, ma, charger=CHARGING)
        charge.contact.answer_mv -= 10
    assert (curve.top_mv, curve.knee_mv, curve.peak_ma, curve.tail_ms) == (4200, 4190, 1000, 7000)
    assert (curve.answer_mv, curve.end_ma, curve.end_pins, curve.top_ms) == (80, 100, CHARGING, 15_000)
    charge.contact.answer_mv = 200
    charge.run(1, switch=OPEN)  # that is the load's answer
    assert curve.answer_mv == 80 and Charge().charger.curve.end_ma == 0


def tapered(top_mv=4200, rest_mv=4190, peak_ma=1000, lowest_mohm=0, noise_mv=0, **made):
    charge = Charge(**made)
    charge.run(1, 4000, peak_ma)
    charge.run(70, top_mv, 90)
    charge.take(mv=rest_mv, noise_mv=noise_mv)
    charge.contact.lowest_mohm = lowest_mohm
    return charge.charger.end


@pytest.mark.parametrize(
    ("charge", "is_full"),
    [
        ({"top_mv": 4150}, True),
        ({"top_mv": 4149}, False),
        ({"rest_mv": 4158}, True),
        ({"rest_mv": 4157}, False),
        ({"rest_mv": 4138, "noise_mv": 40}, True),
        ({"rest_mv": 4137, "noise_mv": 40}, False),
        ({"rest_mv": 4120, "lowest_mohm": 200}, True),
        ({"rest_mv": 4119, "lowest_mohm": 200}, False),
        ({"rest_mv": 3999, "lowest_mohm": 900}, False),
        # A Hall sensor on a sagging supply shows a tail while much more flows.
        ({"rest_mv": 4174, "peak_ma": 499}, False),
        ({"rest_mv": 4174, "peak_ma": 500}, True),
        ({"rest_mv": 4175, "peak_ma": 499}, True),
        ({"rest_mv": 4170, "peak_ma": 499, "answer_mv": 120}, True),
        ({"rest_mv": 4169, "peak_ma": 499, "answer_mv": 120}, False),
        ({"rest_mv": 4169, "peak_ma": 499, "shunt_uohm": 100_000}, True),
    ],
)
def test_the_cell_must_then_rest_like_a_full_one(charge, is_full):
    end = tapered(**charge)
    assert end.rests_full() == is_full
    end.full_by = "pins"
    assert end.was_misread() is False


@pytest.mark.parametrize(("shunt_uohm", "full_mv"), [(0, 4130), (100_000, 4150)])
def test_an_uncalibrated_divider_may_read_lower(shunt_uohm, full_mv):
    assert started(Channel(shunt_uohm).forget("volt_gain")).end.full_mv == full_mv


@pytest.mark.parametrize(("charger_ma", "path_mohm", "full_mv"), [(1000, 100, 4137), (580, 190, 4136)])
def test_the_chargers_last_current_loses_a_little_on_its_way(charger_ma, path_mohm, full_mv):
    channel = Channel(50_000)
    channel.charge_rate.charger_ma, channel.slot.path_mohm = charger_ma, path_mohm
    assert started(channel).end.full_mv == full_mv


@pytest.mark.parametrize(
    ("made", "reading", "end"),
    [
        ({"charge_max_min": 50}, {}, "timeout"),
        ({"cv_max_min": 50}, {"mv": 4150}, "cv_time"),
        ({"charge_max_mah": 1000, "soc": 70}, {"ma": 600}, "excess_charge"),
        ({"found_mv": 2000, "trickle_max_min": 50}, {"mv": 2900, "ma": 130}, "no_recovery"),
    ],
)
def test_no_reset_stretches_a_limit(made, reading, end):
    before, after = Charge(**made), Charge(**made | {"soc": 0, "found_mv": 3700})
    before.minutes(40, **reading)
    after.charger.restore(before.charger.save())
    assert after.minutes(20, **reading) == (end, 11)


def test_it_asks_for_the_charger_while_it_has_its_share_of_the_supply():
    charge, other = Charge(max_charging=1), object()
    assert not charge.run(1) and charge.bms.asked == CHARGE
    charge.charge_queue.insert(0, other)
    assert not charge.run(1) and charge.bms.asked == OPEN and charge.charger.is_waiting()
    charge.charge_queue.reverse()
    charge.run(1)
    charge.charger.stop()
    assert not charge.run(1) and (charge.bms.asked, charge.charge_queue) == (OPEN, [other])
    assert not charge.charger.is_waiting() and not (charge.charger.was_short or charge.charger.is_proved_full)


@pytest.mark.parametrize(("reading", "after_s"), [({}, 301), ({"ma": None}, None)])
def test_it_pauses_every_five_minutes_to_find_the_sensors_zero(reading, after_s):
    charge = Charge()
    assert first(400, lambda: charge.run(1, **reading) or charge.bms.pauses == [3200]) == after_s


def test_time_on_the_load_before_a_charge_brings_no_pause():
    charge = Charge()
    assert not charge.run(10, ma=-900, dt_ms=MINUTE_MS, switch=LOAD) and charge.bms.pauses == []


def test_it_does_not_pause_a_charger_that_says_it_is_full():
    charge = Charge()
    charge.run(300)
    assert not charge.run(1, charger=FULL) and charge.bms.pauses == []


def test_a_board_with_no_setting_for_it_charges_one_cell_at_a_time():
    charge = Charge()
    charge.charge_queue.insert(0, object())
    assert charge.charger.is_waiting()


def test_before_it_has_started_nothing_says_that_it_is_full():
    assert Charger(Worksheet(Channel(), Result(), BENCH)).end.full_by == ""


def test_a_check_that_objects_stops_it_and_no_sign_of_a_full_cell_counts():
    charge = Charge()
    charge.run(1, dc=200, charger=FULL)
    assert charge.run(2, dc=400, charger=FULL) == ("warming", 2)
    assert (charge.charger.end.full_by, charge.charger.is_started(), charge.bms.asked) == ("", False, OPEN)


def test_a_limit_that_ran_out_before_a_reset_is_met_once_the_charger_is_on():
    before, after = Charge(), Charge(charge_max_min=30)
    before.minutes(40)
    after.charger.restore(before.charger.save())
    assert not after.run(5, ma=0, switch=OPEN) and after.run(1) == ("timeout", 1)


@pytest.mark.parametrize(("items", "minutes"), [(None, 5), (7, 22)])
def test_a_stall_outlasts_a_reset_unless_an_older_release_saved_the_charge(items, minutes):
    before, after = Charge(), Charge()
    before.run(17, dt_ms=MINUTE_MS)
    after.charger.restore(before.charger.save()[:items])
    assert after.run(30, dt_ms=MINUTE_MS) == ("stall", minutes)


@pytest.mark.parametrize(
    ("taper_ma", "to_ma", "foretells"), [(100, 165, True), (100, 260, False), (200, 260, True)]
)
def test_the_tail_is_taken_from_near_where_the_charger_or_the_taper_will_end_it(taper_ma, to_ma, foretells):
    charge = Charge(taper_ma=taper_ma)
    for ma in range(550, to_ma, -1):
        charge.run(1, 4200, ma)
    assert bool(charge.charger.tail.missing(0)) == foretells
