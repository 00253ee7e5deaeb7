"""Cell lists as people keep them, in and out."""

import json
from pathlib import Path

import openpyxl
import pytest

from cellbench.errors import Refusal
from cellbench.files.lists import reading
from cellbench.files.lists.reading import PUBLISHED
from support.cli import cellbench

AS_PRINTED = Path(__file__).parent / "data" / "laptop_cells_as_printed.tsv"


def read(tmp_path, content, **options):
    path = tmp_path / "cells.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return reading.read(path, **options)


def listed():
    return json.loads(cellbench("cells", "--json").stdout)["cells"]


def test_both_forms_of_the_published_table_give_the_same_63_cells():
    plain, printed = (
        [(c.id, c.capacity_mah, c.found_mv, c.flags) for c in reading.read(p).cells]
        for p in (PUBLISHED, AS_PRINTED)
    )
    mahs = [mah for _, mah, _, _ in plain if mah]
    assert plain == printed and len(plain) == 63
    assert (len(mahs), round(sum(mahs) / 55), sum(mah >= 1500 for mah in mahs)) == (55, 1848, 41)
    assert [sum(flag in flags for *_, flags in plain) for flag in ("rusted", "dead", "revived")] == [5, 3, 27]


@pytest.mark.parametrize(
    "content",
    [
        "2200\n1850\n",
        "2,2\n1,85\n",
        "2,2 Ah\n1850mAh\n",
        "My cells\n\n2.200\n1.850\n",
        "capacity\n2,2\n1,85\n",
        "ID;CAPACIDADE (Ah)\r\n1;2,2\r\n;\r\n2;1,85\r\nMédia;2,025".encode("cp1252"),
        "Célula\tCapacidade testada\n1\t2.200\n2\t1 850\n".encode("utf-16"),
        'Laptop cells, tested capacity\n\nCell #,"Capacity, mAh",SoH %\n1,"2,200",90\n2,1850,80\n',
        "| id | mAh |\n|---|---|\n| 1 | 2200 |\n| 2 | 1850 |\n",
        "sep=;\nid;capacity\n;Ah\n1;2.2\nid;capacity Ah\n2;1.85\n",
        "id   capacity (mAh)\n1    2200\n2    1850\n",
        "Cell,Capacity M Ah,Lot\n-,mAh,-\n1.0,2200,a\n2.0,1850,a\n",
        "id,mAh,,id,mAh\n1,2200,,2,1850\n",
        "cellId,ratedMah,capacityMah\n1,2600,2200\n2,2600,1850\n",
    ],
)
def test_a_list_reads_the_same_however_it_was_kept(tmp_path, content):
    assert [(cell.id, cell.capacity_mah) for cell in read(tmp_path, content).cells] == [
        ("1", 2200),
        ("2", 1850),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no cell with a capacity"),
        ("1,2418\n2,3250\n", "--columns"),
        ("Cell,SoH\n1,81\n2,79\n", "line 1: no column is a capacity"),
        ("id,Capacity (%)\n1,81\n2,79\n", "line 1: no column is a capacity"),
        ("Voltage\n3.71\n3.65\n", "line 1: no column is a capacity"),
        ("a;3,7;2200\nb;3,6;1850\n", "--columns"),
        ("id,capacity 1,capacity 2\n1,2200,2100\n", "could both be the capacity"),
        ("id,capacity\n1,2.2\n2,1850\n", "line 3: .* cannot be in one unit"),
        ("id,mAh\n1,2.2\n", "line 2: .* too small"),
        ("id,Ah\n1,2200\n", "line 2: .* out of range"),
        ("id,mAh\n1,-5\n", "line 2: .* out of range"),
        ("id,mAh\n1,22O0\n", "line 2: .* not a number"),
        ("id,mAh\n1,8 Wh\n", "line 2: .* not in mah"),
        ("id,Ah\n1,2,2\n", "line 2: more values"),
        ("id,mAh\n1,2200\n1,2100\n", "line 3: the id '1' is on line 2 too"),
        ("id,mAh,note\n1,2200,Самсунг\n".encode("cp1251"), "line 2: unknown encoding"),
        ("id,mAh,note\n1,2200,Rävô\n".encode() + b"2,2200,\xe9", "line 3: a byte that is not UTF-8"),
        (b"0" * 20_000_001, "larger than the limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_could_be_misread_is_refused(tmp_path, content, message):
    with pytest.raises(Refusal, match=message):
        read(tmp_path, content)


def test_columns_can_be_named_and_words_are_reported(tmp_path):
    found = read(tmp_path, "a;x;2200\nb;y;lost it\nc;z;HEATER\n", names="id,-,capacity")
    assert [(c.capacity_mah, c.note, c.flags) for c in found.cells] == [
        (2200, "", set()),
        (None, "lost it", set()),
        (None, "", {"heater"}),
    ]
    assert "line 2" in found.notices[0]


def test_a_workbook_is_read(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Bench notes"], [], [None, "Cell", "Ah", "Ohm"], [None, 7, 2.125, 0.06]):
        book.create_sheet("Data").append(row) if "Data" not in book else book["Data"].append(row)
    book.save(tmp_path / "cells.xlsx")
    (cell,) = reading.read(tmp_path / "cells.xlsx").cells
    assert (cell.id, cell.capacity_mah, cell.resistance_mohm) == ("7", 2125, 60)


def test_an_import_is_all_or_nothing_and_can_be_repeated(tmp_path):
    for _ in range(2):
        assert cellbench("import", AS_PRINTED).exit_code == 0
    before = listed()
    (tmp_path / "more.csv").write_text("id,mAh\n100,2000\n7,999\n")
    assert "--update" in cellbench("import", tmp_path / "more.csv").stderr and listed() == before
    assert "1 new, 1 changed" in cellbench("import", tmp_path / "more.csv", "--update").stdout
    assert len(json.loads(cellbench("cell", "7", "--json").stdout)["tests"]) == 2


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_an_export_reads_back_and_holds_no_formula(tmp_path, monkeypatch, name):
    cellbench("import", PUBLISHED, "--lot", "Ünïcode 電池")
    cellbench("cell", "7", 'note==HYPERLINK("x")', "resistance_mohm=61,5", "id=-7")
    before = listed()
    cellbench("export", tmp_path / name)
    if name.endswith("xlsx"):
        assert all(
            cell.data_type != "f" for row in openpyxl.load_workbook(tmp_path / name).active for cell in row
        )
    else:
        assert "\"'=HYPERLINK" in (tmp_path / name).read_text(encoding="utf-8-sig")
    monkeypatch.setenv("CELLBENCH_HOME", str(tmp_path / "other"))
    assert cellbench("import", tmp_path / name).exit_code == 0
    assert listed() == before


def test_what_a_list_says_against_a_cell_keeps_it_out_of_packs(tmp_path):
    rows = [
        "1,2100,,,,hot pink wrap",
        "2,2100,,,,bulging",
        "3,2100,x,,,",
        "4,2100,no,IFR18650,,",
        "5,21000,,,2200,",
        "Count,5",
    ]
    cells = read(tmp_path, "\n".join(["id,capacity,heater,model,rated,notes", *rows])).cells
    assert [cell.unfit() for cell in cells] == [
        "",
        "damaged",
        "heater",
        "not Li-ion",
        "over twice its rating",
    ]


@pytest.mark.parametrize("command", ["export", "report --out", "labels --out"])
def test_only_an_earlier_output_is_written_over(tmp_path, command):
    cellbench("import", "laptop-cells")
    (tmp_path / "mine.csv").write_text("id,mAh\n1,2200\n")
    assert "is something else" in cellbench(*command.split(), tmp_path / "mine.csv").stderr
    for name in ("new.csv", "new.csv", "new.xlsx", "new.xlsx"):
        assert cellbench(*command.split(), tmp_path / name).exit_code == 0
