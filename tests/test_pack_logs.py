"""A pack's log with a column for each group: their resistances, and which one ended the discharge."""

import json
from functools import reduce
from operator import xor
from pathlib import Path

import pytest

from cellbench.files.logs import reading
from support.cli import cellbench
from support.strings import String, millivolts

FOUR = String().rest().load().rest()  # group 2 has the most resistance, and group 3 the least capacity
PLAIN = "Time (s),Current (A),Voltage (V),"
CELLS = "Cell1,Cell2,Cell3,Cell4"


def plain(row):
    return row.s, row.a, row.pack_v, *row.volts


@pytest.fixture
def replay(tmp_path):
    def replayed(text, *more):
        (tmp_path / "pack.csv").write_text(text, encoding="utf-8")
        done = cellbench("replay", tmp_path / "pack.csv", "--json", *more)
        return json.loads(done.stdout) if done.exit_code == 0 else done.stderr

    return replayed


def is_right(found, string=FOUR, ended_by=3, amps=2.0):
    assert found["cells_mohm"] == pytest.approx(string.true_mohms(amps), rel=0.02)
    assert (found["groups"], found["ended_by"]) == (len(string.mohms), ended_by)
    return True


def said(found):
    return " ".join(found["notices"])


@pytest.mark.parametrize("has_the_pack", [True, False])
@pytest.mark.parametrize("in_mv", [True, False])
@pytest.mark.parametrize(
    "title",
    ["Cell{}", "V{}", "cell_{}_mV", "Aux_Voltage_{}(V)", "U{} [V]", "Cell {} / V", "Cell0{} Voltage"]
    + [
        "Cell{}Volts",
        "vCell{}",
        "Zelle {}",
        "Célula {} (V)",
        "sensor.bms1_cell_voltage_{}",
        "{}S",
        "CH{} (V)",
    ],
)
def test_any_title_in_any_unit_with_the_packs_voltage_or_without(replay, title, in_mv, has_the_pack):
    string = String(mahs=(300, 300, 250, 300)).rest().load()
    header = ["Time (s)", "Current (A)", *["Pack Voltage"] * has_the_pack, *map(title.format, range(1, 5))]
    found = replay(
        string.table(
            ",".join(header),
            lambda r: (r.s, r.a, *[r.pack_v] * has_the_pack, *(millivolts(r.volts) if in_mv else r.volts)),
        )
    )
    assert is_right(found, string) and found["group_columns"] == header[-4:]
    assert found["discharges"][0]["end_mv"] == pytest.approx(string.rows[-1].pack_v * 1000, abs=3)
    assert ("add up to the pack's voltage" in said(found)) == has_the_pack


@pytest.mark.parametrize(
    ("titles", "values"),
    [
        ("Voltage,Tap1,Tap2,Tap3,Tap4", lambda r: (r.pack_v, *r.taps)),
        ("V1,V2,V3,V4", lambda r: r.taps),
        ("V1,V2,V3,V4", lambda r: millivolts(r.taps[::-1])),
        ("Voltage,B0,B1,B2,B3", lambda r: (r.pack_v, 0, *r.taps[:3])),
        ("Voltage,V1,V2,V3,V4,V5,V6", lambda r: (r.pack_v, *r.taps, r.pack_v, 0)),
        ("Vpack,ch0,ch1,ch2,ch3", lambda r: (r.pack_v, *r.volts)),
        ("Total (V),Cell A,Cell B,Cell C,Cell D", lambda r: (r.pack_v, *r.volts)),
        ("Voltage,Cell4,Cell3,Cell2,Cell1", lambda r: (r.pack_v, *r.volts[::-1])),
        ("Voltage,Ячейка 1,Ячейка 2,Ячейка 3,Ячейка 4", lambda r: (r.pack_v, *r.volts)),
        (f"Voltage,{CELLS},Cell5,Cell6,Cell7", lambda r: (r.pack_v, *millivolts(r.volts), 0, 65535, "")),
        (f"Voltage,{CELLS}", lambda r: (r.pack_v, *(f"{each:.3f}V" for each in r.volts))),
        ("V1 (V),V2 (mV),V3 (V),V4 (V)", lambda r: (r.volts[0], r.volts[1] * 1000, *r.volts[2:])),
        (f"Voltage,{CELLS}", lambda r: (r.pack_v + r.a * 0.6, *r.volts)),  # long leads
        (
            f"Min Cell,Cell1 Temp,Cell2 Temp,T1,T2,Cell 1 (°C),Cell 2 (°C),Cell1 mOhm,Cell2 mOhm,{CELLS}",
            lambda r: (min(r.volts), *[3.5] * 8, *r.volts),
        ),
    ],
)
def test_taps_spare_inputs_and_other_columns(replay, titles, values):
    found = replay(FOUR.table(f"Time (s),Current (A),{titles}", lambda r: (r.s, r.a, *values(r))))
    assert is_right(found) and "passed over" not in said(found)


