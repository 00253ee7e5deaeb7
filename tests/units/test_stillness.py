"""A reading of a pack that stands still."""

import pytest

from firmware.channel.check import PAUSE, TRIP
from firmware.hal.sample import CHARGE, LOAD, OPEN
from firmware.solar.checks.frozen_thermometer import FrozenPackThermometer
from firmware.solar.checks.pack import Pack as Facts
from firmware.solar.checks.still_current import StillCurrent
from firmware.solar.checks.still_voltage import StillPackVoltage
from units.fakes import HOUR_MS, MINUTE_MS, PACK, Channel, first, steady


class Pack(Channel):
    """Of 5000 mAh, so that each sample at 500 mA is a thousandth of it."""

    def __init__(self, taps_mv=()):
        super().__init__()
        self.meter.taps_mv, self.pauses = list(taps_mv), 0
        self.still = StillPackVoltage(Facts(PACK, self.meter.taps_mv))
        assert not self.still.is_suspect
        self.step(OPEN)

    def step(self, switch=LOAD, steep=False, **reading):
        """Whether it has failed to answer."""
        usual = {"ma": -500, "dt_ms": 36_000, "low_mv": 3399 if steep else 3400}
        finding = self.still.update(self.take(switch, **usual | reading))
        self.pauses += bool(finding and finding.action == PAUSE)
        return bool(finding and finding.action == TRIP)

    def asks_after(self, **reading):
        return first(400, lambda: self.step(**reading) or self.still.is_asking)


@pytest.mark.parametrize(
    ("reading", "samples"),
    [
        ({}, 10),
        ({"switch": OPEN}, None),
        ({"ma": -125}, 40),
        ({"ma": -100}, 250),
        ({"switch": CHARGE, "ma": 500, "high_mv": 4100}, 10),
        ({"switch": CHARGE, "ma": 500, "high_mv": 4101}, 160),
        ({"high_mv": 4200}, 10),
    ],
)
def test_once_so_much_charge_has_not_moved_the_voltage_the_switch_is_opened(reading, samples):
    pack = Pack()
    assert pack.asks_after(**reading) == samples and pack.pauses == bool(samples)


def test_a_voltage_that_then_answers_is_asked_less_often_except_near_empty():
    pack, found = Pack(), []
    for answer in range(1, 7):
        found.append(pack.asks_after(mv=3700 + 2 * (answer - 1)))
        pack.step(OPEN, dt_ms=29_000, mv=3700 + 2 * (answer - 1))
        assert not pack.step(OPEN, mv=3700 + 2 * answer) and not pack.still.is_asking
    assert found == [10, 20, 40, 80, 160, 160]
    assert pack.asks_after(mv=3712, steep=True) == 10


def test_one_that_does_not_within_30_s_is_suspect_until_it_moves():
    pack = Pack()
    for samples in (10, 2):
        assert pack.asks_after() == samples
        assert (
            first(99, lambda: pack.step(OPEN, dt_ms=1000)) == 30
            and pack.still.is_suspect
            and not pack.still.is_asking
        )
    pack.step()
    assert not pack.step(mv=3698) and not pack.still.is_suspect and pack.asks_after(mv=3699) == 10


@pytest.mark.parametrize(
    ("moves_mv", "samples"), [([(2, 3)], 10), ([(2, 0), (0, -3)], 10), ([(1, 9)], 4), ([(9, 2)], 4)]
)
def test_every_tap_has_to_move_by_more_than_its_noise(moves_mv, samples):
    pack = Pack([3700, 7400])
    first(6 - len(moves_mv), pack.step)
    for lower_mv, upper_mv in moves_mv:
        pack.meter.taps_mv[:] = 3700 + lower_mv, 7400 + upper_mv
        pack.step()
    assert pack.asks_after() == samples


@pytest.mark.parametrize(("rest_mv", "samples"), [(3700, 1), (3702, 10)])
def test_the_controllers_own_draw_does_not_count_but_a_move_at_rest_does(rest_mv, samples):
    pack = Pack()
    first(9, pack.step)
    pack.step(OPEN, mv=rest_mv)
    assert pack.pauses == 0 and pack.asks_after(mv=rest_mv) == samples


def test_the_own_draw_of_a_long_rest_brings_no_pause_nearer():
    pack = Pack()
    pack.step()
    assert pack.asks_after(switch=OPEN) is None and pack.asks_after() == 9


def test_a_switch_that_is_slow_to_open_does_not_put_off_the_answer():
    pack = Pack()
    pack.asks_after()
    assert pack.step(ma=-5000) and pack.pauses == 1


def rested(minutes, **reading):
    still = StillCurrent(facts := Facts(PACK, []))
    still.facts = facts
    for _ in range(minutes):
        assert not still.update(steady(dt_ms=MINUTE_MS, switch=LOAD, **reading))
    return still


@pytest.mark.parametrize(
    ("minutes", "switch", "mv", "steep", "is_found"),
    [
        (14, LOAD, 3660, False, True),
        (13, LOAD, 3660, False, False),
        (14, LOAD, 3661, False, False),
        (14, CHARGE, 3740, False, True),
        (14, CHARGE, 3739, False, False),
        (14, LOAD, 3740, False, False),
        (14, OPEN, 3600, False, False),
        (14, LOAD, 3600, True, False),
        (119, LOAD, 3660, False, True),
        (120, LOAD, 3660, False, False),  # in so long, the controller's own draw may have done it
        (121, LOAD, 3660, False, True),
    ],
)
def test_a_voltage_that_moves_with_no_current_gives_the_sensor_away(minutes, switch, mv, steep, is_found):
    still = rested(minutes)
    assert (
        bool(still.update(steady(mv, dt_ms=MINUTE_MS, switch=switch, low_mv=3399 if steep else 3400)))
        == still.is_suspect
        == is_found
    )


def test_that_is_for_each_cell_and_a_current_ends_it():
    still = rested(20, mv=7400, cells_mv=[3700, 3700])
    assert [bool(still.update(steady(mv, switch=LOAD, cells_mv=[0, 0]))) for mv in (7322, 7320)] == [
        False,
        True,
    ]
    still.facts.flows = True
    assert not still.update(steady(3500, switch=LOAD)) and not still.is_suspect
    still.facts.flows = False
    assert not still.update(steady(3500, switch=LOAD))


@pytest.mark.parametrize(("dc", "is_suspect"), [(251, True), (252, False), (248, False), (None, False)])
def test_two_days_at_one_temperature(dc, is_suspect):
    still = FrozenPackThermometer()
    assert first(99, lambda: still.update(steady(dt_ms=HOUR_MS))) == 49
    found = [still.update(steady(dc=each, dt_ms=1)) for each in [250] * 99 + [dc] * 200]
    assert bool(found[-1]) == is_suspect
