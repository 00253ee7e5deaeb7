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
        ("a;2300;2200\nb;1900;1850\n", "--columns id,capacity,-"),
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
        (b"2200\n" * 4_000_001, "larger than the limit"),
        (b"0" * 20_000_001, "line 1 is too long"),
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


SAMPLES = Path(__file__).parent / "data" / "logs"


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("list_*")), ids=lambda path: path.name)
def test_each_sample_list_gives_its_six_cells(path):
    found = reading.read(path, "id,capacity" if "two_capacities" in path.name else None)
    assert [cell.capacity_mah for cell in found.cells] == [2310, 2275, 1984, 2402, 2150, 2039]
    if "two_resistances" in path.name:
        assert found.cells[0].resistance_mohm == 61.2 and "'DC IR (mΩ)'" in found.notices[0]
    if "scratch" in path.name:
        assert sum("under the table" in notice for notice in found.notices) == 2


@pytest.mark.parametrize(
    "header",
    [
        "Zelle;Kapazität (mAh);Nennkapazität;Innenwiderstand;Spannung;Notiz;Entladestrom\nkein Rost;defekt",
        "N°;Capacité;Capacité nominale;Résistance interne;Tension;Remarque;Courant\npas de rouille;morte",
        "Celda;Capacidad;Capacidad nominal;Resistencia;Voltaje;Observaciones;Corriente\nsin óxido;muerta",
    ],
)
def test_titles_and_flags_in_other_languages(tmp_path, header):
    titles, notes = header.split("\n")
    rows = [f"{n};2200;2600;55;3,7;{note};1" for n, note in enumerate(notes.split(";"), 7)]
    cells = read(tmp_path, "\n".join([titles, *rows]).encode("cp1252")).cells
    assert [(c.id, c.capacity_mah, c.rated_mah, c.resistance_mohm, c.found_mv, c.flags) for c in cells] == [
        ("7", 2200, 2600, 55, 3700, set()),
        ("8", 2200, 2600, 55, 3700, {"dead"}),
    ]


@pytest.mark.parametrize(
    "content",
    [
        "2200 1850 2010\n",
        "2200, 1850, 2010",
        "2,2;1,85;2,01\n",
        "2200 mAh, 1850 mAh, 2010 mAh\n",
        "id\t\tlot\t\tcapacity\nlong-name-1\tdell\t\t2200\nb\t\t\t\t1850\nc\t\tthinkpad\t2010\n",
        "id,capacity\nMin_1,2200\nMAX-A,1850\nSum 3,2010\nMax,2200\n",
        "id,capacity\n1,2200\n2,1850\n\n3,2010\n\ntarget,12000\n",
        "id,capacity\n1,2200\n2,1850\n3,2010\n\nPack 1,4050\n4S10P,24\n",
        "id,capacity\n1,2200\n2,1850\n\nB1,2010\n",
        "id,capacity\n1,2200\n2,1850\n3,2010\n,6060\n,2020\n",
        "capacity\n2200\n1850\n2010\n6060\n",
        "id,capacity,,Total,6060\n1,2200,,Mean,2020\n2,1850\n3,2010\n",
        "Cell,Cell maker,Charge capacity,Discharge capacity\n1,a,2300,2200\n2,b,1900,1850\n3,c,2100,2010\n",
        "Cell,Time,Voltage,Current,Capacity\n1,2:12:00,4.1,1,2200\n2,1:51:00,4.1,1,1850\n3,2:00:36,4.0,1,2010\n",
        "Time,Voltage,Current,Capacity\n2:12:00,4.1,1,2200\n1:51:00,4.1,1,1850\n2:00:36,4.0,1,2010\n",
    ],
)
def test_other_shapes_of_a_list(tmp_path, content):
    assert [cell.capacity_mah for cell in read(tmp_path, content).cells] == [2200, 1850, 2010]


def test_a_log_with_no_current_is_no_list_either(tmp_path):
    rows = [f"{4.1 - n / 30:.3f},{n * 50}" for n in range(40)]
    with pytest.raises(Refusal, match="is a log"):
        read(tmp_path, "\n".join(["Voltage,Capacity (mAh)", *rows]))


def test_a_list_of_resistances_or_voltages_adds_to_the_cells_of_those_ids(tmp_path):
    for text in ("id,mAh\n1,2200\n2,1850\n", "id,IR (mΩ)\n1,61\n2,75\n", "Cell;Voltage\n2;1,2\n"):
        (tmp_path / "cells.csv").write_text(text, encoding="utf-8")
        assert cellbench("import", tmp_path / "cells.csv").exit_code == 0
    assert [(c["capacity_mah"], c["resistance_mohm"], c["flags"]) for c in listed()] == [
        (2200, 61, []),
        (1850, 75, ["revived"]),
    ]


def test_a_count_that_climbs_evenly_is_a_log_whatever_the_other_titles(tmp_path):
    with pytest.raises(Refusal, match="is a log"):
        read(tmp_path, "x,y,mAh\n" + "".join(f"{n},7,{n * 3}\n" for n in range(700)))


def test_a_column_named_after_a_flag_may_hold_all_clears_and_figures(tmp_path):
    found = read(tmp_path, "id,mAh,self discharge\n1,2200,OK\n2,2200,0.01\n3,2200,yes\n")
    assert [cell.flags for cell in found.cells] == [set(), set(), {"leaking"}]
    assert "0.01" in found.cells[1].note and "flag the bad cells yourself" in found.notices[0]


def test_either_of_two_rival_columns_is_offered_as_a_cure(tmp_path):
    content = "id,capacity 1,capacity 2\nA1,2200,2100\n"
    with pytest.raises(Refusal) as refusal:
        read(tmp_path, content)
    words = refusal.value.words
    assert words.on_the_page.endswith("could both be the capacity. Choose one.")
    chosen = [read(tmp_path, content, names=cure.values["columns"]).cells[0] for cure in words.cures]
    assert [cell.capacity_mah for cell in chosen] == [2200, 2100]
