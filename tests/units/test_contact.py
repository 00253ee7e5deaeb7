"""Whose resistance it is: the cell's, or a contact's."""

from types import SimpleNamespace

import pytest

from firmware.channel.cell import Cell
from firmware.channel.checks.poor_contact import PoorContact
from firmware.channel.holder import Holder
from firmware.hal.sample import CHARGE, LOAD, OPEN
from units.fakes import steady


def fresh():
    return PoorContact(SimpleNamespace(values={"lead_mohm": 30}))


def closing(at_once, sag=0, seconds=21, contact=None, switch=LOAD, before_mv=4000, ma=1000, **others):
    """A drop of `at_once` mV, and `sag` more after a second. Its `findings` are when it was poor."""
    contact, sign = contact or fresh(), -1 if switch == LOAD else 1
    contact.findings = []
    for ms in range(100, round(seconds * 1000) + 1, 100):
        mv = before_mv + sign * (at_once + sag * (ms > 1000))
        if contact.update(
            steady(mv, sign * ma, switch=switch, has_just_moved=ms == 100, before_mv=before_mv, **others)
        ):
            contact.findings.append(ms)
    return contact


def test_it_notes_the_drop_at_once_and_later():
    assert closing(80, seconds=0.3).mohm == 0
    contact = closing(40, 10, 0.4, ma=500)
    assert (contact.mohm, contact.answer_mv, contact.lowest_mohm, contact.known) == (80, 40, 80, [])
    contact = closing(50, 10, contact=contact, switch=CHARGE, ma=500)
    assert (contact.mohm, contact.later_mohm, contact.lowest_mohm, contact.answer_mv) == (100, 120, 80, 50)
    assert closing(30, contact=contact, ma=500).lowest_mohm == 60
    closing(0, seconds=0.1, contact=contact, before_mv=3900, ma=0)
    assert (contact.mohm, contact.later_mohm, contact.answer_mv, contact.before_mv) == (0, 0, 0, 3900)
    assert (fresh().mohm, fresh().lasting_mohm(), fresh().answer_mv, fresh().switch) == (0, 0, 0, 0)


@pytest.mark.parametrize(
    ("mv", "ma", "mohm"),
    [(12, 120, 100), (12, 119, 0), (500, 0, 0), (501, 100, 5010), (501, 0, 99_999), (0, 900, 1)],
)
def test_too_little_current_tells_nothing_unless_the_path_is_open(mv, ma, mohm):
    contact = closing(mv, seconds=1, ma=ma, contact=closing(200_000, seconds=1))
    assert contact.mohm == mohm and contact.lowest_mohm == (mohm or 99_999)


@pytest.mark.parametrize(
    ("seconds", "ma", "mv", "known"), [(1.2, 400, 40, True), (1.1, 400, 40, False), (5, 399, 40, False)]
)
def test_a_closing_that_lasts_is_remembered(seconds, ma, mv, known):
    assert closing(mv, 0, seconds, ma=ma).known == [LOAD, 100, 250, 4000] * known


def test_what_is_remembered_is_of_that_moment_and_needs_no_thermometer():
    contact = closing(100, seconds=1.1)
    for dc in (None, 300):
        contact.update(steady(3900, -1000, dc, switch=LOAD))
    assert contact.known == [LOAD, 100, 0, 4000]


@pytest.mark.parametrize(
    ("closed", "is_poor"),
    [
        ({"at_once": 195}, False),  # 75 are usual, and 120 more do little harm
        ({"at_once": 196}, True),
        ({"at_once": 310, "sag": 40}, False),  # a cell that sags by 40 may drop by 160 at once
        ({"at_once": 311, "sag": 40}, True),
        ({"at_once": 330, "sag": 40, "noise_mv": 50}, False),  # noise may have hidden 5 mV of the sag
        ({"at_once": 331, "sag": 40, "noise_mv": 50}, True),
        ({"at_once": 250, "sag": -50}, True),
        ({"at_once": 999, "sag": 300}, False),
        ({"at_once": 1000, "sag": 300}, True),
        ({"at_once": 500, "switch": CHARGE}, False),
        ({"at_once": 500, "before_mv": 3450}, True),
        ({"at_once": 1999, "before_mv": 3449}, False),  # near empty, a sound cell's is high too
        ({"at_once": 2000, "before_mv": 3449}, True),
    ],
)
def test_what_a_cell_cannot_explain_is_a_doubt_once(closed, is_poor):
    assert closing(**closed).findings == [20_000] * is_poor


@pytest.mark.parametrize(
    ("at_once", "sag", "own_mohm"), [(300, 40, 190), (100, 40, 100), (60, 0, 75), (190, -9, 75)]
)
def test_what_has_been_put_down_to_the_cell_is_not_doubted_again(at_once, sag, own_mohm):
    contact = closing(at_once, sag)
    assert contact.own_mohm() == own_mohm
    assert not closing(own_mohm + 120, contact=contact).findings
    assert closing(own_mohm + 121, contact=closing(at_once, sag)).findings


def test_the_sag_so_far_is_the_cells_too():
    assert [closing(100, sag, 5).own_mohm() for sag in (30, -30)] == [105, 75]
    assert closing(100, seconds=0.2).own_mohm() == 75


