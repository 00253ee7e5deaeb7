"""Chooses what `export` writes of the catalogue's curves, one in memory at a time, and of its daily logs."""

from collections import Counter
from pathlib import Path
from urllib.parse import quote

import click

from cellbench import progress
from cellbench.catalogue.store import Catalogue
from cellbench.errors import Refusal
from cellbench.files import days, traces
from cellbench.files.cell import printable


def _with_a_curve(catalogue: Catalogue, cell_id: str | None) -> dict[int, str]:
    found = catalogue.with_a_curve(cell_id and catalogue.cell(cell_id).id)
    if not found:
        raise Refusal("There is no trace. Sync a board first.")
    return found


def last_curve(catalogue: Catalogue, file: Path, cell_id: str | None) -> None:
    """That of a whole test, if the cell has had one."""
    found = _with_a_curve(catalogue, cell_id)
    if len(set(found.values())) > 1:
        raise Refusal("Name a cell with --cell, or use --traces.")
    tests = map(catalogue.test, reversed(found))
    traces.write(file, max(tests, key=lambda test: "soh" in test.result).trace)


def every_curve(catalogue: Catalogue, out: Path, cell_id: str | None) -> int:
    """In a folder for each cell, as `cellbench learn` takes them. Returns how many."""
    counts: Counter[str] = Counter()
    places: dict[str, int] = {}
    for number, cell in progress.each(list(_with_a_curve(catalogue, cell_id).items()), "Writing the curves"):
        test = catalogue.test(number)
        try:
            trace = test.trace
        except Refusal:
            catalogue.damaged[number] = cell
            continue
        # Some disks do not tell A from a.
        folder = out / f"{places.setdefault(cell, len(places) + 1)}-{quote(cell, safe='')}"
        folder.mkdir(parents=True, exist_ok=True)
        counts[cell] += 1
        traces.write(folder / f"{counts[cell]:03}.bdf.csv", trace)
    if others := len(list(out.glob("*/*.bdf.csv"))) - counts.total():
        click.echo(
            f"{out} also holds {others} other curves. `cellbench learn` would count those too.", err=True
        )
    return counts.total()


def daily_logs(catalogue: Catalogue, file: Path, light: str | None) -> str:
    """Returns what it wrote, in words."""
    logs = catalogue.days()
    if not logs:
        raise Refusal(
            "The catalogue has no daily log. Plug a solar light in and run `cellbench sync`; "
            "for a simulated one, add --keep-simulated. A new light has none until its first day has ended."
        )
    if light is not None:
        name = _one_light(list(logs), light)
        logs = {name: logs[name]}
    days.write(file, logs)
    return printable(
        "; ".join(f"{len(log)} day{'s' * (len(log) > 1)} of {name}" for name, log in logs.items())
    )


def _one_light(names: list[str], typed: str) -> str:
    """Each name is a board's and its serial number. A whole one of those counts before a part."""
    wanted = typed.strip().lower()
    meant = [name for name in names if wanted in (name.lower(), *name.lower().split())]
    meant = meant or [name for name in names if wanted in name.lower()]
    if len(meant) != 1:
        cause = (
            f"{typed!r} fits {len(meant)} lights"
            if meant
            else f"No light with a daily log is called {typed!r}"
        )
        listed = printable(", ".join(meant or names))
        raise Refusal(f"{cause}. Give --light the serial number of one of these: {listed}.")
    return meant[0]
