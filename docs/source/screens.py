"""Photographs the OLED: the built firmware under real MicroPython, with its own font and driver."""

import contextlib
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from cellbench.building.filesystem import build
from cellbench.device import curves, profiles
from cellbench.sim.cells import KINDS
from cellbench.sim.models.cell import Cell
from support.bench import cause, finish, insert, ok, reach, run, tiny
from support.boxes import NOW, heater, journal_of, sorted_cell
from support.folder_board import put
from support.real import RealBoard

SHOTS: dict[str, list[list[bool]]] = {}


def shoot(board: Any, caption: str) -> None:
    board.run(1.3)
    SHOTS[caption] = [[board.circuit.oled.pixel(x, y) for x in range(128)] for y in range(64)]


@contextlib.contextmanager
def booted(name: str) -> Iterator[Any]:
    with tempfile.TemporaryDirectory() as tree:
        build(profiles.load(name), Path(tree))
        with RealBoard(Path(tree), heap_kib=500) as board:
            yield board


def swap(board: Any, cell: Cell) -> None:
    board.slot.remove()
    board.run(8)
    board.send("CLEAR")
    insert(board, cell)


def bench(board: Any) -> None:
    shoot(board, "Empty")
    for command in (
        "SET rest_min 1",
        "SET rated_mah 120",
        "SET first_id 27",
        "CAL volt_gain 9909",
        "CAL LOAD 4.06",
    ):
        ok(board, command)
    insert(board, tiny())
    shoot(board, "A new cell, and its id")
    board.press()
    reach(board, "discharge")
    board.run(200)
    shoot(board, "A test")
    finish(board)
    shoot(board, "Its result")
    board.double_press()
    shoot(board, "Past results")
    board.hold()
    swap(board, tiny(soc=0.7))
    ok(board, "SET keep_mah 80")
    ok(board, "SORT")
    board.run(5)
    board.press()
    shoot(board, "A press while it runs")
    board.double_press()
    finish(board)
    shoot(board, "A sorted cell")
    swap(board, tiny())
    ok(board, "TEST cycles=2")
    finish(board)
    finish(board)
    shoot(board, "After two cycles")
    swap(board, Cell())
    curve = curves.load("leaf") | {
        "conditions": {},
        "ranges": [[0, 300]],
        "weights": [-0.3],
        "soh_range": [0, 100],
    }
    for command in (*curves.commands(curve), "IR"):
        ok(board, command)
    finish(board)
    shoot(board, "An estimate")
    mend = cause(board, "load never closes")
    board.send("SELFTEST")
    shoot(board, "The self-test")
    mend()
    swap(board, KINDS["dead"]())
    board.send("TEST")
    shoot(board, "A rejected cell")
    swap(board, Cell(soc=0.85, leak_ma=600))
    ok(board, "CHARGE")
    reach(board, "watch")
    shoot(board, "Looking for evidence")
    finish(board)
    shoot(board, "A heater")
    swap(board, Cell(1100, soc=0.75, lfp=True))
    run(board, "TEST rated=1100")
    shoot(board, "A LiFePO4 cell")
    for fault, caption in (
        ("holder is dirty", "A dirty holder"),
        ("charger ends low", "A charger that ends low"),
    ):
        swap(board, tiny(soc=0.7))
        mend = cause(board, fault)
        run(board, "TEST")
        shoot(board, caption)
        mend()
    swap(board, Cell(soc=0.95))
    for date, soc, caption in (
        ("01", 0.95, "A leak check begins"),
        ("03", 0.94, "A leak check, too soon"),
        ("15", 0.8, "A leak"),
    ):
        ok(board, f"TIME 2026-03-{date} 12:00")
        board.slot.cell.soc = soc
        board.run(3)
        run(board, "CHECK B4")
        shoot(board, caption)
    swap(board, Cell())
    cause(board, "load stuck on")
    board.run(3)
    shoot(board, "A fault")


def pick(board: Any, *lines: int) -> None:
    """From each list in turn."""
    for line in lines:
        for _ in range(line):
            board.press()
        board.hold()