def test_an_icharger_and_a_powerlab(replay):
    def icharger(row):
        numbers = (
            1,
            2,
            int(row.s * 1000),
            1,
            0,
            round(row.a * 100),
            24000,
            *millivolts([row.pack_v]),
            "0;300;0",
        )
        text = "$" + ";".join(map(str, (*numbers, *millivolts(row.volts), *[0] * 6))) + ";"
        return [text + str(reduce(xor, text.encode()))]

    assert is_right(replay(FOUR.table("@Model:4010DUO", icharger)))
    header = "\t".join(["DateTime", "AvgCellVolts", "AvgAmps", *(f"Cell{n}Volts" for n in range(1, 9))])

    def powerlab(row):
        clock = f"14/03/2025 {row.s // 3600:02.0f}:{row.s // 60 % 60:02.0f}:{row.s % 60:02.0f}"
        return clock, row.pack_v / 4, row.a, *row.volts, 0, 0, 0, 0

    assert is_right(replay(FOUR.table(header, powerlab, "\t"), "--units", "A"))


@pytest.mark.parametrize("count", [2, 13, 24])
def test_a_string_of_any_length(replay, count):
    string = String([40] * count, [900] * (count - 1) + [800]).rest().load()
    header = "Time (s),Pack Current (A),Total Voltage," + ",".join(f"Cell{n + 1}" for n in range(count))
    found = replay(string.table(header, plain))
    assert is_right(found, string, ended_by=count)
    mwh = sum(-row.a * row.pack_v * string.every_s / 3.6 for row in string.rows)
    assert found["discharged_mwh"] == pytest.approx(mwh, rel=0.01)
    assert found["discharges"][0]["end_mv"] == pytest.approx(string.rows[-1].pack_v * 1000, rel=0.001)
    one_less = replay(string.table(header.rpartition(",")[0], lambda r: plain(r)[:-1]))
    assert "groups" not in one_less and "they add up to" in said(one_less)


@pytest.mark.parametrize(
    ("values", "why"),
    [
        (lambda r: [each * 0.9 for each in r.volts], "where the log's voltage is"),
        (lambda r: [round(each * 100) for each in r.volts], "neither a cell's volts or mV"),
        (lambda r: [3.7, *r.volts[1:]], "'Cell1' never changes"),
        (lambda r: ["n/a"] * 4, "hold no numbers"),
    ],
)
def test_columns_that_cannot_be_used_get_a_word_and_cost_nothing_else(replay, values, why):
    found = replay(FOUR.table(PLAIN + CELLS, lambda r: (*plain(r)[:3], *values(r))))
    assert "passed over 'Cell1' to 'Cell4'" in said(found) and why in said(found)
    without = replay(FOUR.table(PLAIN[:-1], lambda r: plain(r)[:3]))
    assert found | {"notices": []} == without | {"notices": []}


def test_frozen_columns_do_not_pass_for_having_agreed_at_the_first_rest(replay):
    string = String().rest().load()
    found = replay(string.table(PLAIN + CELLS, lambda r: (*plain(r)[:3], *string.rows[0].volts)))
    assert "groups" not in found and "they add up to" in said(found)


