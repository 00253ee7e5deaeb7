"""A built pack's check-ups: typed, from a file, or from its light."""

from datetime import date, datetime, timedelta
from pathlib import Path

import pytest

from cellbench.catalogue import store
from cellbench.catalogue.sync import sync
from cellbench.files import group_voltages
from cellbench.files.form import Form
from cellbench.sim.models.cell import Cell
from cellbench.workshop import checkups
from support import modelled_packs
from support.bench import run
from support.cli import as_json, refused, said


@pytest.fixture
def pack(tmp_path):
    rows = "".join(f"c{n},{2000 + n},70\n" for n in range(14))
    (tmp_path / "box.csv").write_text("id,mah,mohm\n" + rows)
    said("import", tmp_path / "box.csv")
    return as_json("pack", "--series", 4, "--parallel", 3, "--reserve", "p")


def check(volts, days_ago=0, *more):
    return as_json("checkup", "p", *volts.split(), "--date", date.today() - timedelta(days_ago), *more)


def causes(report):
    return {each["group"]: each["cause"] for each in report["findings"]}


@pytest.mark.parametrize("fault", modelled_packs.FAULTS)
def test_planted_faults_are_told_apart_and_sound_groups_are_left_alone(fault):
    right = wrongly = 0
    for seed in range(20):
        report, group = modelled_packs.checked_up(seed, fault)
        is_a_fault = fault not in ("none", "imbalance")
        right += causes(report).get(group) == fault if is_a_fault else group not in report["suspect_groups"]
        wrongly += bool(set(report["suspect_groups"]) - {group})
    assert right >= 17 and wrongly <= 1


@pytest.mark.parametrize(
    ("readings", "cause"),
    [
        ([("4.10 4.10 4.09 4.10", 40), ("4.10 4.10 4.04 4.10", 20), ("4.10 4.11 3.98 4.10", 0)], "leak"),
        ([("4.10 4.10 4.10 4.10", 30), ("3.66 3.66 3.45 3.66", 20), ("4.10 4.10 4.10 4.11", 0)], "small"),
        ([("4.10 4.10 4.02 4.10", 60), ("4.10 4.11 4.02 4.10", 30), ("4.10 4.10 4.02 4.10", 0)], "imbalance"),
        ([("3.95 3.95 3.95 3.95", 0), ("3.88 3.88 3.70 3.88", 0, "--load-a", 3)], "joint"),
        ([("4.10 4.10 3.85 4.10", 0)], "low"),
        ([("3.9 3.9 0.4 3.9", 0)], "flat"),
        ([("4.15 4.15 4.31 4.15", 0)], "high"),
        ([("4.05 4.05 4.17 4.05", 40), ("4.05 4.05 4.10 4.05", 20), ("4.05 4.05 4.05 4.05", 0)], None),
    ],
)
def test_each_cause_in_whatever_order_the_readings_are_typed(pack, readings, cause):
    report = [check(*each) for each in (readings[::-1] if readings[0][1] else readings)][-1]
    assert causes(report) == ({3: cause} if cause else {})
    assert report["suspect_groups"] == [3] * (cause not in (None, "imbalance"))


def test_it_names_the_cells_and_their_places_and_starts_afresh_after_a_repair(pack):
    first, second, third = pack["groups"][2]["cells"]
    for cell_id in (first, third):
        said("record", cell_id, "charged_mv=4180", "--date", date.today() - timedelta(8))
        said("record", cell_id, "later_mv=4170")
    check("4.1 4.1 4.1 4.1", 30)
    (finding,) = check("4.1 4.1 3.95 4.1", 1)["findings"]
    assert finding["cells"][0] == {"id": second, "place": 2, "row": 3, "column": 2, "why": "no leak check"}
    assert f"{second:12} row 3, column 2" in said("checkup", "p")
    said("packs", "p", "--replace", second)
    assert not check("4.1 4.1 4.1 4.1")["findings"]
    history = [each["what"].split()[0] for each in as_json("packs", "p")["history"]]
    assert history == ["Check-up,", "Check-up,", "Reserved,", "Replaced", "Check-up,"]


@pytest.mark.parametrize(
    "volts",
    [
        "3,91 3,92 3,90 3,93",
        "3910 3920 3900 3930",
        "3.91,3.92,3.90,3.93",
        "3.91 7.83 11.73 15.66",
        "3.91V 3.92 V 3.9; 3.93",
    ],
)
def test_voltages_as_people_type_them(pack, volts):
    assert check(volts)["checkups"][0]["volts"] == [3.91, 3.92, 3.9, 3.93]


