"""The whole catalogue goes out as a file, and comes back merged with what is there.

Readings are never changed, so a merge only adds those that are missing. Its order does not matter, and
repeating it adds nothing.
"""

import contextlib
import sqlite3
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from cellbench.catalogue import current, identity, places, schema, store
from cellbench.catalogue.batch import EDIT, REMOVAL
from cellbench.catalogue.copying import Copier
from cellbench.catalogue.identity import SAME_OR_NOT
from cellbench.catalogue.matching import Matches, has_the_day
from cellbench.catalogue.reading import UPGRADED
from cellbench.catalogue.store import Catalogue
from cellbench.errors import Refusal
from cellbench.files import texts
from cellbench.files.cell import Cell

ENDINGS = (".sqlite", ".sqlite3", ".db")
MARK = b"SQLite format 3\0"
_CLASH = "Another catalogue had a cell {} too. Is it that cell?"


@dataclass
class Merged:
    read: int = 0  # cells
    new: int = 0
    changed: int = 0
    notices: list[str] = field(default_factory=list)


def is_a_catalogue(path: Path) -> bool:
    """Or is meant for one."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(MARK)) == MARK or path.suffix.lower() in ENDINGS


def _file_of(catalogue: Catalogue) -> Path | None:
    name = catalogue.db.execute("PRAGMA database_list").fetchone()[2]
    return Path(name) if name else None


def export(catalogue: Catalogue, path: Path) -> None:
    """Over an earlier backup only if this one holds all that it did."""
    if (own := _file_of(catalogue)) is None or path.exists() and path.samefile(own):
        raise Refusal(f"{path} is the catalogue itself. Choose another name.")
    if path.is_file() and path.stat().st_size and not _is_held(catalogue, path):
        raise Refusal(
            f"{path} exists, and holds something that this catalogue does not. "
            "Choose another name; or import it first, if it is a catalogue."
        )
    schema.copy_whole(own, path)


def _is_held(catalogue: Catalogue, path: Path) -> bool:
    with contextlib.suppress(Refusal), _opened(path) as earlier:
        matches = Matches(catalogue, earlier, by_id_too=True)
        rows = earlier.db.execute("SELECT id, test FROM readings")
        days = earlier.db.execute("SELECT number, day FROM days").fetchall()
        return all(number in matches.readings or test in matches.tests for number, test in rows) and all(
            has_the_day(catalogue, *day) for day in days
        )
    return False


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Catalogue]:
    """A copy of it, since one of an earlier version is upgraded."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "catalogue.sqlite"
        try:
            with (
                contextlib.closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as source,
                contextlib.closing(sqlite3.connect(copy)) as target,
            ):
                source.backup(target)
                facts = "SELECT * FROM pragma_application_id, pragma_user_version, pragma_quick_check"
                owner, version, check = target.execute(facts).fetchone()
        except sqlite3.DatabaseError as error:
            raise Refusal(f"{path} is no whole catalogue ({error}). Copy or export it again.") from None
        if owner != schema.APPLICATION_ID:
            raise Refusal(f"{path} is not a cellbench catalogue. Check its name.")
        if version > len(schema.MIGRATIONS):
            raise Refusal(f"{path} is from a newer cellbench. Upgrade this one.")
        if check != "ok":
            raise Refusal(f"{path} is damaged. Copy or export it again.")
        with store.opened(copy) as catalogue:
            if version < len(schema.MIGRATIONS):  # an old backup gives way to the catalogue that it was of
                query = "UPDATE readings SET entered = replace(entered, ?, '.999998')"
                catalogue.db.execute(query, (UPGRADED,))
            yield catalogue


def merge(catalogue: Catalogue, path: Path, update: bool = False, prefix: str = "") -> Merged:
    """Two cells that only share an id stay apart, with a question; unless `update` or `prefix` settles it."""
    with _opened(path) as theirs, catalogue.all_or_nothing():
        before, changes = {cell.number: cell for cell in catalogue.cells()}, catalogue.db.total_changes
        copier = Copier(catalogue, theirs, Matches(catalogue, theirs, by_id_too=not prefix))
        done = Merged(notices=copier.copy())
        if catalogue.db.total_changes > changes:
            vars(catalogue).pop("models", None)
            current.rebuild(catalogue.db)
        brought = {copier.matches.cells[cell.number]: cell for cell in theirs.cells()}
        done.notices += _settle_the_ids(catalogue, path.name, before, brought, update, prefix)
        after = {cell.number: cell for cell in catalogue.cells()}
        done.read, done.new = len(brought), len(after.keys() - before.keys())
        done.changed = sum(n in copier.touched or after[n] != before[n] for n in after.keys() & before.keys())
        done.notices += _what_has_changed(before, after) + _what_to_look_at(
            catalogue, before | brought, after
        )
        if before and catalogue.db.total_changes > changes and (own := _file_of(catalogue)):
            schema.copy_whole(own, kept := own.with_suffix(".before-merge.sqlite"))
            done.notices.append(f"The catalogue as it was before is in {kept}.")
    return done


