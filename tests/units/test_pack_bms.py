"""What a pack's BMS adds: it tries again by itself."""

import pytest

from firmware.hal.sample import CHARGE, LOAD, OPEN
from support.rig import Rig, sample
from units.fakes import HOUR_MS, MINUTE_MS, first
from units.rigs import closed, tenths_until


@pytest.mark.parametrize(
    ("reading", "fault"),
    [({"high_mv": 4300}, "over_voltage"), ({"temp_dc": 0}, ""), ({"failed": "sensor_temp"}, "sensor_temp")],
)
def test_what_is_news_on_a_pack_that_is_left_alone(reading, fault):
    rig = Rig(solar=True)
    rig.run(500, **reading)
    assert rig.bms.fault == rig.bms.cause == fault
    rig.run(500, LOAD)
    assert rig.bms.bars(CHARGE) and rig.bms.bars(LOAD) == (fault == "sensor_temp")


def minutes_until_closed(rig, switch):
    def step():
        rig.bms.ask(switch)
        rig.bms.lease_ms = 2 * MINUTE_MS
        rig.bms.check(sample(sensor_ma=0), MINUTE_MS)
        rig.bms.grant()
        return rig.bms.switch == switch

    return first(800, step)


@pytest.mark.parametrize(
    ("fault", "waits_min"),
    [("crashed", [2, 4, 15, 60, 180, 360, 360]), ("over_current", [16, 60, 180, 360, 360])],
)
def test_a_pack_tries_again_after_longer_and_longer(fault, waits_min):
    rig = closed(LOAD, solar=True)
    for wait_min in waits_min:
        for _ in range(2):
            rig.bms.trip(fault)
        assert rig.bms.bars(CHARGE) and minutes_until_closed(rig, LOAD) == wait_min


@pytest.mark.parametrize(("was_closed", "charge_min"), [(LOAD, 2), (OPEN, 4)])
def test_only_the_switch_that_failed_waits_on(was_closed, charge_min):
    rig = Rig(solar=True)
    for _ in range(2):
        if was_closed:
            minutes_until_closed(rig, LOAD)
        else:
            rig.run(MINUTE_MS, every_ms=MINUTE_MS)
        rig.bms.trip("crashed")
    assert (rig.bms.retry_s(LOAD), rig.bms.retry_s(CHARGE)) == (240, 60 if was_closed else 240)
    assert minutes_until_closed(rig, CHARGE) == charge_min


def test_the_wait_is_told_and_is_no_cause():
    rig = closed(LOAD, solar=True)
    rig.bms.trip("sensor_reversed")
    rig.run(500)
    assert rig.bms.retry_s(CHARGE) == 900 and rig.bms.latched_fault()
    rig.run(15 * MINUTE_MS, every_ms=MINUTE_MS)
    rig.bms.hold(LOAD, "resets")
    rig.run(1000, CHARGE)
    assert (rig.bms.fault, rig.bms.retry_s(CHARGE), rig.bms.retry_s(LOAD)) == ("", 0, 3599)
    rig.run(1000, LOAD)
    assert (rig.bms.fault, rig.bms.cause, rig.bms.bars(LOAD)) == ("resets", "", True)
    rig.run(1000, LOAD, low_mv=2700)
    assert (
        rig.bms.fault == rig.bms.cause == "under_voltage"
        and not rig.bms.clear()
        and rig.bms.retry_s(LOAD) == 3597
    )


@pytest.mark.parametrize("pardon", ["clear", "forgive"])
def test_a_person_ends_the_wait(pardon):
    rig = Rig(solar=True)
    rig.bms.hold(LOAD, "resets")
    assert getattr(rig.bms, pardon)() in (True, None) and minutes_until_closed(rig, LOAD) == 1


@pytest.mark.parametrize(("switch", "is_afresh"), [(OPEN, True), (LOAD, False)])
def test_after_a_persons_visit_open_switches_count_as_just_opened(switch, is_afresh):
    rig = Rig(solar=True)
    rig.run(5000, switch)
    assert rig.bms.switch == switch and rig.bms.clear() and (rig.bms.switch_ms == 0) == is_afresh


@pytest.mark.parametrize("switch", [CHARGE, LOAD])
@pytest.mark.parametrize(("quiet_h", "wait_s", "crashes"), [(11, 240, 2), (12, 60, 1)])
def test_so_does_a_quiet_half_day(switch, quiet_h, wait_s, crashes):
    rig = closed(switch, solar=True)
    rig.bms.trip("crashed")
    rig.run(quiet_h * HOUR_MS, every_ms=HOUR_MS)
    for fault in ("crashed", "hot"):
        rig.bms.trip(fault)
    assert (rig.bms.retry_s(switch), rig.bms.crashes) == (wait_s, crashes)


