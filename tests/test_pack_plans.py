"""A plan that needs no options, a build sheet, and a pack whose cells keep their places."""

import csv
import re
from random import Random

import pytest

from cellbench.catalogue import places, store
from cellbench.device import backup, lights, profiles
from cellbench.errors import Refusal
from cellbench.files.cell import Cell
from cellbench.pack import builder, need
from cellbench.pack.choosing import Wishes
from cellbench.pack.layout import Layout
from cellbench.sim.models.fitted import FITS
from cellbench.sources import ROOT
from cellbench.web import pack_calls
from cellbench.web.asked import Asked
from support import modelled_packs
from support.bench import ok
from support.cli import as_json, refused, said


def box(count, first=0, mah=2200, mohm=70, **more):
    random = Random(first)
    return [
        Cell(f"c{n}", round(random.gauss(mah, mah / 30)), round(mohm * random.uniform(0.9, 1.1), 1), **more)
        for n in range(first, first + count)
    ]


def stock(tmp_path, cells):
    rows = "".join(f"{c.id},{c.capacity_mah},{c.resistance_mohm},{c.model}\n" for c in cells)
    (tmp_path / "box.csv").write_text("id,mah,mohm,model\n" + rows)
    said("import", tmp_path / "box.csv")


def ids(pack):
    return [group["cells"] for group in pack["groups"]]


def test_by_default_it_follows_the_guide():
    pack = as_json("pack", "mixed-box", "--series", 3, "--parallel", 2)
    assert len(pack["left_out"]["over 250 mOhm"]) == 6 and [each["kind"] for each in pack["advice"]] == [
        "no_leak_check"
    ]
    assert "--max-mohm" in refused("pack", "mixed-box", "--series", 3, "--parallel", 2, "--lot", "Lenovo")
    assert said("pack", "mixed-box", "--series", 3, "--lot", "Lenovo", "--max-mohm", 500).startswith("3S2P")


@pytest.mark.parametrize("checked", [4, 6, 9])
def test_cells_that_have_passed_their_leak_check_come_first(checked):
    pack = builder.build(box(checked, mah=1800, leak_checked=True) + box(9, 50), 3, 2)
    assert sum(cell.leak_checked for cell in pack.cells) == min(checked, 6) and pack.left_out["no leak check"]


def test_a_pack_has_one_size_and_one_chemistry():
    cells = (
        box(9)
        + box(3, 10, size="18650")
        + box(8, 20, 4800, size="21700")
        + box(20, 30, 1100, chemistry="lfp")
    )
    for shape, wishes, first in (
        ((4, 2), Wishes(), 0),
        ((4, 2), Wishes(size="21700"), 20),
        ((4, 2), Wishes(chemistry="lfp"), 30),
        ((4, 4), Wishes(), 30),
        ((4, None), Wishes(size="18650", chemistry="li-ion"), 0),
    ):
        numbers = [int(cell.id[1:]) for cell in builder.build(cells, *shape, wishes=wishes).cells]
        assert first <= min(numbers) and max(numbers) < first + {0: 13, 20: 8, 30: 20}[first]
    lfp = builder.build(cells, 4, None).as_json()
    assert (lfp["nominal_v"], lfp["build"]["charge_v"], len(lfp["groups"][0]["cells"])) == (12.8, 14.2, 5)


def test_a_model_that_is_full_at_less_lowers_the_packs_voltages(tmp_path):
    said("models", "OLD18650", "--rated-mah", 2200, "--top-mv", 4100)
    stock(tmp_path, box(3, model="OLD18650"))
    assert as_json("pack", "--series", 3)["build"]["charge_v"] == 12.3


def test_a_warning_says_what_its_cure_would_cost_and_that_is_about_right():
    cells = box(4, rated_mah=2600) + box(2, 10, rated_mah=3400) + box(4, 20, 1400, rated_mah=1500)
    pack, cured = (builder.build(cells, 2, 3, wishes=Wishes(min_soh=soh)) for soh in (None, 70))
    (worn,) = [each for each in pack.advice if each.kind == "worn"]
    assert "--min-soh 70" in worn.in_words and worn.wishes == {"min_soh": 70}
    assert int(re.search(r"about (\d+) mAh", worn.cost)[1]) == pytest.approx(
        pack.capacity_mah - cured.capacity_mah, abs=60
    )
    assert "takes 2 more good cells, or makes it 2S2P" in builder.build(cells[:6], 2, 3).warnings()[0]


@pytest.mark.parametrize("kind", ["plain", "lfp", *sorted(FITS)])
def test_no_cell_carries_over_1c_through_a_whole_discharge(kind):
    highest = []
    for seed in range(8):
        random = Random(f"{kind} {seed}")
        parallel = random.choice([2, 3, 5, 8])
        pack = builder.build(modelled_packs.random_box(random, 2 * parallel + 3, kind == "lfp"), 2, parallel)
        limits = pack.safe_current_ma / 1000, pack.parts.cutoff_v / 2
        highest += [modelled_packs.highest_c(group, *limits, kind) for group in pack.groups]
    assert 0.75 < max(highest) <= 1.005


