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
        int(board.send("RESULTS 1").text.split("mah=")[1].split()[0]),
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
