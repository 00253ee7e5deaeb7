"""Whether the cell after a power cut is the one from before it."""

import pytest

from firmware.channel.check import END
from firmware.channel.checks.swapped_cell import SwappedCell
from firmware.channel.contact import Contact
from firmware.hal.sample import CHARGE, LOAD
from units.fakes import settled


def resumed(mohm=100, switch=LOAD, before_mv=3900, was_dc=250, was_before_mv=3900, loaded_mv=0):
    """The first cell had 100 milliohms on the load. With a `loaded_mv`, it was giving 1 A there."""
    check = SwappedCell([LOAD, 100, was_dc, was_before_mv, loaded_mv, 1000 * bool(loaded_mv)])
    contact = check.contact = Contact()
    contact.switch, contact.before_mv, contact.mohm, contact.later_mohm = switch, before_mv, mohm, mohm
    contact.known = [switch, mohm, 250, before_mv]
    return check


def verdict(check, switch=LOAD, mv=3700, ma=-1000, **others):
    """What shows that it is another cell; or "same", or "unsure"."""
    found = check.update(settled(switch, mv, ma, **others))
    if not found:
        return "same" if check.is_satisfied else "unsure"
    assert (found.action, found.fault, check.is_satisfied) == (END, "interrupted", False)
    return found.shown_by


def test_nothing_is_said_until_a_closing_has_lasted():
    check = resumed(500)
    check.contact.known = []
    assert verdict(check) == "unsure"


@pytest.mark.parametrize(
    ("cell", "reading", "most_mohm"),
    [
        ({}, {}, 122),  # 18 %, and 4 milliohms of noise
        ({"switch": CHARGE}, {}, 149),
        ({}, {"dc": 300}, 132),  # 2 % more for each degree
        ({}, {"dc": 200}, 132),
        ({"was_dc": 0}, {"dc": None}, 122),
        ({}, {"noise_mv": 50}, 132),
    ],
)
def test_its_resistance_may_be_so_much_higher(cell, reading, most_mohm):
    found = [verdict(resumed(mohm, **cell), **reading) for mohm in (most_mohm, most_mohm + 1)]
    assert found == ["same", "resistance"]


def test_or_so_much_lower():
    assert [verdict(resumed(mohm)) for mohm in (82, 81)] == ["same", "resistance"]


@pytest.mark.parametrize(
    ("mohm", "cell", "found"),
    [
        (200, {"before_mv": 3549}, "same"),
        (200, {"before_mv": 3550, "was_before_mv": 3549}, "resistance"),
        (50, {"was_before_mv": 3549}, "same"),
        (50, {"was_before_mv": 3550, "before_mv": 3549}, "resistance"),
    ],
)
def test_near_empty_the_same_cells_resistance_is_higher(mohm, cell, found):
    assert verdict(resumed(mohm, **cell)) == found


def test_the_resistance_is_compared_once():
    check = resumed(loaded_mv=3700)
    assert verdict(check, switch_ms=1200) == "unsure"
    check.contact.mohm = check.contact.later_mohm = 200
    assert verdict(check) == "same"


@pytest.mark.parametrize(
    ("loaded_mv", "switch", "switch_ms", "found"),
    [
        (3700, LOAD, 59_999, "unsure"),
        (3700, LOAD, 60_000, "voltage"),
        (3700, CHARGE, 1200, "same"),
        (0, LOAD, 1200, "same"),
    ],
)
def test_one_that_was_on_the_load_is_compared_again_after_a_minute_there(loaded_mv, switch, switch_ms, found):
    assert verdict(resumed(loaded_mv=loaded_mv), switch, 4000, switch_ms=switch_ms) == found


@pytest.mark.parametrize(
    ("loaded_mv", "dc", "most_mv"),
    [
        (3700, 250, 3770),  # half of its drop, and 20 mV of noise
        (3700, 300, 3780),
        (3350, 250, 3520),  # and half of the way back to the knee
    ],
)
def test_its_voltage_may_then_be_so_much_higher(loaded_mv, dc, most_mv):
    found = [verdict(resumed(loaded_mv=loaded_mv), mv=mv, dc=dc) for mv in (most_mv, most_mv + 1)]
    assert found == ["same", "voltage"]


@pytest.mark.parametrize(
    ("ma", "found"), [(-750, "same"), (-751, "voltage"), (-1249, "voltage"), (-1250, "same")]
)
def test_at_another_current_the_voltage_tells_nothing(ma, found):
    assert verdict(resumed(loaded_mv=3700), mv=4000, ma=ma) == found
