"""What a person tells the catalogue of a cell. Each change is all or nothing."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import median

from cellbench import moved, progress
from cellbench.catalogue import current, details, doubts, identity, places, typed
from cellbench.catalogue.batch import EDIT, REMOVAL, Batch
from cellbench.catalogue.reading import BOARD, DAMAGED, TYPED, Origin
from cellbench.catalogue.store import Catalogue
from cellbench.catalogue.typed import Values
from cellbench.errors import Cure, Refusal, Words, joined
from cellbench.files import dates, texts
from cellbench.files.cell import Cell
from cellbench.files.cell_models import CellModel, key_of

FIELDS = (*typed.DETAILS, *typed.MEASURES)
_OF_A_NEW_CELL = tuple(name for name in FIELDS if name != "id")
_IN_A_RESULT = {"capacity_mah": "mah", "resistance_mohm": "mohm"}  # a board's names for them
_NOW = Origin()
_NEIGHBOURS = 50  # so many cells show what is usual in this catalogue


class Unlikely(Refusal):
    """A value cannot be right. Its user may insist."""


@dataclass(frozen=True)
class Circumstances:
    """Of values that a person has measured."""

    date: str = ""  # as typed; left out, it is now
    tester: str = ""
    is_sure: bool = False  # however unlikely they are


@dataclass(frozen=True)
class Entered:
    cell: Cell  # as it is afterwards
    test: int | None  # that holds the measured values
    before: Cell
    change: int | None = None  # the batch, by which all of it can be taken back


def add_cell(catalogue: Catalogue, cell_id: str, pairs: Iterable[str], how: Circumstances) -> Entered:
    values, cell_id = typed.read(pairs, _OF_A_NEW_CELL), texts.checked_id(cell_id)
    with catalogue.changing(EDIT) as batch:
        if taken := catalogue.spellings(cell_id):
            raise Refusal(
                f"There is already a cell {taken[0]!r}. Give this one another id; or if it is that cell, "
                "record its readings there."
            )
        since = Origin(TYPED, how.date and dates.typed(how.date))
        return _enter(
            catalogue, batch, Cell(cell_id, number=batch.new_cell(cell_id, since)), values, how, since
        )


def record(catalogue: Catalogue, cell_id: str, pairs: Iterable[str], how: Circumstances) -> Entered:
    """New readings of a cell. Its earlier ones stay, and so does its voltage as found."""
    values = typed.read(pairs, _OF_A_NEW_CELL)
    if empty := [name for name in values if name in typed.MEASURES and values[name] is None]:
        raise Refusal(f"{empty[0]} has no value. Type one after the =, with no space.")
    with catalogue.changing(EDIT) as batch:
        cell = catalogue.cell(cell_id)
        if cell.found_mv is not None and values.get("found_mv", cell.found_mv) != cell.found_mv:
            raise Refusal(
                f"Cell {cell.id!r} was found at {cell.found_mv / 1000:g} V, and that stays. "
                "For its leak check, record "
                + Words(
                    "charged_mv and then later_mv.",
                    "its voltage after a charge, and then a week later. If the first was a slip, press its "
                    "Undo, or correct it on the cell's page.",
                )
            )
        return _enter(catalogue, batch, cell, values, how)


def correct(catalogue: Catalogue, cell_id: str, changes: list[str]) -> str:
    """Each change is name=value. An unlikely capacity is kept, with a question. Returns the cell's id."""
    values = typed.read(changes, FIELDS)
    with catalogue.changing(EDIT) as batch:
        return _enter(catalogue, batch, catalogue.cell(cell_id), values, None).cell.id


def correct_many(catalogue: Catalogue, cells: list[Cell], changes: list[str]) -> int | None:
    """Gives them one lot, or a flag. Returns the number of that change, unless they had it already."""
    values = typed.read(changes, ("lot", "flag"))
    name = f"{texts.counted(len(cells), 'cell')}: {', '.join(values)}"
    with catalogue.changing(EDIT, name) as batch:
        if values.get("lot"):
            values["lot"] = _as_spelled(catalogue, "SELECT DISTINCT lot FROM current", values["lot"])
        for cell in progress.each(cells, "Changing the cells"):
            new = replace(cell, lot=values.get("lot", cell.lot), flags=cell.flags | values.get("flag", set()))
            details.change(batch, cell, new, catalogue.models)
    return batch.id


