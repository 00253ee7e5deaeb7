"""What the list of cells and a cell's page ask of the catalogue."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

from cellbench.catalogue import corrections, editing, finding, identity, lots, removal
from cellbench.catalogue.store import Catalogue
from cellbench.errors import Refusal
from cellbench.files.cell import Cell, look_at
from cellbench.web import refusals
from cellbench.web.asked import Asked, needed
from cellbench.workshop import agenda, importing, proposal
from cellbench.workshop import cells as workshop

Answer = dict[str, Any]

_PAGE = 50
_MOST_POINTS = 600
_PLOT_STEPS = 70  # along each axis. Cells that lie closer than one step share a dot


def _wanted(asked: Asked) -> finding.Filter:
    return finding.Filter(
        search=asked.text("search"),
        lot=asked.text("lot") or None,
        pack=asked.text("pack") or None,
        flag=asked.text("flag") or None,
        min_mah=asked.whole("min_mah"),
        usable=asked.flag("usable"),
        due=asked.flag("due"),
        questioned=asked.flag("questioned"),
        steps=tuple(asked.text("next").split()),
    )


def chosen(cells: list[Cell], asked: Asked) -> list[Cell]:
    """Those that were picked, or else those that the filters let through."""
    picked = set(asked.lines("picked"))
    found = list(filter((lambda cell: cell.id in picked) if picked else _wanted(asked).passes, cells))
    return finding.in_order(found, asked.text("sort") or "id", asked.flag("falling"))


def cells(catalogue: Catalogue, asked: Asked) -> Answer:
    found, by = finding.find(catalogue, _wanted(asked)), asked.text("sort") or "id"
    if by != "id":  # which is how they come
        found = finding.in_order(found, by, asked.flag("falling"))
    elif asked.flag("falling"):
        found.reverse()
    last_page = max(0, len(found) - 1) // _PAGE
    page = min(asked.whole("page") or 0, last_page)
    return vars(finding.overview(catalogue)) | {
        "cells": list(map(as_a_row, found[page * _PAGE :][:_PAGE])),
        "count": len(found),
        "page": page,
        "last_page": last_page,
        "summary": workshop.summary(found),
    }


def as_a_row(cell: Cell) -> Answer:
    remarks = [*workshop.remarks(cell), look_at(cell.not_measured)]
    return cell.as_json() | {"remarks": remarks, "is_unsafe": cell.is_unsafe}


def scatter(catalogue: Catalogue, asked: Asked) -> Answer:
    """Capacity against resistance. Each dot is one cell, and counts those of its kind that it hides."""
    found = finding.find(catalogue, _wanted(asked))
    known = [(cell.capacity_mah, cell.dc_mohm, cell) for cell in found if cell.capacity_mah and cell.dc_mohm]
    dots: dict[tuple[int, int, bool], Answer] = {}
    step_mah, step_mohm = (_plot_step([each[axis] for each in known]) for axis in (0, 1))
    for mah, mohm, cell in known:
        is_bad = cell.next_step.name == "recycle"
        dot = {"id": cell.id, "mah": mah, "mohm": mohm, "is_bad": is_bad, "count": 0}
        dots.setdefault((int(mah / step_mah), int(mohm / step_mohm), is_bad), dot)["count"] += 1
    return {"dots": list(dots.values()), "not_shown": len(found) - len(known)}


def _plot_step(values: list[Any]) -> float:
    """By all but the highest few, so that one odd cell does not lump the others together."""
    return float(sorted(values)[len(values) * 98 // 100]) / _PLOT_STEPS if values else 1


def cell(catalogue: Catalogue, asked: Asked) -> Answer:
    found = catalogue.cell(asked.text("id"))
    return workshop.record(catalogue, found.id) | {
        "capacity_in_words": found.capacity_in_words,
        "is_unsafe": found.is_unsafe,
        "question_in_words": agenda.question_of(found) if found.is_questioned else "",
        "warnings": workshop.model_warnings(catalogue.models, [found]),
    }


def curve(catalogue: Catalogue, asked: Asked) -> Answer:
    """Rows of seconds, volts, amps, degrees, and the mAh taken out so far."""
    test = catalogue.test(needed("test", asked.whole("test")))
    trace = test.trace
    steps = pairwise(zip(trace.seconds, trace.amps, strict=True))
    out_mah = accumulate(
        (max(0, -amps) * (end - start) / 3.6 for (start, amps), (end, _) in steps), initial=0.0
    )
    temps_c: Sequence[float | None] = trace.temps_c or [None] * len(trace.seconds)
    rows = list(zip(trace.seconds, trace.volts, trace.amps, temps_c, map(round, out_mah), strict=False))
    return {"rows": rows[:-1][:: math.ceil(len(rows) / _MOST_POINTS) or 1] + rows[-1:], "id": test.cell}


def edit(catalogue: Catalogue, asked: Asked) -> Answer:
    return {"id": editing.correct(catalogue, asked.text("id"), asked.texts("changes"))}


def edit_many(catalogue: Catalogue, asked: Asked) -> Answer:
    """`count` is how many its user has been shown."""
    with catalogue.all_or_nothing():
        found = chosen(catalogue.cells(), asked)
        if len(found) != needed("count", asked.whole("count")):
            raise Refusal("The list has changed since you picked. Nothing was done. Pick the cells again.")
        return {"change": editing.correct_many(catalogue, found, asked.texts("changes"))}


def same_as(catalogue: Catalogue, asked: Asked) -> Answer:
    editing.merge(catalogue, asked.text("id"), asked.text("other"))
    return {"id": catalogue.cell(asked.text("other")).id}


def confirm(catalogue: Catalogue, asked: Asked) -> Answer:
    editing.confirm(catalogue, asked.text("id"))
    return {"id": asked.text("id")}


def question(catalogue: Catalogue, asked: Asked) -> Answer:
    """About an id that a program is about to start with: a board knows nothing of the catalogue's flags."""
    uid, name, is_typed = asked.text("uid"), asked.text("id"), not asked.flag("is_the_boards")
    meant = identity.may_be_meant(catalogue, uid, name, is_typed) if name else []
    unsafe = [cell for cell in meant if cell.is_unsafe]
    held = [f"Cell {cell.id}: {cell.doubt}" for cell in meant if cell.is_held]
    return {
        "question": identity.before_a_start(catalogue, uid, name) if is_typed else "",
        "danger": " ".join(f"Cell {cell.id} is UNSAFE: {cell.why_recycle()}." for cell in unsafe),
        "caution": " ".join(held + agenda.dangers_to_a_light(catalogue, uid)),
    }


