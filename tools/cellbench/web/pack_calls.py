"""What the packs' pages ask of the catalogue and the pack builder."""

import contextlib
from dataclasses import replace
from pathlib import Path

from cellbench.catalogue import places, typed
from cellbench.catalogue.store import Catalogue
from cellbench.errors import Refusal
from cellbench.files import group_voltages
from cellbench.files.cell import Cell
from cellbench.pack import builder, need, safety, sizing, summary
from cellbench.pack.choosing import Wishes
from cellbench.pack.layout import Layout
from cellbench.web import refusals
from cellbench.web.asked import Asked, needed
from cellbench.web.cell_calls import Answer
from cellbench.web.refusals import for_the_page
from cellbench.workshop import agenda, checkups
from cellbench.workshop import packs as workshop

_SHOWN = ("id", "capacity_mah", "resistance_mohm", "soh_pct", "error_mah")


def _wishes(asked: Asked) -> Wishes:
    lot, model = asked.text("lot"), asked.text("model")
    return Wishes(
        min_soh=asked.number("min_soh", 0, 200),
        max_mohm=asked.number("max_mohm", 0.001, 1e6),
        lots=(lot,) if lot else (),
        models=(model,) if model else (),
        most_capacity=asked.flag("most_capacity"),
        min_mah=asked.number("min_mah", 0, 1e6),
        size=typed.size(asked.text("size")) or None,
        chemistry=typed.chemistry(asked.text("chemistry")) or None,
        leak_checked=asked.flag("leak_checked"),
        tester=asked.text("tester") or None,
    )


def _series(asked: Asked) -> int:
    return int(needed("series", asked.whole("series", 1, 1000)))


def _picture(pack: builder.Pack) -> Answer:
    figures, usual = pack.as_json(), safety.usual_chemistry(pack.cells)
    return figures | {
        "headline": summary.headline(pack),
        "warnings": list(map(for_the_page, figures["warnings"])),
        "how_good": summary.how_good(pack),
        "left_out": {why: len(ids) for why, ids in pack.left_out.items()},
        "cells": [[_in_a_pack(cell, pack.title, usual) for cell in cells] for cells in pack.groups],
    }


def _in_a_pack(cell: Cell, name: str, chemistry: str) -> Answer:
    is_its_own = cell.pack == name
    unfit = (replace(cell, pack="") if is_its_own else cell).unfit(True, chemistry)
    why = f"in the pack {cell.pack}" if unfit == "in a pack" else unfit.replace("_", " ")
    return {key: getattr(cell, key) for key in _SHOWN} | {"unfit": why}


def _as_wide_as_asked(pack: builder.Pack, asked: Asked) -> builder.Pack:
    return replace(pack, chosen_layout=Layout.of(len(pack.groups[0]), asked.whole("width", 1, 1000)))


def shapes(catalogue: Catalogue, asked: Asked) -> Answer:
    wanted = need.read(asked.text("need"))
    return {"shapes": need.shapes(catalogue.cells(), wanted, asked.flag("include_revived"), _wishes(asked))}


def plan(catalogue: Catalogue, asked: Asked) -> Answer:
    shape = _series(asked), asked.whole("parallel", 1, 100_000)
    return _picture(
        builder.build(catalogue.cells(), *shape, asked.flag("include_revived"), 0, _wishes(asked))
    )


def arrange(catalogue: Catalogue, asked: Asked) -> Answer:
    """The groups that the page has, perhaps with one cell replaced. With a name, that pack is changed."""
    name, leaving = asked.text("name"), asked.text("replace")
    with catalogue.all_or_nothing() if name else contextlib.nullcontext():
        if name:
            workshop.hold_to_its_revision(catalogue, name, asked.whole("revision"))
        made = workshop.arranged(catalogue, asked.groups(), name, asked.flag("draft") and not name)
        if leaving:
            choice = asked.text("spare"), asked.flag("include_revived"), _wishes(asked)
            made = workshop.with_a_spare(catalogue, made, leaving, *choice)[0]
        if name and leaving:
            workshop.replace_a_cell(catalogue, name, made, leaving, asked.flag("still_good"))
        elif name:
            workshop.rearrange(catalogue, name, made)
        return _reserved(catalogue, name) if name else _picture(_as_wide_as_asked(made, asked))


