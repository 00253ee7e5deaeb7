"""The command that compares lots."""

import json
from collections.abc import Iterator

import click

from cellbench.cli import options
from cellbench.files.cell import Cell, figure, printable

_MEASURES = {
    "capacity_mah": "Capacity in mAh; more is better.",
    "resistance_mohm": "Resistance in mOhm; less is better.",
}
_TITLES = ("cells", "lowest", "25 %", "median", "mean", "75 %", "highest")
_MOST_OUTLIERS = 5  # so many fit a line
_KEY = "Half of a lot lies between its 25 % and 75 % figures. An outlier lies far outside them."


@click.command()
@options.as_json
def lots(as_json: bool) -> None:
    """Compare the lots by capacity and resistance."""
    from cellbench.catalogue import store
    from cellbench.catalogue.lots import compare

    with store.opened() as catalogue:
        cells = catalogue.cells()
    options.warn([catalogue.damage_in_words()])
    click.echo(
        json.dumps({"lots": compare(cells)}) if as_json else "\n".join(map(printable, _in_words(cells)))
    )


def _in_words(cells: list[Cell]) -> Iterator[str]:
    from cellbench.catalogue.lots import by_lot, spreads

    if not cells:
        yield "The catalogue has no cells. Fill it with `cellbench sync` or `cellbench import`."
        return
    members = by_lot(cells)
    width = max(len(name or "no lot") for name, _ in members)
    yield f"{'lot':{width}}   cells  usable"
    for name, lot in members:
        yield f"{name or 'no lot':{width}}{len(lot):8}{sum(not cell.unfit() for cell in lot):8}"
    for measure, heading in _MEASURES.items():
        if not (found := spreads(cells, measure)):
            yield from ("", f"No cell has a {measure.partition('_')[0]}.")
            continue
        yield from ("", heading, f"{'lot':{width}}{''.join(f'{title:>8}' for title in _TITLES)}  outliers")
        for name, spread in found.items():
            figures = "".join(f"{figure(value):>8}" for value in (spread.count, *spread.figures))
            named = [f"{cell_id} ({figure(value)})" for cell_id, value in spread.outliers.items()]
            more = [f"and {len(named) - _MOST_OUTLIERS} more"] * (len(named) > _MOST_OUTLIERS)
            yield f"{name or 'no lot':{width}}{figures}  {', '.join(named[:_MOST_OUTLIERS] + more)}".rstrip()
    yield from ("", _KEY)
