"""From boards into the catalogue, and from there onto pages."""

import json
import sqlite3
from datetime import datetime

import bdf
import pytest

from cellbench.catalogue import store
from cellbench.catalogue.sync import sync
from cellbench.errors import Refusal
from cellbench.files.lists.reading import PUBLISHED
from cellbench.sim.models.cell import Cell
from support.bench import HOUR, cause, insert, ok, quick_settings, run, tiny
from support.cli import cellbench


@pytest.fixture
def catalogue():
    with store.opened() as opened:
        yield opened


def having_tested(board, *commands):
    quick_settings(board)
    for command in commands:
        board.slot.remove()
        board.run(8)
        insert(board, tiny())
        run(board, command)
    return board


def test_a_sync_cut_off_anywhere_neither_loses_nor_doubles(board, catalogue):
    having_tested(board, "TEST", "DISCHARGE")

    def failing_after(count):
        def send(command):
            nonlocal count
            count -= 1
            if count < 0:
                raise Refusal("the cable fell out")
            return board.send(command)

        return send

    for count in range(5):
        with pytest.raises(Refusal):
            sync(catalogue, failing_after(count))
    sync(catalogue, board.send)
    assert not sync(catalogue, board.send).results
    assert [(test.cell, bool(test.rows)) for test in catalogue.tests()] == [("1", True), ("2", True)]
    assert [cell.capacity_mah for cell in catalogue.cells()] == [
        int(board.send("RESULTS 1").text.split("capacity_mah=")[1].split()[0]),
        None,
    ]


def test_a_result_that_the_board_saved_only_later_arrives_once(board, catalogue):
    mend = cause(board, "flash fails")
    insert(board, tiny())
    run(board, "DISCHARGE")
    assert len(sync(catalogue, board.send).results) == 1
    mend()
    board.run(30)
    assert not sync(catalogue, board.send).results and len(list(catalogue.tests())) == 1


def test_ids_from_two_boards_never_collide_but_a_typed_one_finds_its_imported_cell(make_board, catalogue):
    cellbench("import", PUBLISHED)
    for seed in (1, 2):
        sync(catalogue, having_tested(make_board(seed=seed), "IR", "IR 40").send)
    tested = [test.cell for test in catalogue.tests() if test.board]
    assert (
        len(set(tested)) == 4
        and tested[1] == "40"
        and tested[0].startswith("1-")
        and tested[3].startswith("40-")
    )
    assert cellbench("cell", tested[3], "--same-as", "40").stdout.count("program=ir") == 2


def listed(catalogue):
    return {cell.id: cell.capacity_mah for cell in catalogue.cells()}


def imported(tmp_path, rows, *options):
    (tmp_path / "list.csv").write_text("id,capacity\n" + rows.replace(" ", "\n"), encoding="utf-8")
    return cellbench("import", tmp_path / "list.csv", *options)


def test_an_id_matches_in_any_letter_case(catalogue, tmp_path):
    imported(tmp_path, "A7,2000 Ü1,2100 B,2200")
    assert "already has a cell 'A7'" in imported(tmp_path, "a7,1900").output
    imported(tmp_path, "a7,1900 ü1,1800", "--update")
    cellbench("cell", "b", "capacity_mah=1700")
    assert listed(catalogue) == {"A7": 1900, "Ü1": 1800, "B": 1700}
    assert "taken" in cellbench("cell", "B", "id=a7").output
    assert "two different" in cellbench("cell", "A7", "--same-as", "a7").output
    cellbench("cell", "b", "--same-as", "ü1")
    cellbench("cell", "A7", "id=a7")
    assert listed(catalogue) == {"a7": 1900, "Ü1": 1700}


def test_stored_ids_that_differ_only_in_letter_case_stay_two_cells(catalogue, tmp_path):
    imported(tmp_path, "Ab,2000 aB,1500")
    cellbench("cell", "aB", "capacity_mah=1400")
    cellbench("export", tmp_path / "out.csv")
    assert "0 new, 0 changed" in cellbench("import", tmp_path / "out.csv").output
    for refused in (cellbench("cell", "ab"), imported(tmp_path, "AB,1000", "--update")):
        assert refused.exit_code and "could be 'Ab' or 'aB'" in refused.output
    assert listed(catalogue) == {"Ab": 2000, "aB": 1400}


def test_a_typed_id_finds_its_cell_in_any_letter_case(board, catalogue, tmp_path):
    imported(tmp_path, "A7,2000")
    sync(catalogue, having_tested(board, "CHECK a7").send)
    board.slot.remove()
    board.run(8)
    insert(board, Cell.found_at(0.9))
    assert not board.send("TEST A7").ok  # it ends before the board has looked for the id
    sync(catalogue, board.send)
    assert [(cell.id, cell.flags) for cell in catalogue.cells()] == [("A7", {"too_low"})]