def _enter(
    catalogue: Catalogue,
    batch: Batch,
    cell: Cell,
    values: Values,
    how: Circumstances | None,
    since: Origin = _NOW,
) -> Entered:
    """With no circumstances, it is a correction. Its details have held `since` then."""
    titles = (typed.TITLES.get(name, name).lower() for name in values)
    batch.name = f"cell {cell.id}: {', '.join(titles) or 'added'}"
    _change_details(catalogue, batch, cell, values, since)
    measured = {name: values[name] for name in typed.MEASURES if name in values}
    test = _note_measured(catalogue, batch, cell, measured, how) if measured else None
    catalogue.settle(batch)
    after = catalogue.numbered(cell.number) or cell
    as_typed = replace(after, capacity_mah=values.get("capacity_mah", after.capacity_mah))
    unlikely = doubts.of_typed(values, cell, as_typed, _usual_mah(catalogue, cell))
    unlikely += doubts.of_a_leak_check(catalogue.worked_out(after), test)
    if unlikely and how and not how.is_sure:
        raise Unlikely(
            joined(" ", unlikely)
            + " Nothing was changed. "
            + Words(
                "Type it again, or if it is right, add --sure.",
                "Type it again, or say that it is right.",
                Cure("It is right", {"sure": "true"}),
            )
        )
    if values.keys() & {"capacity_mah", "rated_mah", "model", "size"}:
        why = "" if how else doubts.of_a_capacity(after, cell.capacity_mah or _usual_mah(catalogue, cell))
        if why or after.doubt:
            batch.note(cell.number, "doubt", {"mah": after.capacity_mah, "why": why})
            catalogue.settle(batch)
    return Entered(catalogue.numbered(cell.number) or cell, test, cell, batch.id)


def _change_details(catalogue: Catalogue, batch: Batch, cell: Cell, values: Values, since: Origin) -> None:
    given = {name: values[name] for name in (*details.PLAIN, "model") if name in values}
    if given.get("lot"):
        given["lot"] = _as_spelled(catalogue, "SELECT DISTINCT lot FROM current", given["lot"], cell.lot)
    new = replace(cell, **given)
    if "rated_mah" in values:
        new.rated_mah, new.rated_by = values["rated_mah"] or None, ""
    if new.id != cell.id:
        if set(catalogue.spellings(new.id)) - {cell.id}:
            raise Refusal(
                f"The id {new.id!r} is taken. If they are one cell, "
                + Words("use --same-as.", "join them.", Cure('Go to "Same cell as"', field="other"))
            )
        if cell.question:  # a new id answers the question of who it is
            batch.note(cell.number, "question", "")
    details.change(batch, cell, new, catalogue.models, since)
    # One that it has already is noted again: it then stays, whatever becomes of the first word of it.
    details.flag(batch, cell.number, values.get("flags", set()) | values.get("flag", set()))
    for flag in cell.flags - values.get("flags", cell.flags) - values.get("flag", set()):
        details.lift(batch, flag, catalogue.worked_out(cell).evidence[flag])
    if "pack" in values:
        places.Mover(catalogue, batch).move(cell, values["pack"])


def _note_measured(
    catalogue: Catalogue, batch: Batch, cell: Cell, measured: Values, how: Circumstances | None
) -> int | None:
    origin, corrected = (
        Origin(TYPED, is_estimated=True, tester=cell.tester * ("capacity_mah" in measured)),
        {},
    )
    if how:
        origin = Origin(
            TYPED, how.date and dates.typed(how.date), False, tester_called(catalogue, how.tester)
        )
    else:
        corrected = {
            each.kind: each for each in catalogue.worked_out(cell).story.by_date() if each.source != BOARD
        }
    if measured.get("charged_mv") is not None and measured.get("later_mv") is not None:
        raise Refusal(
            Words("charged_mv and later_mv", "A leak check's two voltages")
            + " are a week apart. Record each by itself, with its date."
        )
    named = {_IN_A_RESULT.get(name, name): value for name, value in measured.items()}
    result = {"program": "record" if how else "correction"}
    result |= {key: f"{value:g}" for key, value in named.items() if value is not None}
    more = {"cleared": " ".join(key for key in named if key not in result), "tester": origin.tester}
    result |= {key: text for key, text in more.items() if text}
    origin = batch.test(cell.number, result, origin)
    if "capacity_mah" in measured:
        batch.note(cell.number, "capacity", {"mah": measured["capacity_mah"], "error_mah": None}, origin)
        if how:
            batch.note(cell.number, "used", None, origin._replace(is_estimated=not origin.date))
    if "resistance_mohm" in measured:
        batch.note(cell.number, "dc_mohm", measured["resistance_mohm"] or None, origin)
    # With no DC resistance, the AC one is what shows.
    if "ac_mohm" in measured or cell.resistance_is_ac and measured.get("resistance_mohm", 0) is None:
        batch.note(cell.number, "ac_mohm", measured.get("ac_mohm") or None, origin)
    for name, kind in (("charged_mv", "charged"), ("later_mv", "later_mv")):
        if name in measured:
            value = {"mv": measured[name], "error_mv": None} if kind == "charged" else measured[name]
            old = corrected.get(kind)
            then = origin._replace(date=old.date if old else origin.date, is_estimated=False)
            batch.note(cell.number, kind, value, then, about=old.id if old else None)
    return origin.test


