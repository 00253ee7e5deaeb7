"""Packs, and which cell has which place in them."""

from collections import Counter
from collections.abc import Sequence

from cellbench.catalogue import current
from cellbench.catalogue.batch import PACK, Batch
from cellbench.catalogue.store import Catalogue
from cellbench.errors import Refusal, Words
from cellbench.files.cell import Cell

Place = dict[str, int | None]  # a group, a place in it, and the pack's size
NOWHERE: Place = {"group": None, "place": None, "size": None}  # in a pack whose groups are not on record


def listed(catalogue: Catalogue) -> dict[str, int]:
    """Each pack's name, and how many cells it has."""
    query = (
        "SELECT CAST(name AS TEXT), count(*) FROM current JOIN packs ON pack = number GROUP BY 1 ORDER BY 1"
    )
    return dict(catalogue.db.execute(query))


def number_of(catalogue: Catalogue, name: str) -> int | None:
    """A pack is there for as long as it has a cell."""
    query = "SELECT max(number) FROM packs JOIN current ON pack = number WHERE name = ?"
    number: int | None = catalogue.db.execute(query, (name.encode(errors="replace").decode(),)).fetchone()[0]
    return number


def existing(catalogue: Catalogue, name: str) -> int:
    if number := number_of(catalogue, name):
        return number
    raise Refusal(f"There is no pack {name!r}." + Words(" `cellbench packs` lists them.", ""))


def members(catalogue: Catalogue, name: str) -> list[Cell]:
    """In the order of their places."""
    existing(catalogue, name)
    found = current.cells(
        catalogue.db, catalogue.models, "pack IN (SELECT number FROM packs WHERE name = ?)", name
    )
    return sorted(found, key=lambda cell: (cell.pack_group or 0, cell.pack_place or 0))


def revision(catalogue: Catalogue, name: str) -> int:
    """It grows with every change, and no other pack has had it."""
    query = "SELECT max(id) FROM readings WHERE pack = ? AND kind IN ('placed', 'left', 'layout')"
    return int(catalogue.db.execute(query, (existing(catalogue, name),)).fetchone()[0])


def reserve(catalogue: Catalogue, ids: Sequence[str], name: str, parallel: int = 0) -> None:
    """With `parallel`, the ids come group by group, and each keeps its place."""
    if not name.strip() or not name.isprintable():
        raise Refusal("Give the pack a name.")
    with catalogue.changing(PACK, f"the pack {name}") as batch:
        if number_of(catalogue, name):
            raise Refusal(f"There is already a pack {name!r}. Choose another name.")
        _place(catalogue, batch, batch.new_pack(name), ids, parallel, {})


def rearrange(catalogue: Catalogue, ids: Sequence[str], name: str, parallel: int) -> None:
    """As `reserve`, for a pack that there is already. Cells that it no longer has are free again."""
    with catalogue.changing(PACK, f"the pack {name}") as batch:
        before = {cell.id: cell for cell in members(catalogue, name)}
        leave(catalogue, batch, [before[cell_id] for cell_id in before.keys() - set(ids)], name)
        _place(catalogue, batch, existing(catalogue, name), ids, parallel, before)


def release(catalogue: Catalogue, name: str) -> int:
    """Returns how many cells are free again."""
    with catalogue.changing(PACK, f"the pack {name}") as batch:
        cells = members(catalogue, name)
        leave(catalogue, batch, cells, name)
    return len(cells)


def _place(
    catalogue: Catalogue, batch: Batch, pack: int, ids: Sequence[str], parallel: int, before: dict[str, Cell]
) -> None:
    free = {cell.id: cell for cell in catalogue.cells() if not cell.pack} | before
    for at, cell_id in enumerate(ids):
        if not (cell := free.pop(cell_id, None)):
            raise Refusal(f"Cell {cell_id!r} has just gone into another pack. Try again.")
        place = NOWHERE
        if parallel:
            place = {"group": at // parallel + 1, "place": at % parallel + 1, "size": len(ids)}
        if cell_id not in before or place != cell.place:
            batch.note(cell.number, "placed", place, pack=pack)


def leave(catalogue: Catalogue, batch: Batch, cells: Sequence[Cell], name: str | None = None) -> None:
    """That pack, or every one."""
    names = current.pack_names(catalogue.db)
    for worked in catalogue.each_worked_out(cell.number for cell in cells):
        for place in worked.places:
            if name in (None, names.get(place.pack or 0)):
                batch.note(place.cell, "left", pack=place.pack)


class Mover:
    """Puts single cells into packs, as a person or a list says."""

    def __init__(self, catalogue: Catalogue, batch: Batch) -> None:
        self._catalogue, self._batch = catalogue, batch
        self._packs: dict[str, tuple[int, list[Place]]] = {}  # each one's number, and its taken places

    def move(self, cell: Cell, name: str, wanted: Place = NOWHERE) -> None:
        """With no name, out of its pack. Without a place that is free, into the first vacancy."""
        catalogue, batch = self._catalogue, self._batch
        if cell.pack:
            packs, names = catalogue.worked_out(cell).places, current.pack_names(catalogue.db)
            others = [place for place in packs if names.get(place.pack or 0) != name]
            for place in others:
                batch.note(place.cell, "left", pack=place.pack)
            if len(others) < len(packs):  # it is in that one already
                return
        if name:
            if name not in self._packs:
                number = number_of(catalogue, name)
                taken = [each.place for each in members(catalogue, name)] if number else []
                self._packs[name] = number or batch.new_pack(name), taken
            number, taken = self._packs[name]
            fits = (
                wanted["group"]
                and wanted not in taken
                and all(p["size"] == wanted["size"] for p in taken[:1])
            )
            taken.append(wanted if fits else _vacancy(taken))
            batch.note(cell.number, "placed", taken[-1], pack=number)


def _vacancy(places: list[Place]) -> Place:
    """In a pack that has lost a cell."""
    size = places[0]["size"] if places else None
    taken = {(place["group"], place["place"]) for place in places if size and place["group"]}
    if not size or not taken or len(taken) >= size:
        return NOWHERE
    parallel = max(Counter(group for group, _ in taken).values())
    parallel = next(count for count in range(parallel, size + 1) if size % count == 0)
    every = ((at // parallel + 1, at % parallel + 1) for at in range(size))
    group, place = next(each for each in every if each not in taken)
    return {"group": group, "place": place, "size": size}