@pytest.mark.parametrize(("first_held", "ids"), [("first=1", {"A7", "a7"}), ("first=2", {"A7"})])
def test_two_spellings_that_one_board_has_on_record_stay_two_cells(board, catalogue, first_held, ids):
    having_tested(board, "CHECK A7", "CHECK B7")

    def send(command):
        reply = board.send(command)
        reply.lines[:] = [
            line.replace("id=B7", "id=a7").replace("first=1", first_held) for line in reply.lines
        ]
        return reply

    sync(catalogue, send)
    assert set(listed(catalogue)) == ids


def test_a_board_with_no_clock_gets_sensible_dates_and_then_the_time(board, catalogue):
    having_tested(board, "IR")
    board.run(HOUR / 2)
    sync(catalogue, board.send)
    (test,) = catalogue.tests()
    assert test.date_estimated and (
        datetime.now() - datetime.fromisoformat(test.date)
    ).total_seconds() == pytest.approx(1800, abs=100)
    assert board.send("TIME")["time"] != "unknown"


def test_a_heater_is_flagged_and_stays_out_of_packs(board, catalogue):
    insert(board, Cell(soc=0.9, leak_ma=900))
    run(board, "TEST")
    sync(catalogue, board.send)
    assert catalogue.cell("1").unfit() == "heater"
    assert json.loads(cellbench("cells", "--usable", "--json").stdout) == {"cells": []}


def test_the_pages_show_curves_and_days_and_keep_text_as_text(make_board, catalogue, tmp_path):
    sync(catalogue, having_tested(make_board(), "TEST").send)
    light = make_board("pico-solar-1s", seed=1)
    ok(light, "TIME 2026-12-21 23:57")
    light.run(300)
    assert sync(catalogue, light.send).days == 1
    cellbench("cell", "1", "lot=$\\frac$ <i>", "note=<script>alert(1)</script>", "id=<b>&1")
    for command in ("report", "labels"):
        assert cellbench(command, "--out", tmp_path / "page.html").exit_code == 0
        page = (tmp_path / "page.html").read_text(encoding="utf-8")
        assert (
            "&lt;b&gt;&amp;1" in page
            and "<script" not in page
            and "<i>" not in page
            and 'src="http' not in page
        )
        assert command == "labels" or "<polyline" in page and "Solar pack" in page
    assert (
        cellbench("export", tmp_path / "one.bdf.csv").exit_code == 0
        and bdf.validate(tmp_path / "one.bdf.csv")["ok"]
    )
    assert (
        cellbench("export", tmp_path / "all", "--traces").exit_code == 0
        and len(list(tmp_path.glob("all/*/*"))) == 1
    )
    assert "too few cells" in cellbench("learn", "--out", tmp_path / "curve.json").stderr


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        ("PRAGMA user_version = 99", "newer"),
        ("PRAGMA application_id = 1", "other program"),
        (None, "not a database"),
    ],
)
def test_a_file_that_cannot_be_used_is_left_as_it_is(home, sql, cause):
    cellbench("import", PUBLISHED)
    path = home / "catalogue.sqlite"
    if sql:
        sqlite3.connect(path, isolation_level=None).execute(sql).connection.close()
    else:
        path.write_bytes(b"x" * 200)
    before = path.read_bytes()
    assert cause in cellbench("cells").stderr and path.read_bytes() == before


def test_a_fault_of_the_bench_leaves_no_mark_and_is_shown_until_the_next_test(board, catalogue, tmp_path):
    quick_settings(board)
    insert(board, tiny())
    mend = cause(board, "load never closes")
    run(board, "TEST A7")
    sync(catalogue, board.send)
    cell = catalogue.cell("A7")
    assert (cell.flags, cell.capacity_mah, cell.resistance_mohm) == (set(), None, None)
    assert "not measured: look at the load" in cellbench("cells").stdout
    assert json.loads(cellbench("cells", "--json").stdout)["cells"][0]["not_measured"] == "load"
    assert "outcome=not_measured end=no_load" in cellbench("cell", "A7").stdout
    cellbench("report", "--out", tmp_path / "report.html")
    assert "not measured: look at the load" in (tmp_path / "report.html").read_text(encoding="utf-8")
    mend()
    board.run(5)
    ok(board, "CLEAR")
    run(board, "TEST A7")
    sync(catalogue, board.send)
    assert "not measured" not in cellbench("cells").stdout


def test_a_hopeless_resistance_keeps_a_cell_out_of_packs(board, catalogue):
    insert(board, Cell(new_ohm=1.5))
    run(board, "TEST A7")
    sync(catalogue, board.send)
    assert catalogue.cell("A7").unfit() == "dead"
