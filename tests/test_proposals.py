"""Files whose titles say too little; and the look at a file before it is imported."""

import re
import shutil
import zipfile
from datetime import date, timedelta
from pathlib import Path
from random import Random

import pytest

from cellbench.catalogue import store
from cellbench.errors import Refusal
from cellbench.files.lists import notes
from cellbench.files.lists import reading as lists
from cellbench.files.logs import reading as logs
from support.cli import as_json, cellbench, refused, said

UNREAD = Path(__file__).parent / "data" / "unread"
SIX = [2310, 2275, 1984, 2402, 2150, 2039]


def cells():
    with store.opened() as catalogue:
        return {cell.id: cell for cell in catalogue.cells()}


@pytest.fixture
def saved(tmp_path):
    def save(text, name="file.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def ago(days):
    return date.today() - timedelta(days)


@pytest.mark.parametrize(
    ("name", "mahs"),
    [
        *(
            (f"{name}.csv", [1800])
            for name in (
                *("log_capacity_counts_down", "sodium_ion_to_1v5", "ms_and_amps_no_units", "log_no_header"),
                *("rigol_dl3021_script", "log_measured_titles", "log_current_twice"),
                *("log_two_clocks_notes_below", "ebtester_header_of_last_step"),
            )
        ),
        ("log_count_but_no_clock.dat", [1800, 1500]),
        ("typed_ids_and_small_cells.txt", [950, 870, 990]),
        ("typed_one_cell.txt", [2200]),
        ("typed_with_spaces.txt", [2200, 2150, 1980]),
        ("list_untested.csv", [0, 0]),
        *((name, SIX) for name in ("list_date_titled_ocv.csv", "list_no_header_wide.csv", "list.ods")),
    ],
)
def test_each_sample_is_read_as_it_was_saved(name, mahs):
    said("import", UNREAD / name)
    assert [cell.capacity_mah or 0 for cell in cells().values()] == pytest.approx(mahs, rel=0.003)
    assert all((cell.unfit() == "not Li-ion") == ("sodium" in name) for cell in cells().values())


def test_what_cannot_be_read_says_what_it_lacks():
    assert "no current" in refused("import", UNREAD / "home_assistant_voltage_only.csv")
    assert "export it as CSV" in refused("import", UNREAD / "dataexplorer_zip.osd")
    assert "is a log" in refused("pack", UNREAD / "log_capacity_counts_down.csv", "--series", 2)


def test_a_cold_cell_that_sags_is_not_taken_for_sodium_ion(saved):
    rows = "".join(f"{n * 30 + 1},{3.75 - n * 0.0175:.3f},-1\n" for n in range(101))
    said("import", saved("time/s,voltage/V,current/A\n0,4.18,0\n" + rows))
    assert [(cell.capacity_mah, cell.chemistry) for cell in cells().values()] == [(833, "")]


def test_times_beside_voltages_are_no_ids(saved):
    assert "capacity" in refused("import", saved("time_s,voltage_v\n0,4.15\n60,4.14\n120,4.14\n"))


def test_a_top_up_is_a_charge():
    found = as_json("replay", UNREAD / "cv_top_up_unsigned.csv")
    assert (round(found["charged_mah"]), found["discharged_mah"]) == (616, 0)


@pytest.mark.parametrize(
    ("meant", "texts"),
    [
        ("rusted", ["rusty", "some rust on the top", "no label and rusty", "not dented, but rusty", "Rost"]),
        (
            "leaking",
            ["leaks", "leak check failed", "Leak test: FAIL", "leaking from the top", "leak check not ok"],
        ),
        ("dead", ["dead", "dead cell", "morta"]),
        ("ask", ["got warm on charge", "leaking?", "maybe dented", "from a swollen pack", "smells sweet"]),
        ("ask", ["not sure if it leaks", "next to a heater", "bad contact"]),
        ("", ["leak check passed 12 Dec", "leak test: ok", "from a dead laptop battery", "not a heater"]),
        ("", ["no rust or dents", "rust-free", "didn't get hot", "needs leak check", "kein Rost", "not bad"]),
        ("", ["ne chauffe pas", "Rost nein", "no se calienta", "hot pink wrap", "recycled from a drill"]),
    ],
)
def test_a_note_flags_only_in_plain_words_and_asks_where_it_may_mean_danger(meant, texts):
    for text in texts:
        assert notes.meaning(text) == ({meant} - {"ask", ""}, meant == "ask"), text


def test_a_held_cell_stays_out_until_it_is_answered_and_is_not_asked_about_again(tmp_path):
    told = cellbench("import", UNREAD / "list_notes.csv").stderr
    assert "N4: held" in told and "N5: flagged rusted, since the list says 'rusty'" in told
    assert [cell.unfit() for cell in cells().values()] == ["", "", "", "safety in question", "rusted"]
    assert all(cell.note for cell in cells().values())
    said("record", "N4", "capacity_mah=2060")
    assert cells()["N4"].is_held
    said("cell", "N4", "--confirm")
    said("import", UNREAD / "list_notes.csv", "--update")
    assert not cells()["N4"].unfit()


def test_two_voltages_are_a_leak_check_and_a_foreign_pack_is_a_lot():
    said("import", UNREAD / "list_two_voltages.csv")
    for found in (cells().values(), lists.read(UNREAD / "list_two_voltages.csv").cells):
        assert [(each.lot, each.pack, each.found_mv, each.leak_checked, each.flags) for each in found] == [
            ("Dell 1", "", None, True, set()),
            ("Dell 1", "", None, False, {"leaking"}),
            ("HP 2", "", None, True, set()),
        ]
    assert as_json("import", UNREAD / "list_two_voltages.csv")["changed"] == 0
    assert "later_mv=3710" in said("cell", "P2")


@pytest.mark.parametrize(
    "texts",
    [
        [f"id,date,voltage\nA,{ago(20)},4.18\nB,{ago(20)},4.18\nA,{ago(2)},4.16\nB,{ago(2)},3.8\n"],
        [f"id,mAh,{ago(20)},{ago(2)}\nA,2000,4.18,4.16\nB,2000,4.18,3.8\n"],
        [
            "id,mAh\nA,2000\nB,2000\n",
            f"id,date,V\nA,{ago(20)},4.18\nB,{ago(20)},4.18\n",
            f"id,date,V\nA,{ago(2)},4.16\nB,{ago(2)},3.8\n",
        ],
    ],
)
def test_dated_voltages_are_a_leak_check(saved, texts):
    for text in texts:
        said("import", saved(text))
    assert [(each.leak_checked, each.flags) for each in cells().values()] == [
        (True, set()),
        (False, {"leaking"}),
    ]


def test_with_no_days_a_fall_neither_clears_nor_condemns(saved):
    said("import", saved("id,mAh,V full,V later\nA,2000,4.18,4.17\nB,2000,4.18,3.8\n"))
    assert [(each.leak_checked, each.flags, each.is_held) for each in cells().values()] == [
        (False, set(), False),
        (False, set(), True),
    ]


def test_doubt_about_an_optional_column_is_kept_as_a_note(saved):
    path = saved(
        "id,mAh,IR 1,IR 2,Volts,Size,Tester\nA,2000,50,60,3.7 or so 4,18650,Opus\nB,2100,55,65,3.6,big,Opus\n"
    )
    assert cellbench("import", path).stderr.count("as a note") == 4
    first, second = cells().values()
    assert (first.resistance_mohm, first.size, first.tester, second.found_mv) == (None, "18650", "Opus", 3600)
    assert first.note == "IR 1: 50; IR 2: 60; Volts: 3.7 or so 4" and "Size: big" in second.note


@pytest.mark.parametrize("seed", range(150))
def test_an_id_and_a_number_are_read_however_they_are_typed(saved, seed):
    random = Random(seed)
    name = random.choice(["A{}", "{}", "10{}", "B-{}"])
    meant = {name.format(n): random.randint(600, 3400) for n in range(1, random.randint(4, 9))}
    between = random.choice([" ", "  ", "\t", ",", ", ", ";", ":", ": ", "=", " = ", " - ", " | ", " -> "])
    unit, end = (
        random.choice(["", "", "mAh", " mAh", " mah"]),
        random.choice(["\n", "\n", "\r\n", ", ", "; ", " "]),
    )
    text = end.join(f"{cell_id}{between}{mah}{unit}" for cell_id, mah in meant.items())
    assert {cell.id: cell.capacity_mah for cell in lists.read(saved(text)).cells} == meant, text


@pytest.mark.parametrize("text", ["2 200\n2 150\n1 980\n", "2,2\n2,15\n1,98\n", "2200 2150 1980"])
def test_capacities_alone_are_no_ids(saved, text):
    assert [cell.capacity_mah for cell in lists.read(saved(text)).cells] == [2200, 2150, 1980]


def home_made(random):
    """A discharge with its columns in any order and unit, perhaps with titles. Also its mAh."""
    mah, amps, rows = random.uniform(600, 3400), random.choice([0.3, 0.5, 1, 1.5]), random.randint(40, 400)
    per_s, per_v, per_a = (
        random.choice([1, 1000, 1 / 60]),
        random.choice([1, 1000]),
        random.choice([1, -1, 1000]),
    )
    shares = [row / (rows - 1) for row in range(rows)]
    volts = [4.1 - 0.7 * share - 0.6 * share**12 + random.gauss(0, 0.002) for share in shares]
    columns = {
        "time": [share * mah * 3.6 / amps * per_s for share in shares],
        "volt": [each * per_v for each in volts],
        "cur": [amps * per_a * random.gauss(1, 0.003) for _ in shares],
        "cap": [share * mah for share in shares],
        "temp": [22 + 8 * share + random.gauss(0, 0.1) for share in shares],
        "power": [each * amps for each in volts],
    }
    others = ["volt", "cur", *random.sample(["cap", "temp", "power"], random.randint(0, 3))]
    order, separator = ["time", *random.sample(others, len(others))], random.choice(",;\t ")
    lines = [separator.join(f"{columns[name][row]:.4f}" for name in order) for row in range(rows)]
    return "\n".join([separator.join(order)] * random.randint(0, 1) + lines) + "\n", mah


def test_a_home_made_log_is_read_rightly_or_asked_about_but_never_misread(saved):
    read = 0
    for seed in range(150):
        text, mah = home_made(Random(seed))
        try:
            (log,) = logs.read(saved(text))
        except Refusal as why:
            offered = map(int, re.findall(r"moved (\d+)", str(why)))
            assert pytest.approx(mah, rel=0.02) in offered, seed
        else:
            assert -sum(log.trace.moved_amp_s()) / 3.6 == pytest.approx(mah, rel=0.02), seed
            read += 1
    assert read > 110


def test_the_options_that_a_question_offers_are_right_for_that_file(saved):
    rows = "".join(f"{n * 180},{4.1 - n * 0.04:.2f},1.2,0.6\n" for n in range(31))
    question = refused("import", path := saved("time,voltage,current,current\n" + rows))
    options = question.partition("Give ")[2].partition(", if")[0].split()
    assert "1800 mAh" in question and "900 mAh" in question
    assert "mean 1800 mAh" in said("import", path, *options)


def test_a_dry_run_shows_what_would_change_and_changes_nothing(saved):
    path = saved("id,Result,IR\nA,2200,50\nB,2100,60\n")
    first = as_json("import", path, "--dry-run")
    assert [(each["role"], each["unit"], each["sureness"]) for each in first["columns"]] == [
        ("id", "", "sure"),
        ("capacity", "mAh", "likely"),
        ("resistance", "mOhm", "sure"),
    ]
    assert first["new"] == 2 and first["first_rows"][0]["capacity_mah"] == 2200
    assert not store.default_path().exists()
    said("import", path)
    before = store.default_path().read_bytes()
    words = said("import", saved("id,mAh\nA,2000\n"), "--dry-run", "--update")
    assert "Cell A would change: capacity_mah from 2200 to 2000" in words
    assert store.default_path().read_bytes() == before


def test_a_correction_is_remembered_for_that_shape_until_it_is_forgotten(saved):
    said("import", saved("id,first,second\nA,2200,2100\n"), "--columns", "capacity=second")
    assert "as you last read" in cellbench("import", saved("id,first,second\nB,1900,1800\n")).stderr
    assert cells()["B"].capacity_mah == 1800
    assert "--columns" in refused("import", saved("id,one,two\nC,1900,1800\n"))
    assert "--columns" in refused("import", saved("id,first,second\nC,1900,1800\n"), "--forget")
    assert "--columns" in refused("import", saved("id,first,second\nC,1900,1800\n"))


def test_folders_inside_a_folder_are_read(tmp_path):
    for folder, name in (("A1", "log_no_header.csv"), ("A2", "log_current_twice.csv")):
        (tmp_path / "logs" / folder).mkdir(parents=True)
        shutil.copy(UNREAD / name, tmp_path / "logs" / folder / "log.csv")
    said("import", tmp_path / "logs")
    assert list(cells()) == ["A1", "A2"]


def test_a_small_ods_that_describes_a_vast_sheet_is_refused(tmp_path):
    with zipfile.ZipFile(UNREAD / "list.ods") as sample, zipfile.ZipFile(tmp_path / "vast.ods", "w") as vast:
        for name in sample.namelist():
            repeated = b'<table:table-row table:number-rows-repeated="90000000"'
            vast.writestr(name, sample.read(name).replace(b"<table:table-row", repeated))
    assert "too many rows" in refused("import", tmp_path / "vast.ods")


@pytest.mark.parametrize(
    "text",
    [
        "id,mAh,,\nA,2200,,\nB,2100,,swollen\n",
        "id,mAh,Problem\nA,2200,\nB,2100,got hot\n",
        "id,mAh,Max temp\nA,2200,31\nB,2100,68\n",
        "id,mAh,Self discharge\nA,2200,low\nB,2100,tbd\n",
        "Good cells\nA1 2200\n\nHeaters\nA3 2000\n",
        "id,mAh,11/01/2026,11/03/2026\nA,2200,4.19,4.18\nB,2100,4.20,3.9\n",
    ],
)
def test_danger_in_an_odd_place_holds_the_cell_and_nothing_passes_on_a_guess(saved, text):
    said("import", saved(text))
    assert [(each.is_held, each.flags, each.leak_checked) for each in cells().values()] == [
        (False, set(), False),
        (True, set(), False),
    ]


def test_dated_voltages_come_in_any_order_and_a_fall_after_a_pass_is_asked_about(saved):
    said("import", saved("id,mAh\nA,2000\nB,2000\n"))
    for cell, days, volts in (
        ("A", 60, 4.19),
        ("A", 30, 4.18),
        ("A", 1, 3.6),
        ("B", 30, 3.8),
        ("B", 60, 4.19),
    ):
        said("import", saved(f"id,date,V\n{cell},{ago(days)},{volts}\n"))
    assert [(each.is_held, each.flags) for each in cells().values()] == [(True, set()), (False, {"leaking"})]


def test_two_dates_beside_two_voltages_are_theirs(saved):
    said(
        "import",
        saved(f"Cell,mAh,Date,V charged,Date checked,V checked\n3,2100,{ago(40)},4.20,{ago(10)},3.7\n"),
    )
    assert (cells()["3"].flags, cells()["3"].found_mv) == ({"leaking"}, None)


def test_a_rating_is_not_taken_for_the_capacity_beside_it(saved):
    first, _ = lists.read(saved("Cell,Capacity,Tested\n1,2600,2110\n2,2600,1500\n")).cells
    assert (first.capacity_mah, first.rated_mah) == (2110, 2600)
    assert "capacity=3 for 'Retest'" in refused("import", saved("Cell,mAh,Retest\n1,2213,900\n2,2107,2090\n"))


def test_what_may_be_watts_or_a_row_number_is_asked_about(saved):
    volts = [4.1 - n * 0.04 for n in range(31)]
    assert "watts" in refused(
        "import", saved("".join(f"{n * 180},{v:.2f},{v / 2:.3f}\n" for n, v in enumerate(volts)))
    )
    rows = "".join(f"{n},{4.1 - n / 1200:.3f},0.5\n" for n in range(1440))
    assert "--columns" in refused("import", saved("sample,voltage,current\n" + rows))


def test_units_that_were_given_for_bare_numbers_are_dropped_where_they_give_no_cell(saved):
    def log(step):
        return "".join(f"{n * step},{4.1 - n * 0.04:.2f},1.2\n" for n in range(31))

    said("import", saved(log(36), "a.csv"), "--columns", "time,voltage,current", "--units", "5s,V,A")
    assert "mean 1800 mAh" in said("import", saved(log(180_000), "b.csv"))


def test_a_folder_that_has_grown_makes_no_second_cell_of_one_log(tmp_path):
    for folder, name in (("nov", "log_no_header.csv"), ("dec", "log_current_twice.csv")):
        (tmp_path / "logs" / folder).mkdir(parents=True)
        shutil.copy(UNREAD / name, tmp_path / "logs" / folder / "cell1.csv")
        said("import", tmp_path / "logs")
    assert list(cells()) == ["cell1", "dec"]


@pytest.mark.parametrize("line", ['{{"ms":{},"v":{:.2f},"ma":1200}}', "millis: {} V: {:.2f} I: 1200 mA"])
def test_labelled_values_are_a_log(saved, line):
    rows = (line.format(n * 180_000, 4.1 - n * 0.04) + "\n" for n in range(31))
    assert "mean 1800 mAh" in said("import", saved("".join(rows)))


@pytest.mark.parametrize(
    ("header", "row", "mahs"),
    [
        ("time,voltage,mAh", lambda n, v: f"{n * 30},{v:.3f},{round(n * 9.3)}", [1674]),
        ("Time,Volts,Amps", lambda n, v: f"{n // 60}:{n % 60:02},{v:.3f},0.6", [1800]),
        ("time/s,V1,I1 (A),V2,I2 (A)", lambda n, v: f"{n * 30},{v:.3f},1.2,{v:.3f},1", [1800, 1500]),
    ],
)
def test_more_home_made_logs(saved, header, row, mahs):
    said("import", saved("\n".join([header, *(row(n, 4.1 - n / 150) for n in range(181))]) + "\n"))
    assert [cell.capacity_mah for cell in cells().values()] == pytest.approx(mahs, rel=0.005)
