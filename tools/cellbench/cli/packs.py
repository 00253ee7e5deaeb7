"""The commands that plan a pack."""

import contextlib
import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cellbench.cli import options, pack_options
from cellbench.cli.checkup import checkup
from cellbench.cli.sizing import size
from cellbench.errors import Refusal
from cellbench.files.cell import printable
from cellbench.files.cell_models import CHEMISTRIES
from cellbench.files.texts import counted

if TYPE_CHECKING:
    from cellbench.catalogue.store import Catalogue
    from cellbench.pack.builder import Pack
    from cellbench.pack.choosing import Wishes


def _write(made: "Pack", drawing: Path | None, settings: Path | None) -> None:
    from cellbench.workshop.packs import write_settings

    if settings:
        write_settings(settings, made)
    if drawing:
        from cellbench.pages import printed

        printed.drawing(drawing, made)


@click.command()
@click.argument("file", type=Path, required=False)
@click.option("--series", type=pack_options.SERIES, metavar="S")
@click.option(
    "--parallel", type=click.IntRange(1, 100_000), metavar="P", help="Left out, as many as the cells allow."
)
@click.option("--need", metavar="TEXT", help='Instead, list the shapes that give "14.4 V, 10 Ah, 5 A".')
@pack_options.wishes
@pack_options.of_a_size
@click.option("--chemistry", type=click.Choice(CHEMISTRIES), help="By default li-ion, if there are enough.")
@pack_options.width
@click.option("--most-capacity", is_flag=True, help="Take the largest cells, however unlike or worn.")
@click.option("--load-w", type=pack_options.POSITIVE, metavar="W", help="Give the run time for this load.")
@click.option(
    "--slack-mah", type=click.IntRange(0), default=0, metavar="N", help="To give up for more even resistance."
)
@pack_options.drawing
@pack_options.settings
@click.option("--reserve", metavar="NAME", help="Mark the catalogue's cells as used by this pack.")
@options.list_format
@options.as_json
def pack(
    file: Path | None,
    series: int | None,
    parallel: int | None,
    need: str | None,
    include_revived: bool,
    load_w: float | None,
    slack_mah: int,
    drawing: Path | None,
    settings: Path | None,
    reserve: str | None,
    width: int | None,
    as_json: bool,
    **more: Any,
) -> None:
    """Pick and group cells for a pack, from a list or the catalogue."""
    from cellbench.catalogue import store
    from cellbench.pack import builder
    from cellbench.pack.choosing import Wishes
    from cellbench.pack.layout import Layout
    from cellbench.pack.summary import in_words
    from cellbench.workshop import packs as workshop

    if need is not None and (series or parallel or drawing or settings or reserve):
        raise click.UsageError("--need only lists shapes. Choose one, and then give --series and --parallel.")
    if need is None and not series:
        raise click.UsageError('Give --series, and perhaps --parallel; or --need "14.4 V, 10 Ah, 5 A".')
    if file and reserve is not None:
        raise Refusal(
            "Only the catalogue's cells can be reserved. Import the list first, and leave FILE out."
        )
    for out in (drawing, settings):
        options.spare_inputs(out, file, store.default_path())
    options.claim(drawing, options.PAGE)
    form = {key: more.pop(key) for key in ("columns", "encoding", "sheet")}
    wishes = Wishes(**more)
    with store.opened(":memory:" if file else None) as catalogue:
        cells = options.read_list(file, **form) if file else catalogue.cells()
        if file:
            models = store.known_models()
            for cell in cells:
                models.complete(cell)
        if not series:
            from cellbench.pack.need import read, shapes

            found = shapes(cells, read(need or ""), include_revived, wishes)
            lines = [shape["in_words"] for shape in found] + ["Plan one with --series and --parallel."]
            click.echo(json.dumps({"shapes": found}) if as_json else "\n".join(lines))
            return
        made = builder.build(cells, series, parallel, include_revived, slack_mah, wishes)
        made = replace(made, chosen_layout=Layout.of(len(made.groups[0]), width), title=reserve or "")
        with catalogue.all_or_nothing():  # a file that cannot be written leaves the cells free
            if reserve is not None:
                workshop.reserve(catalogue, reserve, made)
            _write(made if reserve is None else workshop.reserved(catalogue, reserve), drawing, settings)
        if reserve is not None:
            click.echo(printable(f"These cells are now reserved as {reserve!r}."), err=True)
    click.echo(json.dumps(made.as_json(load_w)) if as_json else in_words(made, load_w))


