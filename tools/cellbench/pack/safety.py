"""The current that a pack can bear, and the cells that it must not have."""

from dataclasses import replace

import numpy as np

from cellbench import moved
from cellbench.files import texts
from cellbench.files.cell import Cell
from cellbench.pack import chemistry, discharge
from cellbench.pack.choosing import WORN_UNDER_PCT as WORN_UNDER_PCT
from cellbench.pack.choosing import known_mohms

Groups = list[list[Cell]]

_USUAL_MOHMS = (50, 150)  # of a salvaged laptop cell


def _sure_mah(cell: Cell) -> int:
    return max(0, (cell.capacity_mah or 0) - (cell.error_mah or 0))


def least_mah(groups: Groups) -> int:
    """With each estimate at its lowest."""
    return min(sum(map(_sure_mah, cells)) for cells in groups)


def possible_mohms(mohms: list[float]) -> tuple[float, float]:
    """For a cell whose resistance is not known, beside cells that have these."""
    return min(*mohms, *_USUAL_MOHMS), max(*mohms, *_USUAL_MOHMS)


def safe_current_ma(groups: Groups) -> int:
    """At which no cell carries over 1C, from full to the cut-off.

    A resistance that is not known is taken to be the worst of the pack's own and the usual ones. If none
    is known, cells are taken to share the current by their capacity.
    """
    cells, first_ma = [cell for cells in groups for cell in cells], first_current_ma(groups)
    mohms = known_mohms(cells)
    if not mohms or not first_ma or len(groups[0]) == 1:
        return first_ma
    ahs = [[_sure_mah(cell) / 1000 for cell in members] for members in groups]
    rows, ohms = [], []
    for guess in possible_mohms(mohms) if len(mohms) < len(cells) else mohms[:1]:
        rows += ahs
        ohms += [[(cell.dc_mohm or guess) / 1000 for cell in members] for members in groups]
    amps = discharge.most_amps(np.array(rows), np.array(ohms), chemistry.of(cells), first_ma / 1000)
    return int(round(amps * 1000, 6))


def first_current_ma(groups: Groups) -> int:
    """Likewise, but only as the load comes on. It is quick, and never lower."""
    mohms = known_mohms([cell for cells in groups for cell in cells])
    if not mohms:
        return least_mah(groups)
    (lowest, highest), limits_ma = possible_mohms(mohms), []
    for cells in groups:
        total = sum(1 / (cell.dc_mohm or highest) for cell in cells)
        for cell in cells:
            others = total - 1 / (cell.dc_mohm or highest)
            limits_ma.append(_sure_mah(cell) * (1 + others * (cell.dc_mohm or lowest)))
    return int(round(min(limits_ma), 6))


def usual_chemistry(cells: list[Cell]) -> str:
    """That of most of them. It is the odd cell that must come out, and not all the others."""
    return "lfp" if sum(cell.chemistry == "lfp" for cell in cells) * 2 > len(cells) else "li-ion"


def unfit_members(groups: Groups) -> list[str]:
    """A reserved pack's cells may have been tested again since."""
    cells = [cell for members in groups for cell in members]
    usual, by_cause = usual_chemistry(cells), dict[str, list[str]]()
    for cell in cells:
        if cell.pack and (why := replace(cell, pack="").unfit(True, usual)):
            by_cause.setdefault(why, []).append(cell.id)
    return [
        f"Cells {', '.join(ids)} must not be used: {why}. Replace them."
        if ids[1:]
        else f"Cell {ids[0]} must not be used: {why}. Replace it."
        for why, ids in by_cause.items()
    ]


def doubts(cells: list[Cell]) -> list[str]:
    """Of all the cells on hand: a bad one whose id may have been mistyped could be any of the others."""
    bad = [cell.id for cell in cells if cell.question and not cell.maybe and cell.is_unsafe]
    advice = "Make sure that it is none of these, and answer its question."
    return [f"Unsafe, and the id may be a slip: {texts.named(bad)}. {advice}"] if bad else []


moved.keep_released_names(__name__)