def test_without_the_packs_voltage_doubtful_columns_are_refused(replay):
    start = "Time (s),Current (A),"
    assert "a number is missing" in replay(FOUR.table(start + "V1,V2,V4", lambda r: (r.s, r.a, *r.volts[:3])))
    assert "neither a cell's" in replay(FOUR.table(start + "V1,V2", lambda r: (r.s, r.a, 40.0, 41.0)))
    assert "no column 'Voltage / V'" in replay(
        FOUR.table(start + "x1,x2", lambda r: (r.s, r.a, *r.volts[:2]))
    )


def test_a_silent_column_in_the_middle_gets_a_word(replay):
    found = replay(FOUR.table(PLAIN + CELLS + ",Cell5", lambda r: (*plain(r)[:4], 0, *r.volts[1:])))
    assert is_right(found) and "'Cell2' shows no voltage" in said(found)


def test_with_no_sum_to_check_it_says_what_it_assumed_and_how_to_choose_one_column(replay):
    text = FOUR.table("Time (s),Current (A),V1,V2,V3", lambda r: (r.s, r.a, *r.volts[:2], ""))
    assert "1 more of their kind show no voltage" in said(replay(text)) and "voltage=TITLE" in said(
        replay(text)
    )
    assert "groups" not in replay(text, "--columns", "voltage=V1")


def test_the_user_can_name_the_columns_and_give_raw_counts_a_size(replay):
    text = FOUR.table("", lambda r: (r.s, r.a, *(round(each * 4000) for each in r.taps)))
    assert is_right(replay(text, "--columns", "time,current,cell,cell,cell,cell", "--units", "s,A,0.25mV"))


def test_lost_readings_and_a_slower_bms_are_passed_over(replay):
    def values(row):
        lost = [0, *row.volts[1:]] if row.s % 14 == 9 else [""] * 4 if row.s % 4 == 1 else row.volts
        return row.s, row.a, *lost

    assert is_right(replay(FOUR.table("Time (s),Current (A)," + CELLS, values)))


@pytest.mark.parametrize("every_s", [0.2, 1, 10, 20])
def test_the_step_is_found_at_any_pace(replay, every_s):
    string = String(mahs=(900, 900, 800, 900), every_s=every_s).rest().load(seconds=100)
    assert is_right(replay(string.table(PLAIN + CELLS, plain)), string, ended_by=None)


def test_noise_is_averaged_and_a_sensors_offset_left_out(replay):
    string = String(every_s=0.02, noise_v=0.005).rest(20).load(seconds=30)
    found = replay(string.table(PLAIN + CELLS, lambda r: (r.s, r.a - 0.12, *plain(r)[2:])))
    assert is_right(found, string, ended_by=None)


def test_of_hohmanns_three_pulses_it_takes_the_strongest_but_none_after_a_lull(replay):
    string = String(mahs=[66_000] * 4, mohms=(5, 6, 7, 8), every_s=1, noise_v=0)
    for amps in (16, 33, 66):
        string.rest(600).load(amps, 20)
    found = replay(string.rest(15).load(95, 20).rest().table(PLAIN + CELLS, plain))
    assert is_right(found, string, ended_by=None, amps=66) and found["ir_ma"] == 66_000


def unsteady():
    string = String().rest()
    for _ in range(30):
        string.load(3, 4).load(1, 4)
    return string


@pytest.mark.parametrize(
    ("string", "why"),
    [
        (String().load(), "no rest"),
        (String().load(seconds=60).rest(6).load(), "no rest"),
        (String(every_s=60).rest(600).load(), "60 s apart"),
        (String().rest().load(seconds=10).rest(), "lasts 20 s"),
        (unsteady(), "steady"),
    ],
)
def test_with_no_such_step_it_says_so(replay, string, why):
    found = replay(string.table(PLAIN + CELLS, plain))
    assert found["cells_mohm"] is None and why in found["resistance_withheld"]


def test_a_half_dead_group_is_no_tap_and_one_that_does_not_fall_gives_no_resistances(replay):
    found = replay(
        FOUR.table("Time (s),Current (A),V1,V2", lambda r: (r.s, r.a, 1.5 - r.a / 100, r.volts[1]))
    )
    assert "voltages of 2 groups" in said(found) and "'V1' does not fall" in found["resistance_withheld"]


