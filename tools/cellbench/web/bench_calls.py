"""What the page asks while its user works through the box: what is next, and readings as they are typed."""

import re

from cellbench.catalogue import editing, finding, identity, typed
from cellbench.catalogue.store import Catalogue
from cellbench.errors import Cure, Refusal, Words
from cellbench.web.asked import Asked
from cellbench.web.cell_calls import Answer, as_a_row
from cellbench.web.refusals import for_the_page
from cellbench.workshop import agenda, cells, telling

_VOLTAGES = ("found_mv", "charged_mv", "later_mv")
_MOST_WAITING = 60  # ids, which is a tray or so
_USUAL_FROM_MAH = 1000  # above this, too many true capacities would be some cell's id


def next_steps(catalogue: Catalogue, _asked: Asked) -> Answer:
    return agenda.of(catalogue)


def waiting(catalogue: Catalogue, asked: Asked) -> Answer:
    """The cells that wait for that step."""
    step = asked.text("next")
    # A cell in a pack has no step of its own, and may be due all the same.
    wanted = finding.Filter(due=True) if step == "due" else finding.Filter(steps=(step,))
    found = finding.find(catalogue, wanted)
    return {"count": len(found), "ids": [cell.id for cell in found[:_MOST_WAITING]]}


def look_up(catalogue: Catalogue, asked: Asked) -> Answer:
    """Its `cell` is None if that id is a new one."""
    cell_id = asked.text("id")
    return {"cell": as_a_row(catalogue.cell(cell_id)) if catalogue.spellings(cell_id) else None}


def of_a_board(catalogue: Catalogue, asked: Asked) -> Answer:
    """Every board counts from 1, so what it calls a cell may not be that cell's `id`. None if it is new."""
    cell = identity.known_to(catalogue, asked.text("uid"), asked.text("id"))
    return {"id": cell and cell.id}


def enter(catalogue: Catalogue, asked: Asked) -> Answer:
    """Readings of one cell. An id that is not known is a new cell's, which gets the lot and the model."""
    cell_id, pairs = asked.text("id"), _pairs(asked, ("found_mv", *typed.MEASURES))
    how = editing.Circumstances(asked.text("date"), asked.text("tester"), asked.flag("sure"))
    if not pairs:
        raise Refusal("Type a reading.")
    if not how.is_sure:
        _doubt_a_scanned_label(catalogue, asked.text("capacity_mah").strip())
        for name in _VOLTAGES:
            _doubt_a_missing_point(name, asked.text(name).strip())
    with catalogue.all_or_nothing():
        is_new = not catalogue.spellings(cell_id)
        if not is_new:
            entered = editing.record(catalogue, cell_id, pairs, how)
        elif asked.text("later_mv").strip():
            raise Refusal(f"There is no cell {cell_id!r}, so it has no leak check to end. Check its id.")
        else:
            entered = editing.add_cell(catalogue, cell_id, pairs + _pairs(asked, ("lot", "model")), how)
    cell, findings = entered.cell, telling.outcome(catalogue, entered).findings + _news(entered)
    return {
        "cell": as_a_row(cell),
        "is_new": is_new,
        "findings": list(
            map(for_the_page, findings + cells.model_warnings(catalogue.models, [cell] * is_new))
        ),
        "change": entered.change,
    }


def _news(entered: editing.Entered) -> list[str]:
    """What its next step does not show."""
    cell, before = entered.cell, entered.before
    found = ["It now counts as revived, from under 1.5 V."] * ("revived" in cell.flags - before.flags)
    if before.capacity_mah and cell.capacity_mah != before.capacity_mah:
        found.append(f"It held {before.capacity_mah} mAh before.")
    if cell.pack and found:
        found.append(f"That changes the record of the pack {cell.pack}: make sure that this is its id.")
    return found


def _doubt_a_missing_point(name: str, text: str) -> None:
    """Its field says V, and millivolts will do too. So 365 and 36.5 are neither."""
    if re.fullmatch(r"[1-9]\d{1,2}([.,]\d+)?", text):
        digits = re.sub(r"\D", "", text)
        volts, doubt = f"{digits[0]}.{digits[1:]}", f"No cell has {text} V. Is its decimal point missing?"
        cures = (
            Cure(f"It is {volts} V", {name: volts}),
            Cure(f"It is {text} mV", {name: f"{text} mV", "sure": "true"}),
        )
        raise editing.Unlikely(Words(doubt, doubt, *cures))


def _doubt_a_scanned_label(catalogue: Catalogue, capacity: str) -> None:
    """A number that was left out puts the next label in its place."""
    if capacity.isdecimal() and int(capacity) < _USUAL_FROM_MAH and catalogue.spellings(capacity):
        cure = Cure("It is the capacity", {"sure": "true"})
        doubt = f"{capacity} is a cell's id, and little for a capacity. Was a label scanned in its place?"
        raise editing.Unlikely(Words(doubt, doubt, cure))


def _pairs(asked: Asked, names: tuple[str, ...]) -> list[str]:
    given = {name: text for name in names if (text := asked.text(name).strip())}
    return [f"{name}={text}" + " V" * (name in _VOLTAGES and len(text) == 1) for name, text in given.items()]


CALLS = (next_steps, waiting, look_up, of_a_board, enter)
