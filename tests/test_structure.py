"""Late loading, a run's own settings, the stored rows, and errors that can be traced."""

import ast
import errno
import itertools
import json
import re

import pytest

from cellbench.building import attributes, boot_only, filesystem
from cellbench.building.compact import as_source, compact
from cellbench.device import profiles
from cellbench.sim.models.cell import Cell
from cellbench.sources import ROOT
from firmware.bench.result import Result
from firmware.channel.fault import Fault
from firmware.solar.day import Day
from firmware.storage.sealed import seal, unseal
from support.bench import (
    finish,
    force,
    insert,
    ok,
    quick_settings,
    reach,
    run,
    seconds_to_open,
    start,
    stored,
    switched_on,
    tiny,
)
from support.real import RealBoard

SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path.read_text(
        encoding="utf-8"
    )
    for path in (ROOT / "firmware").rglob("*.py")
}


def imported_by(nodes):
    found = set()
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("firmware"):
            children = {f"{node.module}.{alias.name}" for alias in node.names}
            found |= children & set(SOURCES) or {node.module}
    return found


def loaded_late():
    blocks = (
        node
        for text in SOURCES.values()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.AsyncWith) and ast.unparse(node.items[0]) == "overlay"
    )
    handlers = ast.parse(SOURCES["firmware.link.dispatch"]).body[-2:]  # these are called in such a block
    return imported_by(node for block in (*blocks, *handlers) for node in ast.walk(block))


def test_no_module_is_imported_through_a_string_and_the_drivers_know_nothing_of_the_firmware():
    assert [name for name, text in SOURCES.items() if "__import__" in text] == []
    assert [
        path.name for path in (ROOT / "lib").glob("*.py") if re.search("firmware|cellbench", path.read_text())
    ] == []


def test_a_module_that_is_loaded_late_is_freed_and_brings_no_other_with_it(make_board):
    board = make_board(oled=True)
    ok(board, "HELP CAL")
    late, resident = loaded_late() - {"firmware.display.solar"}, set(board.processor.importer.modules)
    assert len(late) > 20 and not late & resident
    assert {
        name: more for name in late if (more := imported_by(ast.parse(SOURCES[name]).body) - resident)
    } == {}


@pytest.mark.long
@pytest.mark.parametrize("error", [ImportError("gone"), MemoryError(), OSError(5, "flash")])
def test_when_no_module_can_be_loaded_protection_counting_saving_and_off_go_on(make_board, error):
    board = make_board("pico-rack", oled=True)
    cells = [tiny(), Cell(), Cell()]
    for number, cell in enumerate(cells, 1):
        board.circuit.slots[number - 1].insert(cell)
        board.run(3)
        ok(board, f"DISCHARGE {number}")
    board.imports.failing["*"] = error
    assert not board.send("RESULTS").ok
    board.run(500)
    cells[1].temp_c = 60
    assert board.run(0.15, lambda: not board.circuit.slots[1].switched_on)
    board.run(2)
    assert ok(board, "STATUS 3")["state"] == "discharge"
    ok(board, "OFF 3")
    assert [result["end"] for result in board.usb.results()] == ["cutoff", "hot", "stopped"]
    board.usb.announcements.clear()
    board.imports.failing.clear()
    board.power_cycle()
    assert [int(result["mah"]) for result in stored(board)] == pytest.approx(
        [c.discharged_mah for c in cells], abs=2
    )
    assert "fault=hot" in ok(board, "FAULTS").text


@pytest.mark.parametrize(
    "module", ["firmware.channel.bms", "firmware.tables.settings", "firmware.hal.relay", "json"]
)
def test_a_module_that_fails_at_boot_leaves_the_switches_open(board, module):
    insert(board, Cell())
    start(board, "DISCHARGE")
    board.imports.failing[module] = MemoryError()
    board.power_cycle()
    assert not board.run(20, lambda: switched_on(board)) and not board.processor.running


def test_a_run_keeps_the_settings_that_it_began_with_through_a_reset_too(board):
    for setting in ("rest_min 1", "rated_mah 100", "cutoff_mv 3000"):
        ok(board, "SET " + setting)
    insert(board, tiny())
    ok(board, "TEST")
    for setting in ("rest_min 200", "rated_mah 3400", "cutoff_mv 3300"):
        ok(board, "SET " + setting)
    reach(board, "rest")
    board.power_cycle()
    result = finish(board, hours=1)
    assert (result["rated_mah"], result["cutoff_mv"], result["grade"], result["resumed"]) == (
        "100",
        "3000",
        "excellent",
        "1",
    )
    assert run(board, "CHECK")["rated_mah"] == "3400"


@pytest.mark.parametrize(("first", "then"), [(60, 10), (10, 60)])
def test_the_stricter_of_a_runs_own_time_limit_and_the_boards_holds(board, first, then):
    ok(board, f"SET charge_max_min {first}")
    insert(board, Cell(soc=0.1))
    start(board, "CHARGE")
    ok(board, f"SET charge_max_min {then}")
    assert finish(board, hours=0.2)["end"] == "timeout"