def test_too_few_digits_are_called_rough(replay):
    string = String(mohms=(20, 30, 25, 20)).rest().load(1.0)
    found = replay(string.table(PLAIN + CELLS, lambda r: (*plain(r)[:3], *(round(v, 2) for v in r.volts))))
    assert found["ir_is_rough"] and not replay(string.table(PLAIN + CELLS, plain))["ir_is_rough"]


def test_a_discharge_that_was_stopped_early_is_blamed_on_no_group(replay):
    found = replay(String().rest().load(seconds=600).table(PLAIN + CELLS, plain))
    assert found["ended_by"] is None and "the lowest was group 2" in found["ended_by_withheld"]


def test_lifepo4_is_not_empty_on_its_plateau(replay):
    for last_v, ended_by in ((3.15, None), (2.5, 2)):
        rows = [f"{n * 10},-1,{3.3 - n / 2000},{3.28 - n / 2000 if n < 99 else last_v}" for n in range(100)]
        assert replay("\n".join(["Time (s),Current (A),V1,V2", *rows]))["ended_by"] == ended_by


def test_goncalvess_own_log_whose_current_comes_a_row_late():
    done = cellbench("replay", Path(__file__).parent / "data" / "pack_discharge.csv", "--json")
    found = json.loads(done.stdout)
    # His rows at 8 s, the last at rest, and at 32 s, which is 20 s after the load came on.
    falls_v = 4.11 - 3.76, 4.22 - 3.69, 4.16 - 3.27, 4.15 - 3.52
    assert found["cells_mohm"] == pytest.approx([fall / 0.62 * 1000 for fall in falls_v], rel=0.001)
    assert found["ended_by"] == 1 and found["cells_end_mv"] == [2770, 3480, 2950, 3200]


def test_a_log_of_one_cell_has_no_groups_and_no_word_of_them():
    for name in ("powerlab.txt", "icharger.txt"):
        log = reading.read_one(Path(__file__).parent / "data" / "logs" / name)
        assert log.groups is None
        assert not [each for each in log.notices if "group" in each or "passed over" in each]


def test_replay_import_the_cell_and_the_report_all_say_it(tmp_path):
    path = tmp_path / "pack.csv"
    path.write_text(FOUR.table("Time (s),Current (A)," + CELLS, lambda r: (r.s, r.a, *r.volts)))
    shown = cellbench("replay", path).stdout
    imported = cellbench("import", path, "--id", "<P>").stderr
    (test,) = json.loads(cellbench("cell", "<P>", "--json").stdout)["tests"]
    mohms = test["cells_mohm"].split("/")
    assert list(map(float, mohms)) == pytest.approx(FOUR.true_mohms(), rel=0.02) and test["ended_by"] == "3"
    cellbench("report", "--out", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in (shown, imported, cellbench("cell", "<P>").stdout, report):
        assert all(mohm in text for mohm in mohms)
        assert "roup 3 ended the discharge" in text and "roup 2 has 2.4 times" in text
    assert "Pack &lt;P&gt;" in report


def test_a_pack_that_a_powerlab_logs_as_its_mean_cell_gives_no_cell_a_capacity(tmp_path):
    header = "Time (s)\tDateTime\tAvgCellVolts\tAvgAmps\tCell1Volts\tCell2Volts"
    string = String((50, 50), (2000, 2000)).rest().load()
    (tmp_path / "p.txt").write_text(
        string.table(header, lambda r: (r.s, "", r.pack_v / 2, r.a, *r.volts), "\t")
    )
    assert "it is a pack of 2 groups" in cellbench("import", tmp_path / "p.txt", "--units", "A").stderr
    assert json.loads(cellbench("cell", "p", "--json").stdout)["capacity_mah"] is None


def test_a_list_with_two_voltages_stays_a_list(tmp_path):
    rows = [f"A{n},2026-01-0{n},1.0,{2000 + n % 2 * 300},4.1,4.0" for n in range(1, 9)]
    (tmp_path / "l.csv").write_text("\n".join(["id,date,current,capacity,V1,V2", *rows]))
    assert "8 cells, 8 tested" in cellbench("import", tmp_path / "l.csv").stdout