def by_the_button(board: Any) -> None:
    results = [sorted_cell(n, 900 if n % 7 == 0 else 1700 + n * 9, 9 if n < 13 else 3) for n in range(1, 60)]
    put(board.tree, journal_of([*results, heater(60)]))
    board.power_cycle()
    board.run(20)
    ok(board, "TIME " + NOW)
    insert(board, Cell())
    board.hold()
    shoot(board, "The menu")
    pick(board, 1)
    shoot(board, "A leak check: those due first")
    board.hold()
    shoot(board, "Each gesture halves them")
    for _ in range(4):
        board.press()
    shoot(board, "The cell's own page")
    board.run(65)
    pick(board, 0, 5)
    shoot(board, "The tally")
    pick(board, 1)
    shoot(board, "Which those are")
    board.run(65)
    pick(board, 0, 2)
    shoot(board, "A rating")
    pick(board, 4, 0)
    shoot(board, "Any other, digit by digit")
    board.run(65)
    pick(board, 0, 8)
    shoot(board, "Settings")
    board.double_press()
    pick(board, 0, 4)
    shoot(board, "Calibrating")
    pick(board, 0, 0, 0)
    shoot(board, "Stepping to the meter")
    pick(board, 0, 0)
    shoot(board, "Before it is saved")
    board.press()
    pick(board, 1, 0, 0, 0, 0)
    shoot(board, "A reading that cannot be")


def rack(board: Any) -> None:
    slots = board.circuit.slots
    for number, slot in enumerate(slots[:7]):
        slot.insert(Cell(soc=0.2 + number / 10))
    board.run(3)
    for command in ("SET max_charging 2", "TEST 1", "TEST 2", "TEST 3", "DISCHARGE 4", "IR 5", "DISCHARGE 6"):
        ok(board, command)
    cause(board, "load never closes", 6)
    board.run(30)
    shoot(board, "A rack")


def solar(board: Any) -> None:
    ok(board, "SET blank_s 3600")
    board.slot.sun = 0
    board.run(8)
    shoot(board, "A solar light")
    pick(board, 0, 3)
    shoot(board, "Its settings")
    board.double_press()
    mend = cause(board, "load never closes")
    board.run(70)
    shoot(board, "Its warning")
    mend()
    board.slot.ambient_c = board.slot.cell.temp_c = -3
    ok(board, "CHARGE")
    board.run(8)
    shoot(board, "In a frost")
    board.slot.cells[:] = [Cell(mah, soc=0.9, new_ohm=0.02) for mah in (500, 500, 420, 500)]
    board.slot.cell, board.slot.ambient_c, board.slot.sun = board.slot.cells[0], 20, 0.5
    ok(board, "SET rated_mah 500")
    board.run(90)
    ok(board, "TEST")
    reach(board, "discharge")
    board.run(600)
    shoot(board, "A pack's test")
    finish(board)
    shoot(board, "The pack's result")
    board.press()
    board.slot.load_ohm = 5
    ok(board, "SET soc_min 0")
    board.run(900)
    ok(board, "DISCHARGE")
    board.run(5)
    shoot(board, "A shorted lamp")


def save(name: str, columns: int, *scenes: tuple[str, Callable[[Any], None]]) -> None:
    SHOTS.clear()
    for profile, scene in scenes:
        with booted(profile) as running:
            scene(running)
    rows = -(-len(SHOTS) // columns)
    figure = Figure(figsize=(3 * columns, 1.9 * rows), layout="constrained")
    for place, (title, pixels) in enumerate(SHOTS.items(), 1):
        axes = figure.add_subplot(rows, columns, place)
        axes.imshow(pixels, cmap="gray", interpolation="nearest")
        axes.set(title=title, xlim=(-4, 131), ylim=(67, -4), xticks=[], yticks=[], facecolor="black")
    figure.savefig(Path(__file__).parents[1] / "images" / name, dpi=100)


if __name__ == "__main__":
    save("button.png", 5, ("pico-bench", by_the_button))
    save("screens.png", 5, ("pico-bench", bench), ("pico-rack", rack), ("pico-solar", solar))
