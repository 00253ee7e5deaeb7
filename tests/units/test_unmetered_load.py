"""A load that only the voltage can tell of."""

import pytest

from firmware.channel.check import PAUSE
from firmware.channel.checks.unmetered_load import UnmeteredLoad
from firmware.hal.sample import CHARGE, LOAD, OPEN
from units.fakes import settled


def actions(levels_mv, **others):
    """The load has come on at 3.7 V."""
    check = UnmeteredLoad()
    assert not check.update(settled(LOAD, 3700, None, is_new_level=True))
    found = [check.update(settled(LOAD, mv, None, **others)) for mv in levels_mv]
    return [finding and finding.action for finding in found]


@pytest.mark.parametrize(
    ("levels_mv", "others", "found"),
    [
        ([3707, 3708, 3708], {}, [None, PAUSE, None]),
        ([3692, 3699, 3700], {}, [None, None, PAUSE]),  # from where it had fallen to
        ([3717, 3718], {"noise_mv": 50}, [None, PAUSE]),
        ([3800], {"is_new_level": True}, [None]),
    ],
)
def test_a_voltage_that_rises_on_the_load_gets_a_pause(levels_mv, others, found):
    assert actions(levels_mv, **others) == found


def test_each_closing_has_its_own_level():
    check = UnmeteredLoad()
    for mv in (3700, 3705):
        check.update(settled(LOAD, mv, None, is_new_level=True))
    assert not check.update(settled(LOAD, 3712, None)) and check.update(settled(LOAD, 3713, None))


@pytest.mark.parametrize(
    ("switch", "mv", "fault"), [(OPEN, 500, "load_stuck"), (OPEN, 499, None), (CHARGE, 3700, None)]
)
def test_one_that_stays_down_after_it_is_a_stuck_load_if_a_cell_is_there_and_at_rest(switch, mv, fault):
    found = UnmeteredLoad().update(settled(switch, mv, None, was=LOAD, before_mv=mv))
    assert (found and found.fault) == fault