def _settle_the_ids(
    catalogue: Catalogue,
    file: str,
    before: dict[int, Cell],
    brought: dict[int, Cell],
    update: bool,
    prefix: str,
) -> list[str]:
    _settle_what_both_have_asked(catalogue)
    clashes = _clashes(catalogue, before, brought)
    if update or prefix:  # those that an earlier merge has asked about, too
        clashes += [
            (cell, catalogue.cell(cell.maybe))
            for cell in catalogue.asking()
            if cell.maybe and cell.number in brought and cell.question.startswith(_CLASH.partition("{")[0])
        ]
    if not clashes:
        return []
    named = texts.named([keeper.id for _, keeper in clashes])
    title = f"the ids that were in {file} too" + ", which were joined" * update
    with catalogue.changing(REMOVAL if update else EDIT, title) as batch:
        for cell, keeper in clashes:
            if update:
                batch.note(cell.number, "same_as", other=keeper.number)
                continue
            wanted = texts.checked_id(prefix + keeper.id) if prefix else keeper.id
            batch.note(cell.number, "id", identity.free_id(catalogue, wanted, "?"))
            question = _CLASH.format(keeper.id) * (not prefix)
            batch.note(cell.number, "question", question, other=None if prefix else keeper.number)
            catalogue.settle(batch)
    if update or prefix:
        return [
            f"Both had {named}. " + ("Each pair is one cell now." if update else "The others got the prefix.")
        ]
    return [
        f"Both have {named}, and nothing shows that they are the same. The others have a ? after their ids, "
        "and a question. To answer them all, import it again. " + SAME_OR_NOT
    ]


def _settle_what_both_have_asked(catalogue: Catalogue) -> None:
    """Each PC has given the other's cell a mark. The one that had the id first gets it back, on both."""
    asking = {cell.number: catalogue.worked_out(cell) for cell in catalogue.asking()}
    with catalogue.changing(EDIT, "an id that two catalogues had") as batch:
        for number, one in asking.items():
            other = asking.get(one.maybe or 0)
            if (
                other
                and other.maybe == number
                and one.story.readings[0].entered < other.story.readings[0].entered
            ):
                earlier = [each.value for each in one.story.of("id") if each.value != one.cell.id]
                if earlier and one.cell.question == _CLASH.format(earlier[-1]):
                    batch.note(number, "id", earlier[-1])
                    batch.note(number, "question", "")


def _clashes(
    catalogue: Catalogue, before: dict[int, Cell], brought: dict[int, Cell]
) -> list[tuple[Cell, Cell]]:
    """Each cell that must give up its id, and the one that keeps it."""
    by_id = defaultdict(list)
    for cell in catalogue.cells():
        by_id[cell.id.lower()].append(cell)

    def had_its_id(side: dict[int, Cell], cell: Cell) -> bool:
        return cell.number in side and side[cell.number].id == cell.id

    found = []
    for cells in (each for each in by_id.values() if each[1:]):
        kept: list[Cell] = []
        for cell in sorted(cells, key=lambda cell: not had_its_id(before, cell)):
            # One catalogue may hold both A7 and a7.
            sides = [side for side in (before, brought) if had_its_id(side, cell)]
            rivals = [other for other in kept if not any(had_its_id(side, other) for side in sides)]
            if rivals:
                found.append((cell, min(rivals, key=lambda other: other.id != cell.id)))
            else:
                kept.append(cell)
    return found


def _what_has_changed(before: dict[int, Cell], after: dict[int, Cell]) -> list[str]:
    """Where that matters to somebody who holds the cell."""
    both = [(cell, after[number]) for number, cell in before.items() if number in after]
    renamed = [f"{old.id} is now {new.id}" for old, new in both if old.id != new.id]
    cleared = [new.id for old, new in both if old.is_unsafe and not new.is_unsafe]
    found = [f"Ids have changed: {texts.listed(renamed)}."] * bool(renamed)
    return found + [f"No longer flagged, by what the other knew: {texts.named(cleared)}."] * bool(cleared)


def _what_to_look_at(catalogue: Catalogue, of_either: dict[int, Cell], after: dict[int, Cell]) -> list[str]:
    found = []
    missing = [of_either[number] for number in of_either.keys() - after.keys()]
    if removed := sorted(cell.id for cell in missing if not catalogue.numbered(cell.number)):
        found.append(
            f"Removed in one of the two, and so in both: {texts.named(removed)}. That removal can be undone."
        )
    for name in places.listed(catalogue):
        cells = places.members(catalogue, name)
        taken = {(cell.pack_group, cell.pack_place) for cell in cells}
        if cells[-1].pack_size and not len(taken) == len(cells) == cells[-1].pack_size:
            found.append(
                f"The pack {name} no longer has one cell in each place. Compare it with the real one."
            )
    return found
