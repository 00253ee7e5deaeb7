"""A cell whose group was flat or overcharged carries that with it, out of its pack too."""

from datetime import date, timedelta

import pytest

from cellbench.catalogue import places, removal, store
from cellbench.errors import Refusal
from cellbench.web import cell_calls
from cellbench.web.asked import Asked
from cellbench.workshop import agenda, checkups
from support.cli import as_json, refused, said

FLAT, HIGH, SOUND = "3.8 3.8 1.2 3.8", "4.1 4.1 4.41 4.1", "4.2 4.2 4.25 2.0"


def stock(tmp_path, model=""):
    rows = "".join(f"c{n},{1000 + n},70,{model}\n" for n in range(16))
    (tmp_path / "box.csv").write_text("id,mah,mohm,model\n" + rows)
    said("import", tmp_path / "box.csv")


@pytest.fixture
def third(tmp_path):
    """The ids of the pack's third group."""
    stock(tmp_path)
    return as_json("pack", "--series", 4, "--parallel", 3, "--reserve", "p")["groups"][2]["cells"]


def check(volts, days_ago=0):
    return as_json("checkup", "p", *volts.split(), "--date", date.today() - timedelta(days_ago))["change"]


def held():
    with store.opened() as catalogue:
        return {cell.id for cell in catalogue.cells() if cell.is_held}


@pytest.mark.parametrize(("volts", "words"), [(FLAT, "was flat"), (HIGH, "was overcharged")])
def test_they_stay_out_of_the_next_pack(third, tmp_path, volts, words):
    check(volts, 30)
    check("3.8 3.8 3.8 3.8")
    assert "It gets no settings" in refused("packs", "p", "--settings", tmp_path / "bms.txt")
    said("release", "p")
    assert held() == set(third) and f"its group in p {words}" in as_json("cell", third[0])["doubt"]
    again = as_json("pack", "--series", 4, "--parallel", 3)
    assert set(third).isdisjoint(cell for group in again["groups"] for cell in group["cells"])


def test_a_group_that_is_just_within_its_limits_holds_no_cell(third):
    check(SOUND)
    assert held() == set()


def test_the_limit_is_that_of_the_cells_chemistry(tmp_path):
    stock(tmp_path, "APR18650M1A")
    pack = as_json("pack", "--series", 4, "--parallel", 3, "--chemistry", "lfp", "--reserve", "p")
    check("3.6 3.9 3.6 3.6")
    assert held() == set(pack["groups"][1]["cells"])


def test_one_new_cell_does_not_clear_the_others_and_is_not_held_itself(third):
    check(FLAT)
    said("packs", "p", "--replace", third[0], "--still-good")
    check(FLAT, 5)  # typed late, and from before that change
    assert held() == set(third)
    with store.opened() as catalogue:
        dangers = agenda.worries(catalogue, "p")["dangers"]
    assert dangers[0].startswith("Group 3 is flat")
    assert dangers[1:] == [
        f"Cells {third[1]}, {third[2]} must not be used: safety in question. Replace them."
    ]
    for cell in third[1:]:
        said("packs", "p", "--replace", cell)
    assert as_json("checkup", "p")["findings"] == []


def test_a_cell_that_had_left_is_not_held(third):
    said("packs", "p", "--replace", third[0], "--still-good")
    check(FLAT)
    assert third[0] not in held() and len(held()) == 3


def test_taking_the_check_up_back_frees_them_and_undoing_that_holds_them_again(third):
    change = check(FLAT)
    said("release", "p")
    said("remove", "--change", change)
    assert held() == set()
    said("undo")
    assert held() == set(third)


def test_a_check_up_is_taken_back_from_the_history_and_only_once(third):
    check(FLAT)
    with store.opened() as catalogue:
        number = checkups.history(catalogue, "p")[-1]["checkup"]
        assert removal.checkup(catalogue, number) == f"the check-up of p on {date.today()}"
        with pytest.raises(Refusal, match="taken back already"):
            removal.checkup(catalogue, number)
    assert held() == set() and as_json("checkup", "p")["findings"] == []


def test_an_answer_holds_for_that_cell_until_another_check_up_shows_it_again(third):
    check(FLAT, 3)
    said("cell", third[0], "--confirm")
    said("cell", third[1], "flag=dead")
    assert held() == {third[2]}
    check(HIGH)
    assert held() == {third[0], third[2]}


def test_its_own_export_does_not_make_the_question_outlast_the_check_up(third, tmp_path):
    change = check(FLAT)
    said("export", tmp_path / "cells.csv")
    said("import", tmp_path / "cells.csv", "--update")
    said("remove", "--change", change)
    assert held() == set()


def test_the_page_is_cautioned_before_it_starts_one(third):
    check(FLAT)
    with store.opened() as catalogue:
        caution = cell_calls.question(catalogue, Asked({"uid": "b1", "id": third[0]}))["caution"]
    assert caution.startswith(f"Cell {third[0]}: This may mean danger: its group in p was flat")


def test_a_release_on_another_pc_does_not_hide_a_check_up_that_came_after_it(third, tmp_path):
    said("export", tmp_path / "other.sqlite")
    with store.opened(tmp_path / "other.sqlite") as other:
        places.release(other, "p")
    check(FLAT)
    said("import", tmp_path / "other.sqlite")
    assert "No pack is reserved" in said("packs") and held() == set(third)


def test_joining_a_cell_to_a_confirmed_one_is_no_answer(third):
    check(FLAT)
    said("cell", third[0], "--confirm")
    said("release", "p")
    said("cell", third[1], "--same-as", third[0])
    assert held() == {third[0], third[2]}
    said("cell", third[0], "--confirm")
    assert held() == {third[2]}


def test_no_group_is_to_be_brought_up_to_an_overcharged_one_and_that_comes_first(tmp_path):
    stock(tmp_path)
    for name, series, volts, causes in (
        ("two", 2, (3.9, 4.5), ["high"]),
        ("five", 5, (3.7, 4.1, 4.1, 4.1, 4.5), ["high", "low"]),
    ):
        said("pack", "--series", series, "--parallel", 2, "--reserve", name)
        assert [each["cause"] for each in as_json("checkup", name, *volts)["findings"]] == causes