@pytest.mark.parametrize(
    ("text", "series"), [("24 V, 1 kWh", 7), ("12 V, 120 Wh", 3), ("48 V/1 kWh/5 A", 14)]
)
def test_a_shape_is_enough_only_if_it_is_and_the_usual_one_comes_first(text, series):
    wanted = need.read(text)
    shapes = need.shapes(box(200), wanted, False, Wishes())
    assert shapes[0]["series"] == series
    assert all(each["enough"] and wanted.wh <= each["wh"] < wanted.wh * 1.25 for each in shapes)


@pytest.mark.parametrize(
    ("series", "parallel", "mohm"), [(1, 1, 70), (3, 2, 70), (7, 20, 25), (14, 80, 70), (16, 150, 40)]
)
def test_each_part_bears_what_can_reach_it(series, parallel, mohm):
    pack = builder.build(box(series * parallel, mohm=mohm), series, parallel)
    parts, safe_a = pack.parts, pack.safe_current_ma / 1000
    assert 0.6 * safe_a < parts.fuse_a <= safe_a and parts.load_a <= 0.8 * parts.fuse_a < parts.bms_a
    assert parts.wire_mm2 * 3 >= safe_a <= parts.busbar_mm2 * 2 and parts.nickel_strips * 1.2 * 4 >= safe_a
    assert parts.short_circuit_a == pytest.approx(4.2 * parallel / (mohm / 2000), rel=0.1)
    assert parts.fuse_dc_v >= parts.charge_v == pytest.approx(series * 4.2)
    types = {1: "blade", 3: "blade", 7: "gPV", 14: "Class T", 16: "None"}
    assert re.search(types[series], str(parts.fuse_type)) and parts.pre_charge == (series > 3)
    beyond = " ".join(parts.beyond)
    assert ("can kill" in beyond, "out of the house" in beyond) == (series == 16, series > 3)


@pytest.mark.parametrize(("parallel", "width"), [(1, None), (5, 2), (20, None), (20, 10), (7, 5), (3, 8)])
def test_every_cell_has_a_place_of_its_own_however_far_the_pack_is_widened(parallel, width):
    layout = Layout.of(parallel, width)
    places_ = [layout.place(group, at) for group in (1, 2, 3) for at in range(1, parallel + 10)]
    assert len(set(places_)) == len(places_) and layout.columns(parallel) <= (width or 10)
    assert max(column for _, column in places_) == layout.columns(parallel + 9)


def drawn(tmp_path, name):
    said("packs", name, "--drawing", tmp_path / "sheet.html")
    return re.findall(r'class="cell">.<b>(.*?)</b>', (tmp_path / "sheet.html").read_text("utf-8"))


def test_cells_keep_their_places_through_swaps_replacements_and_widening(tmp_path):
    stock(tmp_path, box(40))
    groups = ids(as_json("pack", "--series", 3, "--parallel", 6, "--width", 3, "--reserve", "<shed>"))
    groups[0].reverse()
    with store.opened() as catalogue:
        pack_calls.arrange(catalogue, Asked({"name": "<shed>", "groups": groups}))
    failed, good = groups[1][2], groups[2][0]
    groups[1][2] = ids(as_json("packs", "<shed>", "--replace", failed))[1][2]
    mended = as_json("packs", "<shed>", "--replace", good, "--still-good")
    groups[2][0] = ids(mended)[2][0]
    assert (
        ids(mended) == groups and failed not in str(groups) and drawn(tmp_path, "<shed>") == sum(groups, [])
    )
    assert (as_json("cell", failed)["flags"], as_json("cell", good)["flags"]) == (["failed"], [])
    wider = as_json("packs", "<shed>", "--widen", 3)
    for old, new in zip(mended["groups"], wider["groups"], strict=True):
        assert (new["cells"][:6], new["places"][:6], len(new["cells"])) == (old["cells"], old["places"], 9)
    mahs = [group["capacity_mah"] for group in wider["groups"]]
    assert max(mahs) - min(mahs) < 100 and failed not in str(ids(wider)) and wider["width"] == 5
    assert [each["what"].split()[0] for each in wider["history"]] == [
        "Reserved,",
        "Gave",
        "Replaced",
        "Replaced",
        "Added",
    ]
    assert len(drawn(tmp_path, "<shed>")) == 27 and "<shed>" not in (
        sheet := (tmp_path / "sheet.html").read_text("utf-8")
    )
    assert "&lt;shed&gt;, 3S9P" in sheet and "needs 90 cells" in refused("packs", "<shed>", "--widen", 30)


