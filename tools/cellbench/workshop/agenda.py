"""What there is to do: how far the box has come, which cells wait for their owner, and which packs."""

from datetime import date
from typing import Any

from cellbench.catalogue import pack_story, places
from cellbench.catalogue.store import Catalogue
from cellbench.errors import Refusal
from cellbench.files.cell import STEPS, Cell
from cellbench.pack import safety
from cellbench.workshop import checkups, packs

_NAMED = 12  # cells of each step. The list has the others
_CHECKUP_EVERY_DAYS = 183  # twice a year shows a slow leak before it has emptied its group


def of(catalogue: Catalogue) -> dict[str, Any]:
    by_step: dict[str, list[Cell]] = {name: [] for name in STEPS}
    for cell in catalogue.cells():
        by_step[cell.next_step.name].append(cell)
    return {
        "steps": [
            {"name": name, "count": len(cells), "ids": [cell.id for cell in cells[:_NAMED]]}
            for name, cells in by_step.items()
        ],
        "first_due": min((cell.leak_due for cell in by_step["resting"]), default=""),
        "questions": [
            {"id": cell.id, "question": question_of(cell)} for cell in by_step["question"][:_NAMED]
        ],
        "packs": [
            {"name": name, "cells": count} | worries(catalogue, name)
            for name, count in places.listed(catalogue).items()
        ],
    }


def question_of(cell: Cell) -> str:
    if cell.rival:
        return f"A test under this id may be of another cell, {cell.rival}."
    if cell.question or cell.doubt:
        return cell.question or cell.doubt
    return (
        "It holds over twice its rating." if cell.is_over_twice_its_rating else "One of its flags is damaged."
    )


def dangers_to_a_light(catalogue: Catalogue, uid: str) -> list[str]:
    """Those of the pack that it runs."""
    return [
        f"It runs the pack {name}. {' '.join(dangers)}"
        for name in pack_story.run_by(catalogue, uid)
        if (dangers := _worries(catalogue, name)["dangers"])
    ]


def worries(catalogue: Catalogue, name: str) -> dict[str, list[str]]:
    """A pack's `dangers`, which cannot wait, and its `reminders`."""
    found = _worries(catalogue, name)
    if found["dangers"] and pack_story.last(pack_story.readings(catalogue, name), "light"):
        found["dangers"].append(
            "Its solar light is not told of this, and charges it unless it is switched off."
        )
    return found


def _worries(catalogue: Catalogue, name: str) -> dict[str, list[str]]:
    try:
        pack = packs.by_itself(catalogue, name)
    except Refusal as refusal:
        unjudged = f"{refusal.words.on_the_page} Until then, its check-ups are not judged."
        return {"dangers": safety.unfit_members([places.members(catalogue, name)]), "reminders": [unjudged]}
    report = checkups.report_on(catalogue, pack)
    dangers, reminders = list[str](), list[str]()
    for finding in report["findings"]:
        (dangers if finding["group"] in report["suspect_groups"] else reminders).append(finding["in_words"])
    dangers += safety.unfit_members(pack.groups)
    last = max((each["date"][:10] for each in report["checkups"]), default="")
    if len(pack.groups) > 1 and not last:
        reminders.append("It has had no check-up. Once it is built, measure each group's voltage.")
    elif len(pack.groups) > 1 and (date.today() - date.fromisoformat(last)).days > _CHECKUP_EVERY_DAYS:
        reminders.append(f"Its last check-up was on {last}. Make another.")
    return {"dangers": dangers, "reminders": reminders}