def test_a_slip_is_refused_or_can_be_taken_back(pack):
    for volts, cause in (
        ("3.9 3.9 3.9", "has 4 groups"),
        ("3.9 39 3.9 3.9", "group 2"),
        ("no.csv", "no file"),
    ):
        assert cause in refused("checkup", "p", *volts.split())
    change = check("3.9 3.9 2.9 3.9")["change"]
    assert check("3.9 3.9 2.9 3.9")["change"] is None
    said("remove", "--change", change)
    assert not as_json("checkup", "p")["checkups"]


def test_a_table_with_a_row_for_each_day(pack, tmp_path):
    rows = "".join(f"{day:02}.03.2026;4,10;4,10;{410 - day // 2}0;4,10\n" for day in (1, 8, 15, 29))
    (tmp_path / "diary.csv").write_text(
        "Date;Group 1;Group 2;Group 3;Group 4\n" + rows.replace("4,10", "4100")
    )
    assert causes(as_json("checkup", "p", tmp_path / "diary.csv")) == {3: "leak"}


@pytest.mark.parametrize(
    ("weak", "cause"), [({}, None), ({"rated_mah": 4400}, "small"), ({"new_ohm": 0.1}, "joint")]
)
def test_a_log_of_a_discharge(pack, tmp_path, weak, cause):
    groups = [
        Cell(**{"rated_mah": 6000, "soc": 1, "new_ohm": 0.03} | (weak if n == 2 else {})) for n in range(4)
    ]
    rows, seconds = ["Time,Current (A),Cell 1 (V),Cell 2 (V),Cell 3 (V),Cell 4 (V)"], 0
    while min(volts := [g.source_v - (amps := 3 * (seconds > 120)) * g.ohm for g in groups]) > 3:
        stamp = datetime(2026, 3, 14) + timedelta(seconds=seconds)
        rows.append(",".join([str(stamp), str(-amps), *(f"{each:.3f}" for each in volts)]))
        seconds += 5
        for group in groups:
            group.step(-amps, 5, 25)
    (tmp_path / "bms.csv").write_text("\n".join(rows) + "\n")
    report = as_json("checkup", "p", tmp_path / "bms.csv")
    assert causes(report) == ({3: cause} if cause else {}) and report["checkups"][0]["date"].startswith(
        "2026-03-14"
    )
    assert "Tested." in said("packs", "p") and "on record already" in said(
        "checkup", "p", tmp_path / "bms.csv"
    )


def test_a_log_of_another_pack_is_refused(pack):
    said("release", "p")
    said("pack", "--series", 3, "--reserve", "p")
    assert "has 4 groups" in refused("checkup", "p", Path(__file__).parent / "data" / "pack_discharge.csv")


def test_a_lights_own_readings_and_tests_count(pack, light):
    board = light(sun=0)
    board.slot.cells[2].new_ohm *= 4
    with store.opened() as catalogue:
        checkups.give_a_light(catalogue, "p", board.send)
        run(board, "IR")
        for _ in range(2):
            sync(catalogue, board.send)
        assert len(checkups.report(catalogue, "p")["checkups"]) == 1
        board.run(5)
        checkups.add_from_a_light(catalogue, "p", board.send)
    report = as_json("checkup", "p")
    assert causes(report) == {3: "joint"} and {each["by"] for each in report["checkups"]} == {"its light"}


@pytest.mark.parametrize(("volts", "cause"), [("3.8 3.8 0.4 3.8", "flat"), ("4.1 4.1 4.45 4.1", "high")])
def test_a_group_that_was_past_a_limit_is_not_cleared_by_a_later_reading(pack, volts, cause):
    change = check(volts, 30)["change"]
    later = check("3.8 3.8 3.8 3.8", 0, "--balanced")
    assert (
        causes(later) == {3: cause} and str(date.today() - timedelta(30)) in later["findings"][0]["in_words"]
    )
    said("remove", "--change", change)
    assert as_json("checkup", "p")["findings"] == []


