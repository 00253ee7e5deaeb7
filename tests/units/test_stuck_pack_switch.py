"""A current with both switches open: a stuck switch, or a sensor that lies."""

import pytest

from firmware.hal.current_sensor import Shunt
from firmware.hal.sample import CHARGE, LOAD, OPEN
from firmware.solar.checks.pack import Pack
from firmware.solar.checks.stuck_switch import FALSE, REAL, UNKNOWN, StuckPackSwitch
from units.fakes import HOUR_MS, MINUTE_MS, PACK, first, steady


class Stray(StuckPackSwitch):
    """Of a pack of two cells and 5000 mAh."""

    found = None

    def __init__(self, zero_drifts):
        sensor = Shunt(100_000)
        sensor.zero_drifts = zero_drifts
        super().__init__(sensor, Pack(PACK, []))
        self.has_its_zero = True

    def fault(self):
        return self.found.fault if self.found else ""


def run(stray, count, mv=3700, ma=0, open_ms=HOUR_MS, steep=False, switch=OPEN, dt_ms=1000):
    """`mv` is each cell's."""
    others = {"switch": switch, "dt_ms": dt_ms, "switch_ms": open_ms, "is_settled": True}
    for _ in range(count):
        stray.found = stray.update(
            steady(2 * mv, ma, cells_mv=[mv, mv], low_mv=3000 if steep else mv, **others)
        )
    return stray


def quiet():
    return run(Stray(False), 2, ma=None)


def test_it_takes_three_seconds_and_ends_by_itself():
    stray = quiet()
    assert first(9, lambda: run(stray, 1, ma=-450).is_present()) == 4 and stray.fault() == "load_stuck"
    assert first(9, lambda: not run(stray, 1).fault()) == 4 and (
        Stray(False).evidence,
        Stray(False).fault(),
    ) == (UNKNOWN, "")


@pytest.mark.parametrize(
    ("mv", "ma", "open_ms", "finding", "fault"),
    [
        (3697, -600, MINUTE_MS, REAL, "load_stuck"),
        (3703, 600, MINUTE_MS, REAL, "charger_stuck"),
        (3697, -600, MINUTE_MS - 1, UNKNOWN, "load_stuck"),
        (3698, -500, MINUTE_MS, FALSE, "sensor_current"),
        (3702, 500, MINUTE_MS, FALSE, "sensor_current"),
        (3698, -499, MINUTE_MS, UNKNOWN, "load_stuck"),
    ],
)
def test_at_rest_the_voltage_must_jump_with_it(mv, ma, open_ms, finding, fault):
    stray = run(quiet(), 4, mv, ma, open_ms)
    assert (stray.evidence, stray.fault()) == (finding, fault)


def test_a_jump_counts_from_the_current_before_it():
    assert run(run(Stray(False), 2, ma=-100), 4, ma=-599).evidence == UNKNOWN


@pytest.mark.parametrize(
    ("was", "ma", "mv", "finding"),
    [
        (LOAD, -700, 3703, FALSE),
        (LOAD, -700, 3702, UNKNOWN),
        (CHARGE, 700, 3697, FALSE),
        (CHARGE, 700, 3698, UNKNOWN),
        (CHARGE, -700, 3710, UNKNOWN),
    ],
)
def test_one_that_goes_on_after_its_switch_is_false_if_the_voltage_has_gone_back(was, ma, mv, finding):
    stray = run(Stray(False), 2, ma=ma, switch=was, open_ms=0)
    run(stray, 1, mv, open_ms=2999)  # not yet settled
    assert run(stray, 4, mv, ma, open_ms=3000).evidence == finding


@pytest.mark.parametrize(
    ("ma", "mv", "finding"),
    [(-450, 3683, REAL), (-450, 3682, UNKNOWN), (200, 3677, REAL), (200, 3678, UNKNOWN), (-900, 3700, FALSE)],
)
def test_the_voltage_may_prove_it_as_it_ends(ma, mv, finding):
    stray = run(run(quiet(), 4, ma=ma), 1, 3680, ma, open_ms=0)
    assert run(stray, 4, mv).evidence == finding


@pytest.mark.parametrize(
    ("mv", "ma", "when", "finding"),
    [
        (3692, -450, {"open_ms": 15 * MINUTE_MS}, REAL),
        (3708, 200, {}, REAL),
        (3707, 200, {}, UNKNOWN),
        (3693, -450, {}, UNKNOWN),
        (3692, -450, {"open_ms": 15 * MINUTE_MS - 1}, UNKNOWN),
        (3692, -450, {"steep": True}, UNKNOWN),
    ],
)
def test_or_by_drifting_with_it_when_nothing_else_would_move_it(mv, ma, when, finding):
    stray = run(run(quiet(), 4, ma=ma), 1, mv, ma, **when)
    assert stray.evidence == run(stray, 1, mv, ma).evidence == finding


@pytest.mark.parametrize(("ma", "minutes"), [(-450, 20), (300, 30)])
def test_three_percent_of_the_capacity_that_does_not_move_it_is_false(ma, minutes):
    stray = run(quiet(), 4, ma=ma)
    for _ in range(2):
        assert first(99, lambda: run(stray, 1, ma=ma, dt_ms=MINUTE_MS).evidence == FALSE) == minutes
        stray.evidence = UNKNOWN


@pytest.mark.parametrize(("zero_moves", "proof_lasts_h"), [(False, None), (True, 6)])
def test_so_is_any_that_has_not_in_six_hours_but_a_shunts_proof_stands(zero_moves, proof_lasts_h):
    stray = run(run(Stray(zero_moves), 2), 4, ma=-450)

    def hour():
        stray._pack.capacity_mah = 200_000
        run(stray, 1, ma=-450, dt_ms=HOUR_MS)
        return stray.evidence

    assert first(9, hour) == 6
    stray.evidence = REAL
    assert first(9, lambda: hour() != REAL) == proof_lasts_h


def test_nothing_is_found_before_a_current_has_been_confirmed_or_after_it_has_gone():
    assert run(quiet(), 2, 3600, -900).evidence == UNKNOWN
    stray = run(run(quiet(), 4, ma=-450), 5)
    assert run(stray, 1, 3800).evidence == UNKNOWN


def test_one_that_is_there_from_the_start():
    assert run(Stray(False), 4, ma=-900, open_ms=0).fault() == "load_stuck"