def new_cell(catalogue: Catalogue, asked: Asked) -> Answer:
    editing.add_blank(catalogue, asked.text("id"))
    return {}


def give_a_model(catalogue: Catalogue, asked: Asked) -> Answer:
    """That was typed on a slot's card."""
    editing.give_a_model(
        catalogue, asked.text("uid"), asked.text("id"), asked.flag("typed"), asked.text("model")
    )
    return {}


def remove(catalogue: Catalogue, asked: Asked) -> Answer:
    if test := asked.whole("test", 1):
        what = removal.test(catalogue, test)
    elif number := asked.whole("import", 1):
        what = removal.whole_import(catalogue, number)
    elif number := asked.whole("change", 1):
        what = removal.change(catalogue, number, asked.flag("with_its_flags"))
    elif number := asked.whole("checkup", 1):
        what = removal.checkup(catalogue, number)
    elif flag := asked.text("flag"):
        what = removal.flag(catalogue, asked.text("id"), flag)
    else:
        what = removal.cell(catalogue, asked.text("id"))
    return {"what": what, "removal": removal.removals(catalogue)[0]["id"]}


def undo(catalogue: Catalogue, asked: Asked) -> Answer:
    return {"what": removal.undo(catalogue, needed("removal", asked.whole("removal", 1)))}


def changes(catalogue: Catalogue, _asked: Asked) -> Answer:
    return {"imports": removal.imports(catalogue), "removals": removal.removals(catalogue)}


def compare_lots(catalogue: Catalogue, _asked: Asked) -> Answer:
    return {"lots": lots.compare(catalogue.cells())}


def import_list(catalogue: Catalogue, asked: Asked, file: Path) -> Answer:
    if len(asked.text("prefix")) > 20:
        raise Refusal("The prefix is too long. Use up to 20 characters.")
    form = asked.form()
    wishes = importing.Wishes(
        asked.text("lot"),
        asked.whole("rated_mah", 1, 300_000),
        asked.text("prefix"),
        asked.flag("update"),
        asked.text("id") or None,
        asked.whole("cutoff_mv", 2000, 3300),
        asked.text("tester"),
    )
    is_afresh = asked.flag("forget")
    found = importing.read(file, form, wishes, {} if is_afresh else corrections.remembered(catalogue.db))
    if asked.flag("dry_run"):
        proposed = proposal.of(catalogue, found, file.name, wishes).as_json()
        return proposed | refusals.as_warnings(proposed["warnings"], str(file.parent))
    if (shown := asked.text("digest")) and shown != proposal.of(catalogue, found, file.name, wishes).digest:
        raise Refusal(
            f"{file.name} was not imported: it would no longer do what was shown. Look at it again."
        )
    with catalogue.all_or_nothing():
        if is_afresh:
            corrections.forget(catalogue, importing.shapes_in(file, form))
        done = importing.add(catalogue, found, file.name, wishes)
    return {"in_words": done.in_words} | refusals.as_warnings(done.warnings + found.notices, str(file.parent))


CALLS = (
    *(cells, scatter, cell, curve, edit, edit_many, same_as, confirm, question, new_cell, give_a_model),
    *(remove, undo, changes, compare_lots),
)