def test_a_stricter_limit_of_the_bms_acts_at_once(board):
    insert(board, Cell())
    start(board, "DISCHARGE")
    force(board, 28, 0.4)
    ok(board, "SET hot_c 35")
    assert seconds_to_open(board) <= 0.1


def test_a_raised_under_voltage_limit_raises_the_runs_cut_off_with_it(board):
    insert(board, tiny())
    quick_settings(board)
    ok(board, "TEST")
    ok(board, "SET cutoff_mv 3100")
    ok(board, "SET under_mv 3000")
    assert finish(board)["end"] == "done"


def test_a_fault_log_that_cannot_be_read_at_boot_does_not_bring_a_finished_run_back(board, monkeypatch):
    insert(board, Cell())
    mend = force(board, 28, 0)
    board.run(2)
    mend()
    board.run(7)
    start(board, "DISCHARGE")
    board.run(30)
    while_running = board.flash.files["data/state"]
    ok(board, "OFF")
    board.flash.files["data/state"] = while_running  # the power went between the result and the state
    content = board.flash._content

    def unreadable(path):
        if "faults" in path:
            raise OSError(errno.EIO, path)
        return content(path)

    with monkeypatch.context() as patch:
        patch.setattr(board.flash, "_content", unreadable)
        board.power_cycle()
        assert not board.run(10, lambda: switched_on(board))
    assert len(stored(board)) == 1 and "fault=sensor_temp" in ok(board, "FAULTS").text


def test_a_row_keeps_the_order_in_which_it_was_released():
    released = {
        Result: (
            "slot id program end grade mah mwh mohm soh rated_mah peak_dc duration_s found_mv rest_mv "
            "revived calibrated resumed in_mah full_by cutoff_mv ir_s ir_ma ir_soc ir_dc lead_mohm run "
            "run_s time uah uwh ir_mv ir_pct cells_mohm falls falls_ma dap daps gitt_mv gitt_dc est_soh "
            "est_error est_grade withheld lost_mv days leaking typed"
        ),
        Day: (
            "date hours in_mah out_mah in_mwh out_mwh soc_min soc_max low_mv high_mv min_dc max_dc faults "
            "run_s"
        ),
        Fault: "slot fault id mv ma temp_dc run_s time",
    }
    for kind, keys in released.items():
        assert " ".join(kind.KEYS).startswith(keys)


def test_a_result_comes_back_from_its_row_with_its_types():
    result = Result()
    result.slot, result.id, result.daps, result.mohm, result.lost_mv = 2, "007", "56", 0, -3
    assert vars(Result(result.row())) == vars(result)


def line_of(path, text):
    (number,) = (n for n, line in enumerate((ROOT / path).read_text().split("\n"), 1) if text in line)
    return f"{path}:{number}"


def test_an_error_names_the_files_and_lines_of_the_source_and_the_log_keeps_the_first(any_board):
    """A stored value of the wrong type gets past the boot, and fails in a step."""
    board = any_board
    insert(board, Cell())
    start(board, "CHARGE")
    board.run(2)
    spoil_state(board, lambda state: state["slots"][0]["step"][-1].__setitem__(4, "text"))
    assert finish(board, hours=0.01)["end"] == "crashed"
    (error,) = [line for line in board.usb.announcements if line.startswith("! error")]
    board.usb.announcements.clear()
    places = [
        line_of("firmware/bench/charge_curve.py", "self.on_ms += dt_ms"),
        line_of("firmware/bench/charger.py", "self.curve.add("),
        line_of("firmware/bench/steps/charge.py", "self.charger, self.charger.update()"),
        line_of("firmware/bench/steps/charge.py", "end = super().update()"),
    ]
    assert error.startswith("! error TypeError") and error.endswith(" at " + " from ".join(places))
    assert "fault=crashed id=1 " in ok(board, "FAULTS").text and "at=" + places[0] in ok(board, "FAULTS").text


def test_where_ram_is_short_an_error_names_the_first_statement_of_its_function(tmp_path):
    filesystem.build(profiles.load("pico-quad"), tmp_path)
    with RealBoard(tmp_path) as board:
        insert(board, Cell())
        start(board, "CHARGE 1")
        board.run(2)
        spoil_state(board, lambda state: state["slots"][0]["step"][-1].__setitem__(4, "text"))
        assert finish(board, hours=0.01)["end"] == "crashed"
        place = line_of("firmware/bench/charge_curve.py", "mv, ma, dt_ms = ")
        assert f"at={place}" in ok(board, "FAULTS").text