def test_the_first_wait_begins_when_the_cause_has_gone():
    rig = Rig(solar=True)
    rig.bms.trip("hot")
    rig.run(30_000, every_ms=1000)
    rig.bms.keep_open("sensor_current", False)
    rig.run(5 * MINUTE_MS, every_ms=MINUTE_MS)
    rig.bms.keep_open("", False)
    assert tenths_until(rig, lambda: not rig.bms.latched_fault(), every_ms=1000) == 60 and not rig.bms.crashes


@pytest.mark.parametrize(
    ("fault", "is_proved", "waits"),
    [("load_stuck", True, True), ("load_stuck", False, False), ("hot", True, False)],
)
def test_only_a_switch_that_is_proved_stuck_waits_for_a_person(fault, is_proved, waits):
    rig = Rig(solar=True)
    rig.bms.trip(fault)
    rig.bms.proved_stuck |= is_proved
    assert (minutes_until_closed(rig, CHARGE) is None) == waits == rig.bms.proved_stuck
    assert rig.bms.clear() and not rig.bms.proved_stuck


@pytest.mark.parametrize(
    ("fault", "saved", "is_stuck"),
    [
        ("load_stuck", [True], True),
        ("load_stuck", None, True),
        ("load_stuck", [False], False),
        ("hot", [True], False),
    ],
)
def test_the_proof_outlasts_a_reset(fault, saved, is_stuck):
    bms = Rig(solar=True).bms
    bms.trip(fault)
    bms.restore(saved)
    assert bms.is_stuck() == bms.save()[0] == is_stuck


def test_so_do_the_waits_if_they_can_be_true():
    bms = Rig(solar=True).bms
    assert bms.save() == [False, [0, 0, ""], [0, 0, ""]]
    bms.restore([False, [6, 5000, "hot"], [7, 13 * HOUR_MS, "cold"]])
    bms.restore([False, [1, 0, None]])
    assert bms.save() == [False, [6, 5000, "hot"], [0, 0, "cold"]]


def test_a_pack_can_be_made_to_wait_as_if_a_switch_had_just_opened():
    rig = Rig(solar=True)
    rig.run(5000)
    rig.bms.settle()
    assert tenths_until(rig, lambda: rig.bms.switch, LOAD) == 25


@pytest.mark.parametrize(
    ("doubts", "reading", "barred"),
    [
        ({"lowest_mv": 2700, "highest_mv": 3700}, {"cells_mv": [3700]}, LOAD),
        ({"lowest_mv": 3700, "highest_mv": 4300}, {"cells_mv": [3700]}, CHARGE),
        ({"flattered_dc": 40}, {"temp_dc": -161}, CHARGE | LOAD),
        ({"flattered_dc": 40}, {"temp_dc": 60}, OPEN),
    ],
)
def test_a_packs_limits_hold_even_if_its_calibration_is_wrong(doubts, reading, barred):
    rig = Rig(solar=True)
    vars(rig.bms).update(doubts)
    rig.run(500, **reading)
    assert rig.bms.bars(CHARGE) * CHARGE | rig.bms.bars(LOAD) * LOAD == barred


def closings_min(hours, switch, **while_closed):
    """When a pack's BMS closes a switch that is always asked for, and that meets a limit each time."""
    bms, found = Rig(solar=True).bms, []
    for step in range(hours * 720):
        bms.ask(switch)
        bms.lease_ms, was = 10_000, bms.switch
        bms.check(sample(**while_closed if bms.switch else {}), 5000)
        bms.grant()
        found += [step / 12] * (bms.switch != was == OPEN)
        assert bms.fault or bms.switch or not found or bms.switch_ms < 70_000
    return found


@pytest.mark.parametrize(
    ("switch", "reading", "waits_min"),
    [
        (LOAD, {"sensor_ma": -3000}, [15, 60, 180, 360, 360, 360]),
        (LOAD, {"temp_dc": 550}, [1, 4, 15, 60, 180, 360, 360, 360]),
        (CHARGE, {"high_mv": 4300}, [1, 4, 15, 60, 180, 360, 360, 360]),
        (CHARGE, {"failed": "sensor_voltage"}, [1, 4, 15, 60, 180, 360, 360, 360]),
    ],
)
def test_a_limit_that_is_met_over_and_over_gets_a_few_tries_and_says_why(switch, reading, waits_min):
    found = closings_min(24, switch, **reading)
    assert [later - earlier for earlier, later in zip(found, found[1:], strict=False)] == pytest.approx(
        waits_min, abs=0.5
    )


@pytest.mark.parametrize(("ma", "released_ma"), [(2600, 2375), (-1600, -1385)])
def test_a_packs_overload_is_released_after_100_ms(ma, released_ma):
    rig = closed(solar=True)
    rig.run(200, sensor_ma=ma)
    assert tenths_until(rig, rig.bms.clear, sensor_ma=released_ma) == 2


def test_a_pack_that_has_not_been_read_yet_bars_nothing_and_a_second_trip_keeps_the_name():
    bms = Rig(solar=True).bms
    assert not bms.bars(LOAD) and bms.retry_s(LOAD) == 0
    bms.trip("hot")
    bms.trip("crashed")
    assert bms.fault == "hot"