def _reserved(catalogue: Catalogue, name: str) -> Answer:
    return _picture(workshop.reserved(catalogue, name)) | {"revision": places.revision(catalogue, name)}


def widen(catalogue: Catalogue, asked: Asked) -> Answer:
    """Each group gets `more` cells. Only if they are those of `groups` is that recorded."""
    name, more = asked.text("name"), needed("more", asked.whole("more", 1, 1000))
    with catalogue.all_or_nothing():
        workshop.hold_to_its_revision(catalogue, name, asked.whole("revision"))
        made = workshop.widened(
            catalogue, workshop.reserved(catalogue, name), more, asked.flag("include_revived"), _wishes(asked)
        )
        if asked.flag("dry_run"):
            return _picture(made)
        if asked.groups() != [[cell.id for cell in cells] for cells in made.groups]:
            raise Refusal("The spare cells have changed since they were shown. Nothing was done. Try again.")
        workshop.rearrange(catalogue, name, made)
        return _reserved(catalogue, name)


def reserve(catalogue: Catalogue, asked: Asked) -> Answer:
    made = workshop.arranged(catalogue, asked.groups())
    workshop.reserve(catalogue, asked.text("name"), _as_wide_as_asked(made, asked))
    return {}


def release(catalogue: Catalogue, asked: Asked) -> Answer:
    with catalogue.all_or_nothing():
        workshop.hold_to_its_revision(catalogue, asked.text("name"), asked.whole("revision"))
        return {"cells": places.release(catalogue, asked.text("name"))}


def packs(catalogue: Catalogue, _asked: Asked) -> Answer:
    found = workshop.listed(catalogue)
    for each in found:
        each |= {"has_groups": workshop.has_groups(catalogue, each["name"])}
        each |= agenda.worries(catalogue, each["name"])
    return {"packs": found}


def pack(catalogue: Catalogue, asked: Asked) -> Answer:
    if asked.whole("series") is not None:
        workshop.regroup(catalogue, asked.text("name"), _series(asked))
    return _reserved(catalogue, asked.text("name"))


def pack_record(catalogue: Catalogue, asked: Asked) -> Answer:
    """Its check-ups, what they show, and its history."""
    name = asked.text("name")
    return checkups.report(catalogue, name) | {"history": checkups.history(catalogue, name)}


def checkup(catalogue: Catalogue, asked: Asked) -> Answer:
    """Its `change` is None if these readings are on record already."""
    name = asked.text("name")
    load_a, charge_a = (asked.number(each, 0, 5000) or 0 for each in ("load_a", "charge_a"))
    if load_a and charge_a:
        raise Refusal("Give the load's current or the charger's, not both.")
    mvs = group_voltages.typed(asked.texts("volts"), len(workshop.by_itself(catalogue, name).groups))
    moment = group_voltages.Moment("", mvs, round((charge_a - load_a) * 1000))
    return {"change": checkups.add_typed(catalogue, name, moment, asked.text("date"), asked.flag("balanced"))}


def checkup_from_a_file(catalogue: Catalogue, asked: Asked, file: Path) -> Answer:
    name, form = asked.text("pack"), asked.form()
    found = group_voltages.read(file, form, len(workshop.by_itself(catalogue, name).groups))
    shown = {
        "readings": len(found.moments),
        "last_volts": [mv / 1000 for mv in found.moments[-1].mv],
        "range_volts": group_voltages.range_v(found.moments),
        "notices": [refusals.as_json(each, str(file.parent)) for each in found.notices],
    }
    if asked.flag("dry_run"):
        return shown
    return shown | {
        "change": checkups.add_a_file(catalogue, name, found, asked.text("date"), asked.flag("balanced"))
    }


def light_needs(asked: Asked) -> sizing.Needs:
    given = {}
    for name, (lowest, highest, usual) in sizing.RANGES.items():
        number = asked.number(name, lowest, highest)
        given[name] = needed(name, usual if number is None else number)
    return sizing.Needs(series=_series(asked), **given)


def size(catalogue: Catalogue, asked: Asked) -> Answer:
    light = workshop.sized(
        light_needs(asked), catalogue.cells(), asked.flag("include_revived"), _wishes(asked)
    )
    return light | refusals.as_warnings(light["warnings"])


CALLS = (shapes, plan, arrange, widen, reserve, release, packs, pack, pack_record, checkup, size)
