"""The cell in a holder, and what its record learns from its results."""

import pytest

from firmware.bench.result import Result
from firmware.channel.cell import MAY_BE_BARRED, Cell, CellRecord
from firmware.storage import cell_changes
from firmware.storage.cell_changes import MOST_ROWS
from firmware.storage.cell_file import CellFile
from firmware.storage.record_files import FILES, learn, number_for


def result(**fields):
    made = Result()
    vars(made).update({"id": "A", "rated_by": "setting", "rated_mah": 2200} | fields)
    return made


def after(*results):
    record = CellRecord("A")
    for fields in results:
        learn(record, result(**fields))
    return record


@pytest.mark.parametrize(
    ("then", "barred"),
    [
        ({"end": "done", "mah": 900}, "heater"),
        ({"end": "was_rejected", "in_mah": 0}, "heater"),
        ({"end": "stopped", "pardoned": 1}, ""),
        ({"end": "full", "in_mah": 5}, ""),  # a pardon that a release did not note
        ({"end": "cv_time", "pardoned": 1}, "cv_time"),
        ({"end": "cutoff", "barred": "no_recovery"}, "no_recovery"),
    ],
)
def test_only_a_pardon_lifts_a_bar(then, barred):
    assert after({"end": "heater", "in_mah": 300}, then).barred == barred


def test_a_rating_is_kept_only_if_a_person_gave_it():
    given = {"rated_by": "given", "rated_mah": 3000}
    assert [after(*each).rated_mah for each in ([{}], [given, {}], [given | {"rated_by": "record"}])] == [
        None,
        3000,
        3000,
    ]
    assert after(given, given | {"rated_mah": None}).rated_mah == 3000


@pytest.mark.parametrize(
    ("then", "row"), [({}, "A,,,3800,2,1,9900,7,8"), ({"mah": 1}, "A"), ({"in_mah": 1}, "A")]
)
def test_the_voltage_at_which_it_left_holds_until_a_current_flows(then, row):
    left = {"rest_mv": 3800, "slot": 2, "calibrated": 1, "volt_gain": 9900, "run_s": 7, "time": 8}
    assert after(left, then | {"slot": 3}).row() == row


@pytest.mark.parametrize(("then", "suspect"), [({}, 1), ({"suspect": 0}, None)])
def test_a_cell_that_has_warmed_is_suspect_until_that_has_been_looked_into(then, suspect):
    assert after({"suspect": 1}, then).suspect == suspect


def test_a_full_file_forgets_the_cell_that_has_been_away_longest_but_never_a_bar():
    file = CellFile(0)
    cell_changes.learn(file, result(id="bad", end="heater"))
    for number in (*range(MOST_ROWS - 1), 0, MOST_ROWS):
        assert cell_changes.learn(file, result(id=f"c{number}", rest_mv=3800 + len(file.rows)))
    assert len(file.rows) == MOST_ROWS and file.find("BAD").barred
    assert [bool(file.find(name).rest_mv) for name in ("c0", "c1", "c2")] == [True, False, True]
    for number in range(2 * MOST_ROWS):
        cell_changes.learn(file, result(id=f"b{number}", end="heater"))
    assert len(file.rows) == 2 * MOST_ROWS + 1 and not cell_changes.learn(
        file, result(id="bad", end="stopped")
    )


def test_ids_are_spread_over_all_the_files_whatever_their_letter_case():
    assert {number_for(str(number)) for number in range(300)} == set(range(FILES)) == set(range(30))
    assert number_for("Ab7") == number_for("aB7")


def named(row="A", **fields):
    cell = Cell(3700)
    cell.name("A")
    vars(cell).update({"record": CellRecord(row)} | fields)
    return cell


@pytest.mark.parametrize(
    "fields",
    [
        {"record": None},
        {"row": "A,heater"},
        {"barred": MAY_BE_BARRED},
        {"is_suspect": True},
        {"record_trouble": "x"},
    ],
)
def test_a_cell_is_charged_only_on_a_record_that_was_read_whole_and_is_clean(fields):
    assert named().may_be_charged() and not named(**fields).may_be_charged()


@pytest.mark.parametrize(
    ("fields", "barred"), [({}, ""), ({"row": "A,heater"}, MAY_BE_BARRED), ({"barred": "cv_time"}, "cv_time")]
)
def test_another_id_lifts_no_bar(fields, barred):
    cell = named(**fields)
    cell.name("A")
    assert cell.record and cell.barred == fields.get("barred", "")
    cell.name("B")
    assert (cell.id, cell.record, cell.bar()) == ("B", None, barred)
    cell.name_afresh("7")
    assert (cell.id, cell.record.id, cell.may_be_charged()) == ("7", "7", not barred)


@pytest.mark.parametrize(("row", "refusal"), [("A", ""), ("A,heater", "was_rejected"), ("A,lfp", "lfp")])
def test_a_bar_is_a_rejection_unless_it_is_for_being_lifepo4(row, refusal):
    assert named(row).refusal() == refusal


def test_a_record_that_could_not_be_read_is_read_again_and_a_pardon_goes_without_it():
    cell = named("A,heater", record_trouble="records_lost")
    cell.name("A")
    assert not (cell.record or cell.record_trouble or cell.barred)
    for cell in (named("A,heater,3000", barred="heater"), named(record=None, record_trouble="record_unread")):
        rating = cell.rating()
        cell.pardon()
        assert cell.may_be_charged() and cell.rating() == rating


def test_what_stays_with_a_cell_that_comes_back():
    first = named(barred="heater", rated_mah=3000, is_suspect=True, warmed_on_charge=True, poor_contact=True)
    assert not (first.is_back or first.dropped_in or first.calibrating) and first.found_mv == 3700
    for kept, then in (
        (first.remembered(), ["heater", 3000, True, True]),
        (["heater"], ["heater", 0, False, False]),
    ):
        cell = Cell(3700)
        cell.recall("A", kept)
        assert (cell.id, cell.is_back, cell.remembered(), cell.poor_contact) == ("A", True, then, False)


@pytest.mark.parametrize(
    ("fields", "mah"),
    [
        ({"row": "A,,2500", "rated_mah": 3000}, 3000),
        ({"row": "A,,2500"}, 2500),
        ({}, 0),
        ({"record": None}, 0),
    ],
)
def test_a_rating_given_on_this_visit_comes_before_the_records(fields, mah):
    assert named(**fields).rating() == mah