def tester_called(catalogue: Catalogue, name: str) -> str:
    name = texts.one_line(name)
    if len(name) > texts.LONGEST_ID:
        raise Refusal(f"A tester's name has up to {texts.LONGEST_ID} characters. Shorten it.")
    return name and _as_spelled(catalogue, "SELECT DISTINCT tester FROM readings", name)


def _as_spelled(catalogue: Catalogue, query: str, name: str, own: str = "") -> str:
    """As the catalogue has it in another letter case, unless that is just what is being corrected."""
    known = [each for (each,) in catalogue.db.execute(query) if str(each).casefold() == name.casefold()]
    return name if name in known or known in ([], [own]) else str(known[0])


def _usual_mah(catalogue: Catalogue, cell: Cell) -> float | None:
    newest = f"cell IN (SELECT cell FROM current WHERE cell != ? ORDER BY cell DESC LIMIT {_NEIGHBOURS})"
    others = current.cells(catalogue.db, catalogue.models, newest, cell.number)
    mahs = [each.capacity_mah for each in others if each.capacity_mah and not each.doubt]
    return median(mahs) if mahs else None


def merge(catalogue: Catalogue, cell_id: str, into_id: str) -> None:
    """Two ids turn out to be one cell, as when it has been on two boards. It can be undone."""
    with catalogue.changing(REMOVAL) as batch:
        cell, into = catalogue.cell(cell_id), catalogue.cell(into_id)
        if cell.id == into.id:
            raise Refusal("Name two different cells.")
        if cell.pack and into.pack:
            raise Refusal(f"Both are in a pack. Replace {cell.id!r} in {cell.pack!r} first.")
        batch.name = f"cell {cell.id}, which was joined to {into.id}"
        batch.note(cell.number, "same_as", other=into.number)
        if into.question and not into.maybe:  # whether its id was a slip
            batch.note(into.number, "question", "")


def add_blank(catalogue: Catalogue, cell_id: str) -> None:
    """A person has said that this id is a new cell's, so its first result raises no question."""
    with catalogue.all_or_nothing():
        if not catalogue.spellings(_for_a_board(cell_id)):
            add_cell(catalogue, cell_id, (), Circumstances())
        elif (cell := catalogue.cell(cell_id)).question and not cell.maybe:  # its result came first
            confirm(catalogue, cell_id)


def give_a_model(catalogue: Catalogue, uid: str, name: str, is_typed: bool, model: str) -> None:
    """To the cell that a board knows by that name, even before it has a result."""
    with catalogue.changing(EDIT, f"cell {_for_a_board(name)}") as batch:
        known = identity.known_to(catalogue, uid, name)
        cell = known or identity.first_met(catalogue, uid, name, is_typed, set())
        cell = identity.stored(catalogue, batch, cell, Origin())
        if not known:
            identity.give_its_name(catalogue, uid, name, cell)
        details.change(batch, cell, replace(cell, model=texts.one_line(model)), catalogue.models)


def _for_a_board(cell_id: str) -> str:
    if not texts.checked_id(cell_id).isascii() or " " in cell_id:
        raise Refusal("A board takes an id of letters and digits, with no spaces.")
    return cell_id


def confirm(catalogue: Catalogue, cell_id: str) -> None:
    """It is a cell of its own, under the id that it has; and its values are right."""
    with catalogue.changing(EDIT) as batch:
        cell = catalogue.cell(cell_id)
        batch.name = f"cell {cell.id}"
        if cell.question:
            batch.note(cell.number, "question", "")
        if cell.is_held:
            batch.note(cell.number, "held", "")
        elif cell.doubt:
            batch.note(cell.number, "doubt", {"mah": None, "why": ""})
            details.withdraw(batch, catalogue.worked_out(cell).story.of(DAMAGED))


def add_model(catalogue: Catalogue, model: CellModel) -> None:
    row = model.model, model.rated_mah, model.chemistry, model.top_mv, model.source, model.size
    with catalogue.all_or_nothing():
        catalogue.db.execute("REPLACE INTO models VALUES (?, ?, ?, ?, ?, ?, ?)", (key_of(model.model), *row))
        _follow_the_models(catalogue)


def remove_model(catalogue: Catalogue, name: str) -> None:
    with catalogue.all_or_nothing():
        if not catalogue.db.execute("DELETE FROM models WHERE key = ?", (key_of(name),)).rowcount:
            raise Refusal(f"You have added no model {name!r}." + Words(" `cellbench models` lists them.", ""))
        _follow_the_models(catalogue)


def _follow_the_models(catalogue: Catalogue) -> None:
    before, catalogue.models = catalogue.models, current.models(catalogue.db)
    cells = [
        cell for cell in catalogue.cells() if before.find(cell.model) != catalogue.models.find(cell.model)
    ]
    current.refresh(catalogue.db, catalogue.models, (cell.number for cell in cells))


moved.keep_released_names(__name__)
