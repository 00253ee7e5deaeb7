"""Whether the cell on the bench is the one whose id was typed."""

from cellbench.catalogue.batch import Batch
from cellbench.catalogue.reading import Origin
from cellbench.catalogue.store import Catalogue
from cellbench.errors import Cure, Words, fill_in
from cellbench.files.cell import Cell

# How far two tests of one cell may lie apart. A cell wears, so it may lose more than it gains.
_MOST_GAIN, _MOST_LOSS = 0.15, 0.25
_MOHM_RATIO, _MOHM_SLACK = 1.6, 40  # cold, or a holder's contacts, add some
_MOST_RISE_MV = 100
_MOST_ALIKE = 3
# For an import whose ids the catalogue has already.
SAME_OR_NOT = Words(
    "Use --update if they are the same cells, or --prefix A- if they are not.",
    "Say that they are the same cells, or give their ids a prefix if they are not.",
    Cure("They are the same cells", {"update": "true"}),
    fill_in("prefix"),
)


def about_a_new_id(catalogue: Catalogue, name: str) -> str:
    """The question to ask."""
    alike = [cell_id for cell_id in catalogue.ids() if _is_a_slip(name.lower(), cell_id.lower())][
        :_MOST_ALIKE
    ]
    return f"The id {name} is new. Is it a new cell, or a slip for {' or '.join(alike) or 'another id'}?"


def before_a_start(catalogue: Catalogue, uid: str, name: str) -> str:
    """What to ask of a person who is about to start a program with this id, or ""."""
    is_known = catalogue.spellings(name) or any(board == uid for board, *_ in catalogue.called(name))
    if is_known or not catalogue.has_cells():
        return ""
    return about_a_new_id(catalogue, name)


def known_to(catalogue: Catalogue, uid: str, name: str) -> Cell | None:
    """The cell that this board last had under that name."""
    own = [cell for board, _, cell in catalogue.called(name) if board.partition("/")[0] == uid]
    return own[-1] if own else None


def may_be_meant(catalogue: Catalogue, uid: str, name: str, is_typed: bool) -> list[Cell]:
    """The cells that a board's name may stand for. One that the board has made up is only its own."""
    if own := known_to(catalogue, uid, name):
        return [own]
    return [cell for each in catalogue.spellings(name) for cell in catalogue.cells(each)] if is_typed else []


def first_met(catalogue: Catalogue, uid: str, name: str, is_typed: bool, spelled_alike: set[str]) -> Cell:
    """The cell that a board means by a name which it has not used before. A new one has no number yet.

    `spelled_alike` are the ids of that board's other cells whose names differ only in letter case.
    """
    if is_typed and not spelled_alike and (known := catalogue.typed_cell(name)):
        return known
    cell, taken = Cell(name), catalogue.spellings(name)
    if is_typed and len(taken) == 1 and not spelled_alike:
        cell.question, cell.maybe = f"Another board has tested a cell {taken[0]}. Is it that cell?", taken[0]
    # Every board counts from 1, so an id that is taken gets the board's mark after it.
    while set(catalogue.spellings(cell.id)) - (spelled_alike - {cell.id}):
        cell.id += "-" + uid[:4]
    return cell


def stored(catalogue: Catalogue, batch: Batch, cell: Cell, origin: Origin) -> Cell:
    """That cell, which is added with its question if it is new."""
    if cell.number:
        return cell
    number = batch.new_cell(cell.id, origin)
    if cell.question:
        other = catalogue.cell(cell.maybe).number if cell.maybe else None
        batch.note(number, "question", cell.question, origin, other=other)
    catalogue.settle(batch)
    return catalogue.cell(cell.id)


def give_its_name(catalogue: Catalogue, series: str, name: str, cell: Cell) -> None:
    catalogue.db.execute("REPLACE INTO names VALUES (?, ?, ?)", (series, name, cell.number))


def cell_for(catalogue: Catalogue, named: Cell, result: dict[str, str], mah: int | None) -> Cell:
    """The cell that the result names. If it is unlike that one, another holds it until a person says."""
    why = result.get("typed") == "1" and _difference(catalogue, named, result, mah)
    if not why:
        return named
    for rival in [cell for cell in catalogue.asking() if cell.maybe == named.id]:
        if not _difference(catalogue, rival, result, mah):
            return rival
    return in_doubt(catalogue, named, f"It was typed as {named.id}, but {why}.")


def in_doubt(catalogue: Catalogue, named: Cell, why: str) -> Cell:
    """A new cell that may be that one."""
    return Cell(free_id(catalogue, named.id, "?"), question=f"{why} Is it that cell?", maybe=named.id)


def free_id(catalogue: Catalogue, taken: str, mark: str) -> str:
    """That id, with as many marks after it as make it a new one."""
    while catalogue.spellings(taken):
        taken += mark
    return taken


def _difference(catalogue: Catalogue, cell: Cell, result: dict[str, str], mah: int | None) -> str:
    if mah and cell.capacity_mah:
        slack_mah = (cell.error_mah or 0) + int(result.get("error_mah", 0))
        lowest, highest = cell.capacity_mah * (1 - _MOST_LOSS), cell.capacity_mah * (1 + _MOST_GAIN)
        if not lowest - slack_mah <= mah <= highest + slack_mah:
            return f"it holds {mah} mAh, and that cell held {cell.capacity_mah}"
    # A list's resistance may be from a 1 kHz meter, which reads half as much.
    mohms = [test.result["mohm"] for test in catalogue.tests(cell.id) if test.board and "mohm" in test.result]
    if mohms and "mohm" in result:
        low, high = sorted((float(mohms[-1]), float(result["mohm"])))
        if high > low * _MOHM_RATIO + _MOHM_SLACK:
            return f"it has {result['mohm']} mOhm, and that cell had {mohms[-1]}"
    if result["program"] == "check" and int(result.get("lost_mv", 0)) < -_MOST_RISE_MV:
        return f"it is {-int(result['lost_mv'])} mV fuller than that cell was left"
    return ""


def _is_a_slip(typed: str, known: str) -> bool:
    """One character wrong, missing or added, or two neighbours swapped."""
    if abs(len(typed) - len(known)) > 1 or typed == known:
        return False
    same = next((n for n, pair in enumerate(zip(typed, known, strict=False)) if pair[0] != pair[1]), None)
    if same is None:
        return True
    one, other = typed[same:], known[same:]
    return one[1:] in (other[1:], other) or one == other[1:] or one[1::-1] + one[2:] == other
