"""The command that learns a curve for estimates of health."""

from pathlib import Path
from typing import Any

import click

from cellbench.cli import options
from cellbench.errors import Refusal
from cellbench.files.cell import Cell, printable
from cellbench.files.form import Form


@click.command()
@click.argument("trace", nargs=-1, type=Path)
@click.option(
    "--rated-mah", type=options.MAH, metavar="N", help="With the catalogue: only cells of this rating."
)
@click.option(
    "--cutoff-mv", type=options.MV, metavar="N", help="Where a trace's capacity ends; 2800 if left out."
)
@click.option(
    "--method", type=click.Choice(["quick", "resistance", "gitt"]), default="quick", help="To write."
)
@click.option("--cubic", is_flag=True, help="Urbano's form, for gitt or resistance, in place of a line.")
@click.option("--out", required=True, type=Path, metavar="CURVE.json")
@options.log_format
def learn(
    trace: tuple[Path, ...],
    rated_mah: int | None,
    cutoff_mv: int | None,
    method: str,
    cubic: bool,
    out: Path,
    **form: Any,
) -> None:
    """Learn a quick-test curve from full discharges.

    Traces in one folder are one cell. Without traces, it learns from the catalogue.
    --method resistance also takes cells with a capacity and a resistance from a list, imported or as TRACE.
    """
    from cellbench.analysis import learn
    from cellbench.device import curves

    options.claim(out, options.JSON)
    if cubic and method == "quick":
        raise Refusal("A cubic is for a method with one figure. Add --method gitt, or --method resistance.")
    listed = _listed_cells(trace, Form(**form)) if method == "resistance" else []
    if trace and listed:
        known = []
    elif not trace:
        from cellbench.catalogue.examples import examples

        known = examples(rated_mah, cutoff_mv)
    elif not rated_mah:
        raise Refusal("Give the cells' capacity when new with --rated-mah.")
    else:
        known, left_out = learn.from_traces(trace, rated_mah, cutoff_mv or 2800, Form(**form), options.tell)
        for why in left_out:
            click.echo(printable(f"Left out {why.rstrip('.')}."), err=True)
    results = {
        name: learn.learn(name, known, cubic and name == method) for name in ("quick", "resistance", "gitt")
    }
    # Another meter's resistances are not a board's, so the two are never mixed. A board's own come first.
    is_from_a_list = bool(listed) and results[method].curve is None
    if is_from_a_list:
        from cellbench.analysis.listed import examples as examples_of

        known, notices = examples_of(listed, rated_mah)
        options.warn(notices)
        of_the_list = learn.learn(method, known, cubic)
        results[method] = max(of_the_list, results[method], key=lambda each: (bool(each.curve), each.tests))
    for each in results.values():
        if each.error_pct is not None:
            click.echo(
                f"{each.method}: {each.error_pct:.1f} points RMS on a cell left out "
                f"(guessing: {each.guess_pct:.1f}), "
                f"from {each.tests} tests of {each.cells} cells; "
                + (each.withheld or f"{each.covered:.0%} in range")
            )
    chosen = results[method]
    if chosen.other_start:
        click.echo(
            f"Left out {chosen.other_start} tests whose GITT began at another voltage than the rest.",
            err=True,
        )
    if chosen.curve is None:
        lacks_a_list = method == "resistance" and not (is_from_a_list and known)
        or_a_list = ", or give a list with each one's capacity and resistance" * lacks_a_list
        raise Refusal(
            f"No {method} curve from {chosen.tests} tests of {chosen.cells} cells: "
            f"{chosen.withheld}. Test more cells{or_a_list}, and learn again."
        )
    curves.save(chosen.curve, out)
    click.echo(f"Wrote {out}. `cellbench put {out}` sends it to a board.")
    if is_from_a_list:
        click.echo(
            "It holds only for resistances that are measured as the list's were. "
            "A board's IR is from 20 s of load, and is about twice what a 1 kHz meter shows."
        )
    elif listed:
        options.warn(
            [f"Left out {len(listed)} listed cells, since these tests have a board's own resistances."]
        )


def _listed_cells(files: tuple[Path, ...], form: Form) -> list[Cell]:
    """Those of the catalogue; or of the one file that is given, if that is a list."""
    from cellbench.catalogue import examples, store
    from cellbench.workshop import importing

    if not files:
        return examples.with_a_listed_resistance()
    file = options.or_a_sample(files[0])
    if files[1:] or not file.is_file() or not importing.is_a_list(file, form):
        return []
    cells, models = options.read_list(file, form.columns, form.encoding, form.sheet), store.known_models()
    for cell in cells:
        models.complete(cell)
    return cells
