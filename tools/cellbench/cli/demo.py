"""Tests three simulated cells with the real firmware, seeing only what its protocol shows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from rich.table import Table

from cellbench.catalogue import editing, store
from cellbench.catalogue.sync import sync
from cellbench.files import traces
from cellbench.files.lists import reading
from cellbench.pack import builder
from cellbench.pack.summary import in_words
from cellbench.pages import plots, printed, report
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.cells import KINDS
from cellbench.sim.models.parts import Parts
from cellbench.sim.multimeter import calibrate
from firmware.wording import WORDS

_CELLS = ("healthy", "worn", "heater")
_CREDIT = "63 laptop cells measured by F. S. Lucietto (2023)"
_POLL_S = 10
_TITLE = "Three simulated cells (the dips are pauses in which the charge is checked)"


@dataclass
class Run:
    kind: str
    trace: traces.Trace = field(default_factory=traces.Trace)
    result: dict[str, str] = field(default_factory=dict)
    true_mah: float = 0.0


def _test(board: SimulatedBoard, kind: str, show: Callable[[str, float], None]) -> Run:
    run, cell = Run(kind), KINDS[kind]()
    board.slot.insert(cell)
    board.run(3)
    board.usb.announcements.clear()
    board.send("TEST " + kind)
    start_s = step_start_s = board.clock.seconds
    step = 1
    while (status := board.send("STATUS"))["state"] not in ("idle", "fault"):
        now_s = board.clock.seconds
        if int(status["step"]) != step:
            step, step_start_s = int(status["step"]), now_s
        volts, amps = int(status["mv"]) / 1000, int(status["ma"]) / 1000
        run.trace.add(round(now_s - start_s, 1), volts, amps, float(status["temp_c"]), step)
        share = (now_s - step_start_s) / (now_s - step_start_s + int(status["left_s"]) + 1)
        show(f"{status['state']:10} {volts:.2f} V {amps:+.2f} A", (step - 1 + share) / int(status["steps"]))
        board.run(_POLL_S)
    board.run(1)
    run.result, run.true_mah = board.usb.results()[-1], cell.discharged_mah
    show(run.result["end"], 1.0)
    board.slot.remove()
    board.run(10)
    board.send("CLEAR")
    return run


def _runs(console: Console, catalogue: store.Catalogue) -> Iterator[Run]:
    columns = TextColumn("{task.description:8}"), BarColumn(30), TextColumn("{task.fields[now]}")
    with SimulatedBoard(parts=Parts.from_the_drawer(1)) as board, Progress(*columns, console=console) as bars:
        calibrate(board)
        for kind in _CELLS:
            task = bars.add_task(kind, total=1.0, now="")

            def show(now: str, done: float) -> None:
                bars.update(task, completed=done, now=now)  # noqa: B023 - used within this turn of the loop

            yield _test(board, kind, show)
        sync(catalogue, board.send)
    catalogue.db.execute("DELETE FROM cells WHERE id = '1'")  # the one that it was calibrated with


def _table(runs: list[Run]) -> Table:
    table = Table("", *(run.kind for run in runs), title="Simulated cells, rated 2200 mAh")

    def add(label: str, key: str, measured_if: str = "end") -> None:
        table.add_row(label, *(run.result[key] if measured_if in run.result else "-" for run in runs))

    add("Grade", "grade")
    add("Capacity / mAh", "mah", "soh")
    table.add_row("  the model's true mAh", *(f"{run.true_mah:.0f}" if run.true_mah else "-" for run in runs))
    add("Energy / mWh", "mwh", "soh")
    add("State of health / %", "soh", "soh")
    add("Resistance / mOhm", "mohm", "mohm")
    add("Peak temperature / C", "peak_c")
    table.add_row("Duration / h", *(f"{int(run.result['duration_s']) / 3600:.1f}" for run in runs))
    add("Ended by", "end")
    return table


def demo(out: Path, console: Console) -> None:
    out.mkdir(parents=True, exist_ok=True)
    console.print("Calibrating a simulated pico-bench, then testing three cells on it.")
    with store.opened(":memory:") as catalogue:  # the user's own is left alone
        runs = list(_runs(console, catalogue))
        console.print(_table(runs))
        for run in runs:
            traces.write(out / f"{run.kind}.bdf.csv", run.trace)
            editing.correct(catalogue, run.kind, ["lot=simulated"])
            if run.result["grade"] == "reject":
                console.print(f"{run.kind}: {WORDS[run.result['end']]}")
        plots.tests({_caption(run): run.trace for run in runs}, _TITLE, out / "demo.png")
        console.print(f"\nThe best pack from {_CREDIT}, revived ones too:")
        console.print(in_words(_published_pack(catalogue, out), 25), markup=False)
        report.write(out / "report.html", catalogue, f"Three simulated cells, and {_CREDIT}.")
    console.print(
        f"\nIn {out}: demo.png, report.html, pack.html, labels.html, *.bdf.csv", markup=False, soft_wrap=True
    )


def _published_pack(catalogue: store.Catalogue, out: Path) -> builder.Pack:
    cells = reading.read(reading.PUBLISHED).cells
    editing.add(catalogue, [replace(cell, lot="Lucietto 2023") for cell in cells], update=False)
    pack = builder.build(cells, 3, 5, include_revived=True)
    printed.drawing(out / "pack.html", pack)
    printed.labels(out / "labels.html", catalogue.cells())
    return pack


def _caption(run: Run) -> str:
    verdict = f"{run.result['mah']} mAh, {run.result['grade']}" if "soh" in run.result else "rejected"
    return f"{run.kind}: {verdict}"