def test_a_leak_that_vanishes_is_asked_about_until_the_pack_is_said_to_be_balanced(pack):
    for volts, days_ago in (("4.10 4.10 4.10 4.10", 60), ("4.10 4.10 3.90 4.10", 30)):
        check(volts, days_ago)
    assert causes(check("4.10 4.10 4.10 4.10", 2)) == {3: "recovered"}
    assert causes(check("4.10 4.10 4.10 4.10", 0, "--balanced")) == {}


@pytest.mark.parametrize("current", ["", "Current(A),"])
def test_a_short_overcharge_in_a_long_log_is_found(pack, tmp_path, current):
    rows = (
        f"{n * 60},15.6,{'1.0,' * bool(current)}80,3900,{4400 if 301 <= n < 315 else 3900},3900,3900,20\n"
        for n in range(900)
    )
    cells = "".join(f"Cell{n}(mV)," for n in range(1, 5))
    (tmp_path / "bms.csv").write_text(
        f"Time(s),Total Voltage(V),{current}SOC(%),{cells}Temp1\n" + "".join(rows)
    )
    assert causes(as_json("checkup", "p", tmp_path / "bms.csv", "--sign", "charge"))[2] == "high"


def test_another_width_says_how_to_go_back_and_a_widened_pack_keeps_its_own(tmp_path):
    (tmp_path / "box.csv").write_text("id,mah,mohm\n" + "".join(f"c{n},{2000 + n},70\n" for n in range(20)))
    said("import", tmp_path / "box.csv")
    said("pack", "--series", 2, "--parallel", 6, "--width", 3, "--reserve", "p")
    words = said("packs", "p", "--width", 2)
    assert "go back with --width 3" in words and "Laid out 2 across, where it was 3" in words
    assert "main fuse for one of" in said("packs", "p", "--widen", 3)
    assert "has been widened" in refused("packs", "p", "--width", 5)


def a_table(tmp_path, *rows, groups=4):
    titles = ",".join(["Date", *(f"Cell {number}" for number in range(1, groups + 1))])
    (tmp_path / "days.csv").write_text("\n".join([titles, *rows]) + "\n")
    return tmp_path / "days.csv"


@pytest.mark.parametrize(
    "units", [",V,V,V,V,V,V", "day,[V],[V],[V],[V],,", ",(volts),(volts),(volts),(volts)"]
)
def test_a_table_may_have_a_row_of_units_and_inputs_to_spare(tmp_path, units):
    path = a_table(tmp_path, units, "2026-03-01,4.10,4.11,3.96,4.09,,", groups=6)
    found = group_voltages.read(path, Form(), 4)
    assert [each.mv for each in found.moments] == [[4100, 4110, 3960, 4090]] and not found.notices


def test_a_row_with_a_gap_is_never_left_out_in_silence(pack, tmp_path):
    whole, with_a_gap = "2026-03-01,4.10,4.10,4.09,4.10", "2026-04-01,4.10,,2.10,4.10"
    told = said("checkup", "p", a_table(tmp_path, whole, "", with_a_gap))
    assert "line 4 has no voltage under 'Cell 2', so that row is left out" in told
    assert "line 2 has no voltage under 'Cell 2'" in refused("checkup", "p", a_table(tmp_path, with_a_gap))
    assert "no voltage under its titles" in refused("checkup", "p", a_table(tmp_path))


@pytest.mark.parametrize(
    "text", ["", "id,mah\nA1,2000\n", "3.9,3.9,3.9,3.9\n", "time,voltage,current,temp\n0,4,1,2\n1,4,1,2\n"]
)
def test_a_file_with_no_groups_is_told_what_a_check_up_needs(pack, tmp_path, text):
    (tmp_path / "other.csv").write_text(text)
    assert "titles such as Date, Group 1, Group 2" in refused("checkup", "p", tmp_path / "other.csv")


def test_bare_numbers_that_count_the_groups_are_titles(tmp_path):
    (tmp_path / "days.csv").write_text("Date,1,2,3,4\n2026-03-01,4.10,4.11,3.96,4.09\n")
    found = group_voltages.read(tmp_path / "days.csv", Form(), 4)
    assert [each.mv for each in found.moments] == [[4100, 4110, 3960, 4090]]


def test_a_chargers_log_with_no_titles_is_refused_for_its_own_cause(pack):
    log = Path(__file__).parent / "data" / "logs" / "icharger.txt"
    assert "has no channel '9'" in refused("checkup", "p", log, "--channel", 9)