@click.command()
@click.argument("name", required=False)
@pack_options.drawing
@pack_options.settings
@click.option("--labels", type=Path, metavar="FILE.html", help="Write its cells' labels.")
@click.option("--list", "cell_list", type=Path, metavar="FILE", help="Write its cells as .csv or .xlsx.")
@click.option(
    "--replace", "leaving", metavar="ID", help="Put the best spare in this cell's place, and flag it."
)
@click.option("--with", "spare_id", default="", metavar="ID", help="Or this spare.")
@click.option("--still-good", is_flag=True, help="The cell that comes out may go into another pack.")
@click.option("--widen", type=click.IntRange(1, 10_000), metavar="N", help="Add so many cells to each group.")
@pack_options.wishes
@pack_options.width
@click.option(
    "--series", type=pack_options.SERIES, metavar="S", help="For a pack whose groups are not on record."
)
@options.as_json
def packs(
    name: str | None,
    drawing: Path | None,
    settings: Path | None,
    labels: Path | None,
    cell_list: Path | None,
    leaving: str | None,
    spare_id: str,
    still_good: bool,
    widen: int | None,
    include_revived: bool,
    width: int | None,
    series: int | None,
    as_json: bool,
    **wishes: Any,
) -> None:
    """Show a reserved pack and its history, print it again, replace a cell, or widen it.

    With no NAME, list them.
    """
    from cellbench.catalogue import places, store
    from cellbench.files.lists import writing
    from cellbench.pack.choosing import Wishes
    from cellbench.pack.summary import in_words
    from cellbench.pages import printed
    from cellbench.workshop import checkups, packs

    if name is None and (drawing or settings or labels or cell_list or leaving or widen or width or series):
        raise click.UsageError("Name the pack.")
    if (spare_id or still_good) and not leaving:
        raise click.UsageError("--with and --still-good need --replace.")
    for out, mark in ((drawing, options.PAGE), (labels, options.PAGE), (cell_list, options.LIST)):
        options.claim(out, mark)
    with store.opened() as catalogue:
        if name is None:
            found = packs.listed(catalogue)
            lines = [printable(f"{each['name']}: {counted(each['cells'], 'cell')}") for each in found]
            click.echo(
                json.dumps({"packs": found}) if as_json else "\n".join(lines) or "No pack is reserved."
            )
            return
        is_changed, done = series or width or leaving or widen, []
        # A file that cannot be written leaves the pack as it was, so that the command can be given again.
        with catalogue.all_or_nothing() if is_changed else contextlib.nullcontext():
            if series:
                packs.regroup(catalogue, name, series)
            if width and (old_width := packs.give_a_width(catalogue, name, width)):
                done.append(
                    "Its cells have new rows and columns. If it is built already, go back with --width "
                    f"{old_width}."
                )
            fuse_a = packs.by_itself(catalogue, name).parts.fuse_a if leaving or widen else None
            if leaving:
                done.append(
                    _replace(
                        catalogue, name, leaving, spare_id, still_good, include_revived, Wishes(**wishes)
                    )
                )
            if widen:
                done.append(_widen(catalogue, name, widen, include_revived, Wishes(**wishes)))
            made = packs.reserved(catalogue, name)
            _write(made, drawing, settings)
            if labels:
                printed.labels(labels, made.cells)
            if cell_list:
                writing.write(cell_list, made.cells)
        history, revision = checkups.history(catalogue, name), places.revision(catalogue, name)
        suspect = [each.group for each in checkups.findings(catalogue, made) if each.is_suspect]
    if fuse_a:
        done += [f"Change its {fuse_a:g} A main fuse for one of {made.parts.fuse_a:g} A."] * (
            fuse_a != made.parts.fuse_a
        )
        done.append("The pack's limits have changed: give its BMS the new settings.")
    for line in done:
        click.echo(printable(line), err=as_json)
    if as_json:
        more = {"name": name, "revision": revision, "history": history, "suspect_groups": suspect}
        click.echo(json.dumps(made.as_json() | more))
        return
    lines = [f"{each['date'][:10]}  {each['what']}" for each in history]
    lines += [f"Group {group} needs a look: see `cellbench checkup`." for group in suspect]
    click.echo("\n".join([in_words(made, None), "", *map(printable, lines)]))


def _replace(
    catalogue: "Catalogue",
    name: str,
    leaving: str,
    spare_id: str,
    still_good: bool,
    revived: bool,
    wishes: "Wishes",
) -> str:
    from cellbench.workshop import packs

    made, spare = packs.with_a_spare(
        catalogue, packs.reserved(catalogue, name), leaving, spare_id, revived, wishes
    )
    packs.replace_a_cell(catalogue, name, made, leaving, still_good)
    old, new = catalogue.cell(leaving), catalogue.cell(spare.id)
    fate = (
        f"is flagged {' and '.join(sorted(old.flags))}, and stays out of packs"
        if old.is_unsafe
        else "is free again"
    )
    where = made.layout.in_words(new.pack_group or 1, new.pack_place or 1)
    return (
        f"Cell {new.id} takes the place of {old.id}, in group {new.pack_group} at {where}. "
        f"Bring it to that group's voltage first. Cell {old.id} {fate}."
    )


def _widen(catalogue: "Catalogue", name: str, more: int, revived: bool, wishes: "Wishes") -> str:
    from cellbench.workshop import packs

    packs.rearrange(
        catalogue, name, packs.widened(catalogue, packs.reserved(catalogue, name), more, revived, wishes)
    )
    return (
        f"Each group has {counted(more, 'more cell')}, at the end of its list, and the old ones keep their "
        "places. Bring each new cell to its group's voltage first, and print the build sheet again: its "
        "strips and its fuse may have grown."
    )


@click.command()
@click.argument("name")
def release(name: str) -> None:
    """Free the cells that a pack had reserved."""
    from cellbench.catalogue import places, store

    with store.opened() as catalogue:
        click.echo(f"{places.release(catalogue, name)} cells are free again.")


COMMANDS = (pack, packs, checkup, release, size)