def test_a_falter_at_either_end_is_left_out():
    assert [closing(500, sag, 5).lasting_mohm() for sag in (-400, 400)] == [100, 500]
    assert closing(500, seconds=0.2).lasting_mohm() == 500


def opening(contact, creep_mv, at_ms=1300, rested_mv=3800, **others):
    """The voltage creeps back by `creep_mv`, all at one moment."""
    sign = -1 if contact.switch == LOAD else 1
    for ms in range(100, 9000, 100):
        contact.update(steady(rested_mv + sign * creep_mv * (ms < at_ms), **others))
    return contact


def is_condemned(contact, mohm=1000):
    return closing(mohm, seconds=0.1, contact=contact).is_the_cells()


@pytest.mark.parametrize("switch", [LOAD, CHARGE])
@pytest.mark.parametrize(
    ("closed_s", "creep_mv", "at_ms", "is_the_cells"),
    [
        (12, 40, 1300, True),  # 4 % of the drop at once
        (12, 39, 1300, False),
        (20, 40, 1300, True),
        (6, 20, 1300, True),  # half the time builds half the sag
        (6, 19, 1300, False),
        (1, 10, 1300, True),
        (1, 9, 1300, False),
        (12, 250, 1300, True),
        (12, 251, 1300, False),  # the cell has lost touch
        (12, 40, 1200, False),  # the filters are still settling
        (12, 40, 5200, True),
        (12, 40, 5300, False),
        (0.3, 40, 1300, False),  # too short to give a resistance
    ],
)
def test_a_hopeless_resistance_is_the_cells_if_it_creeps_back(
    switch, closed_s, creep_mv, at_ms, is_the_cells
):
    contact = closing(1000, seconds=closed_s, switch=switch)
    assert is_condemned(opening(contact, creep_mv, at_ms)) == is_the_cells


@pytest.mark.parametrize(
    ("switch", "before_mv", "rested_mv", "is_the_cells"),
    [
        (LOAD, 3450, 3400, True),
        (LOAD, 3449, 3800, False),
        (CHARGE, 3200, 3450, True),
        (CHARGE, 3800, 3449, False),
    ],
)
def test_near_empty_a_sound_cell_creeps_as_far(switch, before_mv, rested_mv, is_the_cells):
    contact = closing(1000, switch=switch, before_mv=before_mv)
    assert is_condemned(opening(contact, 99, rested_mv=rested_mv)) == is_the_cells


@pytest.mark.parametrize(("first_ma", "is_the_cells"), [(1000, False), (0, True)])
def test_the_sag_of_one_closing_lingers_into_the_next(first_ma, is_the_cells):
    contact = opening(closing(100, ma=first_ma), 0)
    assert is_condemned(opening(closing(1000, seconds=1, contact=contact), 11)) == is_the_cells


def test_a_dip_that_passes_is_no_creep():
    contact = closing(1000, switch=CHARGE)
    for ms in range(100, 9000, 100):
        contact.update(steady(3700 if 2000 < ms < 5000 else 3800))
    assert not is_condemned(contact)


def test_a_resistance_that_grows_under_current_may_be_a_contacts():
    assert not is_condemned(opening(closing(1000, 300), 0))


@pytest.mark.parametrize(
    ("sagged_mohm", "mohm", "is_the_cells"),
    [(1200, 1800, True), (1200, 1801, False), (1600, 1200, True), (1601, 1200, False), (999, 999, False)],
)
def test_it_must_have_sagged_at_much_the_same_hopeless_resistance(sagged_mohm, mohm, is_the_cells):
    contact = opening(closing(sagged_mohm), 99)
    opening(closing(400, seconds=2, contact=contact, ma=0), 99)  # one with no current changes nothing
    assert is_condemned(contact, mohm) == is_the_cells


def test_only_the_load_condemns():
    assert not opening(closing(1000, switch=CHARGE), 99).is_the_cells()


def test_a_closing_whose_current_came_late_is_remembered_by_that():
    contact = closing(0, seconds=1.1, ma=0)
    contact.update(steady(3900, -1000, switch=LOAD))
    assert contact.known == [LOAD, 100, 250, 4000]


@pytest.mark.parametrize(("mv", "highest_mv"), [(3550, 3585), (3450, 3585)])
def test_below_its_knee_a_cell_may_rebound_further_while_the_power_is_off(mv, highest_mv):
    holder = Holder()
    holder.cell = Cell(mv)
    assert holder.describe(steady(mv), OPEN, 0, False)[3] == highest_mv


def test_under_hum_the_lowest_resistance_waits_for_the_whole_answer():
    contact = closing(40, 40, seconds=2, noise_mv=60)
    assert (contact.mohm, contact.lowest_mohm) == (80, 80)


@pytest.mark.parametrize(("creep_mv", "is_the_cells"), [(50, True), (49, False)])
def test_a_creep_must_be_more_than_noise_could_add(creep_mv, is_the_cells):
    assert is_condemned(opening(closing(1000), creep_mv, noise_mv=50)) == is_the_cells


def test_a_hopeless_drop_is_a_doubt_once_as_the_load_opens():
    contact = closing(1000, seconds=1)
    found = [contact.update(steady(4000, has_just_moved=is_first)) for is_first in (True, False)]
    assert [finding and finding.shown_by for finding in found] == ["drop", None]
