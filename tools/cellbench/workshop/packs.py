"""Packs of the catalogue's cells: planned, rearranged, reserved, repaired and widened."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from cellbench.catalogue import details, pack_story, places
from cellbench.catalogue.batch import EDIT
from cellbench.catalogue.store import Catalogue
from cellbench.device import backup
from cellbench.errors import Refusal, Words, fill_in
from cellbench.files import texts
from cellbench.files.cell import Cell
from cellbench.pack import builder, choosing, safety, spares, widening
from cellbench.pack.builder import Pack
from cellbench.pack.choosing import Wishes
from cellbench.pack.layout import Layout
from cellbench.pack.sizing import Needs

_ANY = Wishes()


class Changed(Refusal):
    """Somebody else has changed the pack since it was shown."""


def _ids(pack: Pack) -> list[str]:
    return [cell.id for cell in pack.cells]


def _as_grouped(groups: list[list[Cell]], on_hand: list[Cell], like: Pack | None = None) -> Pack:
    """It has the name and the layout of the one that it is `like`."""
    bound_mah = sum(map(builder.capacity_mah, groups)) // len(groups)
    free = builder.spares_for([cell for cells in groups for cell in cells], on_hand, False, _ANY)[0]
    pack = builder.among(on_hand, Pack(groups, bound_mah, {}, spares=free))
    return replace(pack, chosen_layout=like.layout, title=like.title) if like else pack


def _as_recorded(catalogue: Catalogue, name: str, pack: Pack) -> Pack:
    layout = pack_story.last(pack_story.readings(catalogue, name), "layout")
    return replace(pack, title=name, chosen_layout=layout and Layout(layout["width"], layout["rows"]))


def listed(catalogue: Catalogue) -> list[dict[str, Any]]:
    return [{"name": name, "cells": count} for name, count in places.listed(catalogue).items()]


def has_groups(catalogue: Catalogue, name: str) -> bool:
    cells = places.members(catalogue, name) if places.number_of(catalogue, name) else []
    return any(cell.pack_group for cell in cells)


def reserved(catalogue: Catalogue, name: str) -> Pack:
    return _as_recorded(catalogue, name, _as_grouped(_groups_of(catalogue, name), catalogue.cells()))


def by_itself(catalogue: Catalogue, name: str) -> Pack:
    """Quicker than `reserved`, since it knows nothing of spares, nor of any other cell."""
    return _as_recorded(catalogue, name, _as_grouped(_groups_of(catalogue, name), []))


def _groups_of(catalogue: Catalogue, name: str) -> list[list[Cell]]:
    cells = places.members(catalogue, name)
    if not has_groups(catalogue, name):
        raise Refusal(
            f"The groups of {name!r} are not on record. Say how many it has"
            + Words(", with --series.", ".", fill_in("series"))
        )
    size, series = (max(getattr(cell, key) or 0 for cell in cells) for key in ("pack_size", "pack_group"))
    groups = [[cell for cell in cells if cell.pack_group == n + 1] for n in range(series)]
    if len(cells) != size or {len(each) * series for each in groups} != {size}:
        raise Refusal(
            f"{name!r} was reserved with {size} cells, and has {len(cells)}: a cell's pack has been edited. "
            + Words("Set that right with `cellbench cell ID pack=...`", "Set that right where it was edited")
            + ", or release the pack."
        )
    return groups


def hold_to_its_revision(catalogue: Catalogue, name: str, revision: int | None) -> None:
    """Call it in the transaction that changes the pack. With None, whoever asks has not seen it."""
    if revision is not None and (
        not places.number_of(catalogue, name) or places.revision(catalogue, name) != revision
    ):
        raise Changed(
            f"This pack has changed since it was shown here. Nothing was done. Open {name!r} again."
        )


def write_settings(path: Path, pack: Pack) -> None:
    """For `cellbench restore`. A pack that is not safe to use gets none."""
    if unfit := safety.unfit_members(pack.groups):
        raise Refusal(f"It gets no settings. {unfit[0]}")
    if (least_ma := pack.settings().get("discharge_max_ma", 0)) > pack.safe_current_ma:
        raise Refusal(
            f"It is safe for {pack.safe_current_ma} mA, and a board's lowest limit is "
            f"{least_ma}. Use more or better cells."
        )
    backup.write_for_a_pack(path, len(pack.groups), pack.settings(), pack.chemistry.name)


def regroup(catalogue: Catalogue, name: str, series: int) -> None:
    """For a pack whose groups are not on record. The same values give the groups that they first gave."""
    cells = builder.largest_first([replace(cell, pack="") for cell in places.members(catalogue, name)])
    if has_groups(catalogue, name):
        raise Refusal(f"{name!r} has its groups already. For others, release it and plan it again.")
    if len(cells) % series:
        raise Refusal(
            f"{name!r} has {len(cells)} cells, which do not make {series} equal groups. "
            + Words("Check --series.", "Check that number.")
        )
    rearrange(catalogue, name, builder.grouped(cells, series))


def reserve(catalogue: Catalogue, name: str, pack: Pack) -> None:
    with catalogue.all_or_nothing():
        places.reserve(catalogue, _ids(pack), name, len(pack.groups[0]))
        pack_story.note(catalogue, name, "layout", pack.layout._asdict())


def rearrange(catalogue: Catalogue, name: str, pack: Pack) -> None:
    with catalogue.all_or_nothing():
        places.rearrange(catalogue, _ids(pack), name, len(pack.groups[0]))
        pack_story.note(catalogue, name, "layout", pack.layout._asdict())


def give_a_width(catalogue: Catalogue, name: str, width: int) -> int | None:
    """Each cell keeps its place in its group, but not its row and column. Returns the old width, if other."""
    with catalogue.all_or_nothing():
        pack = reserved(catalogue, name)
        old, parallel = pack.layout, len(pack.groups[0])
        if width in (old.width, old.columns(parallel)):
            return None
        if old != Layout.of(parallel, old.width):
            raise Refusal(
                f"{name!r} has been widened, so its cells have their places. For other holders, release it "
                "and plan it again."
            )
        pack_story.note(catalogue, name, "layout", Layout.of(parallel, width)._asdict())
    return old.width


def arranged(catalogue: Catalogue, groups: list[list[str]], name: str = "", is_a_draft: bool = False) -> Pack:
    """As a person has grouped them. Each must be fit for a pack, or be in the pack `name` already.

    A draft is only looked at, so that it can be mended when one of its cells has turned out to be unfit.
    """
    if len({len(ids) for ids in groups}) != 1 or not groups[0]:
        raise Refusal("Every group needs the same number of cells.")
    cells, first = {cell.id: cell for cell in catalogue.cells()}, None
    for cell_id, count in Counter(cell_id for ids in groups for cell_id in ids).items():
        cell = cells.get(cell_id)
        if not cell or count > 1:
            where = "in it twice" if cell else "not in the catalogue"
            raise Refusal(f"Cell {cell_id!r} is {where}. Plan the pack again.")
        first = first or cell
        if not (name and cell.pack == name or is_a_draft) and (why := cell.unfit(True, first.pack_chemistry)):
            raise Refusal(f"Cell {cell_id!r} cannot go into a pack: {why}. Choose another.")
    pack = _as_grouped([[cells[cell_id] for cell_id in ids] for ids in groups], list(cells.values()))
    if " and " in pack.size and not is_a_draft and any(not cell.pack for cell in pack.cells):
        raise Refusal(f"Those cells are of different sizes: {pack.size}. Plan the pack again.")
    return _as_recorded(catalogue, name, pack) if name else pack


def with_a_spare(
    catalogue: Catalogue, pack: Pack, cell_id: str, spare_id: str, include_revived: bool, wishes: Wishes
) -> tuple[Pack, Cell]:
    """The pack with that cell replaced, and the spare. With no `spare_id`, the best one."""
    members, cell_id = {cell.id: cell for cell in pack.cells}, catalogue.cell(cell_id).id
    if cell_id not in members:
        raise Refusal(f"Cell {cell_id!r} is not in this pack. Check its id.")
    on_hand, staying = catalogue.cells(), [cell for cell in pack.cells if cell.id != cell_id] or pack.cells
    if spare_id:  # whoever names one sets the guide's limits aside
        spare = catalogue.cell(spare_id)
        why = builder.spares_for(staying, [spare], include_revived, Wishes(most_capacity=True))[1]
        if spare.id in members or why:
            cause = "in this pack" if spare.id in members else min(why)
            raise Refusal(f"Cell {spare.id!r} is no spare: {cause}. Choose another.")
    else:
        fit = builder.spares_for(staying, on_hand, include_revived, wishes)[0]
        spare = spares.best(pack.groups, members[cell_id], [cell for cell in fit if cell.id not in members])
    groups = [[spare if cell.id == cell_id else cell for cell in cells] for cells in pack.groups]
    return _as_grouped(groups, on_hand, pack), spare


def replace_a_cell(catalogue: Catalogue, name: str, pack: Pack, cell_id: str, is_still_good: bool) -> None:
    """`pack` has its spare already. The cell that comes out stays out of packs, unless it is still good."""
    with catalogue.all_or_nothing():
        rearrange(catalogue, name, pack)
        if not is_still_good and not (cell := catalogue.cell(cell_id)).is_unsafe:
            with catalogue.changing(EDIT, f"cell {cell.id}: flag") as batch:
                details.flag(batch, cell.number, ["failed"])


def widened(catalogue: Catalogue, pack: Pack, more: int, include_revived: bool, wishes: Wishes) -> Pack:
    """With so many more cells in each group, beside the old ones."""
    on_hand, count = catalogue.cells(), more * len(pack.groups)
    fit, left_out = builder.spares_for(pack.cells, on_hand, include_revived, wishes)
    if len(fit) < count:
        raise builder.too_few(f"Adding {texts.counted(more, 'cell')} to each group", count, fit, left_out)
    new = fit[:count] if wishes.most_capacity else choosing.chosen(fit, count, pack.cells)
    return _as_grouped(widening.widened(pack.groups, new), on_hand, pack)


def sized(needs: Needs, cells: list[Cell], include_revived: bool, wishes: Wishes = _ANY) -> dict[str, Any]:
    """A solar light's figures, and the smallest pack of these cells that serves it."""
    wishes = replace(wishes, chemistry=needs.chemistry)
    made = builder.smallest(
        cells, needs.series, needs.battery_ah * 1000, include_revived, needs.pack_ma, wishes
    )
    supply = made and {
        "series": needs.series,
        "parallel": len(made.groups[0]),
        "capacity_mah": made.capacity_mah,
        "safe_current_a": made.safe_current_ma / 1000,
        "load_a": made.parts.load_a,
        "chemistry": needs.chemistry,
        "size": choosing.kinds(made.cells)[0].size,
    }
    figures = {name: round(getattr(needs, name), 2) for name in ("panel_w", "battery_ah", "daily_wh")}
    figures |= {"pack_a": round(needs.pack_ma / 1000, 2), "suits_a_board": needs.suits_a_board}
    return figures | {"pack": supply, "settings": needs.settings(), "warnings": needs.warnings()}