@pytest.mark.long
def test_an_error_in_a_module_that_is_loaded_late_names_its_file_too(tmp_path):
    filesystem.build(profiles.load("pico-bench"), tmp_path)
    with RealBoard(tmp_path) as board:
        insert(board, Cell())
        start(board, "SORT")
        board.run(2)
        spoil_state(board, lambda state: state["slots"][0]["step"][-2].__setitem__(0, "text"))
        assert finish(board, hours=0.01)["end"] == "crashed"
        assert f"at={line_of('firmware/bench/intake.py', 'self._uah += uah')}" in ok(board, "FAULTS").text


def test_the_build_lets_go_only_of_what_cannot_run_after_the_boot():
    resident = ast.parse(
        "class Base:\n def __init__(self): pass\n"
        "class Once(Base):\n def __init__(self): self.set_up()\n def set_up(self): pass\n"
        " def handed_over(self): Often().used()\n"
        " async def task(self): pass\n async def awaited(self): pass\n"
        "class Often(Base):\n def used(self): pass\n def unused(self): pass\n"
    )
    boot = ast.parse(
        "async def boot():\n it = Once()\n start(it.handed_over, it.task())\n await it.awaited()"
    )
    gone = boot_only.find({"resident": resident, "boot": boot}, ["boot"], ["resident"])
    assert sorted(node.name for node in gone) == ["Once", "__init__", "awaited", "set_up", "unused"]
    assert resident.body[0].body[0] not in gone


def test_only_the_supervisor_and_the_bms_stop_a_channel_for_a_fault():
    callers = {name for name, text in SOURCES.items() if ".trip(" in text}
    assert callers == {"firmware.channel.supervisor", "firmware.channel.bms", "firmware.solar.bms"}


def test_a_check_knows_nothing_that_could_move_a_switch():
    checks = {name: text for name, text in SOURCES.items() if ".checks." in name}
    imported = set().union(*(imported_by(ast.walk(ast.parse(text))) for text in checks.values()))
    assert len(checks) > 20 and not [
        name for name in imported if re.search(r"bms|supervisor|\.channel\.channel", name)
    ]


_THRESHOLD = re.compile(
    r"\w+_(MS|S|MIN|MV|UV|MA|MAH|UAH|DC|C|MOHM|PERCENT|PERMILLE|POINTS|SOC|BYTES)|_?M(AX|OST)_\w+"
)
_UNITS = ("MINUTE_MS", "HOUR_MS", "DAY_MS", "DAY_S")


def test_every_threshold_has_its_reason_beside_it_or_above_its_group():
    bare = []
    for text in SOURCES.values():
        lines = text.split("\n")
        for node in (node for node in ast.parse(text).body if isinstance(node, ast.Assign)):
            name = ast.unparse(node.targets[0]).strip("(").split(",")[0]
            group = list(itertools.takewhile(str.strip, lines[node.end_lineno - 1 :: -1]))
            has_a_reason = "#" in group[0] or any(line.startswith("#") for line in group)
            bare += [name] * bool(_THRESHOLD.fullmatch(name) and not (has_a_reason or name.endswith(_UNITS)))
    assert bare == []


def spoil_state(board, change):
    tree = getattr(board, "tree", None)
    line = (tree / "data" / "state").read_bytes() if tree else board.flash.files["data/state"]
    content = json.loads(unseal(line))
    change(content["values"])
    line = seal(json.dumps(content)).encode()
    (tree / "data" / "state").write_bytes(line) if tree else board.flash.files.update({"data/state": line})
    board.power_cycle()


def test_the_build_leaves_every_statement_on_its_line():
    def lines(tree):
        return sorted(
            (node.lineno, type(node).__name__) for node in ast.walk(tree) if isinstance(node, ast.stmt)
        )

    trees = {name: ast.parse(text) for name, text in SOURCES.items()}
    compact(trees)
    for name, tree in trees.items():
        written = lines(ast.parse(as_source(tree)))
        assert written == lines(tree), name
        assert {line for line, _ in written} <= {line for line, _ in lines(ast.parse(SOURCES[name]))}


def test_the_build_shortens_no_attribute_that_micropython_has_too():
    """The simulator stands in for every method of MicroPython's that the firmware calls."""
    stand_ins = "".join(path.read_text() for path in ROOT.glob("tools/cellbench/sim/runtime/*.py"))
    trees = {name: ast.parse(text) for name, text in SOURCES.items()}
    short = attributes.shorten(trees, [path.read_text() for path in ROOT.glob("lib/*.py")])
    assert len(short) > 200
    assert set(re.findall(r"def (\w+)", stand_ins)) & set(short) == {"arm", "stop"}  # the simulator's own


def test_attributes_share_a_short_name_only_if_no_object_has_both():
    source = (
        "class A:\n one = 1\n"
        "class B(A):\n def two(self): self.three = self.one\n"
        "class C:\n four = named = 4\n"
        "getattr(C, 'named')"
    )
    short = attributes.shorten({"module": ast.parse(source)}, [])
    assert len({short["one"], short["two"], short["three"]}) == 3
    assert len(set(short.values())) == 3 and "named" not in short