def test_a_spare_is_of_the_packs_kind(tmp_path):
    stock(
        tmp_path,
        box(2, model="APR18650M1A", mah=1000) + box(1, 5, 1000) + box(1, 6, 2300, model="ANR26650M1B"),
    )
    said("pack", "--series", 2, "--size", 18650, "--reserve", "p")
    assert "no spare cell" in refused("packs", "p", "--replace", "c0")
    for spare, why in (("c5", "not LiFePO4"), ("c6", "of another size")):
        assert why in refused("packs", "p", "--replace", "c0", "--with", spare)
    assert not [each for each in as_json("packs", "p")["advice"] if each["kind"] == "unfit"]


def test_a_change_to_a_pack_that_has_changed_since_is_refused(tmp_path):
    stock(tmp_path, box(9))
    said("pack", "--series", 2, "--parallel", 2, "--reserve", "p")
    for change in (("packs", "p", "--widen", 1), ("release", "p"), ("pack", "--series", 2, "--reserve", "p")):
        if change[0] != "pack":
            seen = as_json("packs", "p")
        said(*change)
        with store.opened() as catalogue:
            before = places.listed(catalogue)
            for call in (pack_calls.arrange, pack_calls.release):
                with pytest.raises(Refusal, match="This pack has changed"):
                    call(catalogue, Asked({"name": "p", "groups": ids(seen), "revision": seen["revision"]}))
            assert places.listed(catalogue) == before


@pytest.mark.parametrize("name", lights.FUSES_A)
def test_each_lights_fuse_is_that_of_its_parts_list(name):
    with (ROOT / "hardware" / name / f"{name}-parts.csv").open(encoding="utf-8") as file:
        assert [row[2] for row in csv.reader(file) if "pack's fuse" in row] == [f"{lights.FUSES_A[name]} A"]
    assert set(lights.FUSES_A) == {
        each for each in profiles.names() if profiles.is_light(profiles.load(each))
    }


@pytest.mark.parametrize(
    ("name", "most_ma"), [("pico-solar-pcb", 2400), ("pico-solar", 4000), ("my-own", 1500)]
)
def test_a_board_gets_no_more_than_it_takes(tmp_path, make_board, name, most_ma):
    board = make_board(profiles.load(name.replace("my-own", "pico-solar")) | {"name": name})
    board.ask, file = lambda command: ok(board, command), tmp_path / "bms.txt"
    stock(tmp_path, box(40))
    said("pack", "--series", 4, "--settings", file)
    assert bool(backup.planned(board, file, False)[1]) == (name != "pico-solar")
    backup.restore(board, file, False)
    assert int(board.send("GET discharge_max_ma")["discharge_max_ma"]) == most_ma


def test_no_settings_are_made_for_a_board_that_does_not_exist_or_would_overcharge(tmp_path, make_board):
    stock(tmp_path, box(14) + box(4, 20, 1000, model="APR18650M1A"))
    assert as_json("pack", "--series", 14)["settings"] == {}
    assert "No solar board" in refused("pack", "--series", 14, "--reserve", "p", "--settings", tmp_path / "a")
    assert "No pack is reserved" in said("packs")
    said("pack", "--series", 4, "--chemistry", "lfp", "--settings", tmp_path / "lfp.txt")
    board = make_board("pico-solar")
    board.ask = lambda command: ok(board, command)
    with pytest.raises(Refusal, match="SET chemistry lfp"):
        backup.restore(board, tmp_path / "lfp.txt", False)


def test_the_pack_that_is_offered_serves_the_light(tmp_path):
    stock(tmp_path, box(60, mah=1700, model="CGR18650CG") + box(60, 100, 2500, model="ICR18650-26F"))
    light = ("size", "--hours", 0.5, "--sun-hours", 3, "--series", 4, "--days", 1, "--load-w")
    for load_w, wishes in ((40, ()), (15, ("--model", "CGR"))):
        sized = as_json(*light, load_w, *wishes)
        pack = as_json("pack", "--series", 4, "--parallel", sized["pack"]["parallel"], *wishes)
        assert pack["ah"] >= sized["battery_ah"] and pack["safe_current_a"] * 12 >= load_w
        assert ("A board delivers" in said(*light, load_w)) == (load_w < 40)


def test_a_current_that_the_boards_fuse_cannot_carry_is_lowered_in_plain_words(tmp_path, make_board):
    backup.write_for_a_pack(tmp_path / "pack.txt", 4, {"discharge_max_ma": 4000, "charge_max_ma": 2000})
    board = make_board("pico-solar-pcb")
    commands, lowered = backup.planned(board, tmp_path / "pack.txt", False)
    assert list(commands.values()) == ["SET discharge_max_ma 2400", "SET charge_max_ma 2000"]
    assert lowered == [
        "The pack could bear a discharge of 4000 mA. pico-solar-pcb gets 2400 mA, which is all that its fuse "
        "allows."
    ]
