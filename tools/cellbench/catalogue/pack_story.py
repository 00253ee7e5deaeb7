"""What is on record of a whole pack: its layout, its check-ups, its solar light, and its history."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from cellbench.catalogue import places, reading
from cellbench.catalogue.batch import EDIT, PACK, Batch
from cellbench.catalogue.reading import BOARD, STANDING, Origin, Reading
from cellbench.catalogue.store import Catalogue
from cellbench.files.group_voltages import Moment


@dataclass(frozen=True)
class Change:
    """One batch's changes to its places."""

    first: Reading
    placed: list[Reading]
    left: list[Reading]


def readings(catalogue: Catalogue, name: str) -> list[Reading]:
    """Those that count, in the order in which they were entered."""
    query = f"SELECT {reading.SELECTED} FROM readings WHERE pack = ? AND {STANDING}"
    return sorted(map(reading.from_row, catalogue.db.execute(query, (places.existing(catalogue, name),))))


def last(every: list[Reading], kind: str) -> Any:
    """Its value, or None."""
    return next((each.value for each in reversed(every) if each.kind == kind), None)


def changes(every: list[Reading]) -> list[Change]:
    """The first is how it was reserved."""
    found = []
    for _, batch in groupby(
        (each for each in every if each.kind in ("placed", "left")), lambda each: each.batch
    ):
        own = list(batch)
        found.append(
            Change(own[0], *([each for each in own if each.kind == kind] for kind in ("placed", "left")))
        )
    return found


def note(catalogue: Catalogue, name: str, kind: str, value: Any) -> None:
    """Its layout or its light, unless it has that already."""
    with catalogue.changing(PACK, f"the pack {name}") as batch:
        if last(readings(catalogue, name), kind) != value:
            batch.note(None, kind, value, pack=places.existing(catalogue, name))


def note_a_checkup(
    catalogue: Catalogue,
    name: str,
    moments: list[Moment],
    origin: Origin,
    result: dict[str, str],
    is_balanced: bool,
) -> int | None:
    """Returns its batch, or None if the pack has just these readings already."""
    value = {"moments": [vars(each) for each in moments], "result": result}
    with catalogue.changing(EDIT, f"the pack {name}: a check-up") as batch:
        pack, day = places.existing(catalogue, name), (origin.date or batch.date)[:10]
        if is_balanced:
            batch.note(None, "balanced", None, origin, pack=pack)
        known = [each for each in readings(catalogue, name) if each.kind == "checkup" and each.value == value]
        if not any(each.date[:10] == day or moments[1:] for each in known):
            batch.note(None, "checkup", value, origin, pack=pack)
    return batch.id


def note_a_lights_reading(catalogue: Catalogue, batch: Batch, uid: str, status: dict[str, str]) -> None:
    """For the pack that this light runs; but only one a day, since a server syncs far more often."""
    for name in run_by(catalogue, uid):
        checkups = [each for each in readings(catalogue, name) if each.kind == "checkup"]
        if all(each.source != BOARD or each.date[:10] != batch.date[:10] for each in checkups):
            value = {"moments": [vars(moment_of(status))], "result": {}}
            batch.note(
                None,
                "checkup",
                value,
                Origin(BOARD, tester=batch.name),
                pack=places.existing(catalogue, name),
            )


def run_by(catalogue: Catalogue, uid: str) -> list[str]:
    """The names of the packs that this light runs: one, or none."""
    if not has_a_pack(catalogue, uid):  # as with every tester, for which no pack's readings need be read
        return []
    return [name for name in places.listed(catalogue) if last(readings(catalogue, name), "light") == uid]


def has_a_pack(catalogue: Catalogue, uid: str) -> bool:
    query = "SELECT 1 FROM readings WHERE pack IS NOT NULL AND kind = 'light' AND value = ?"
    return bool(catalogue.db.execute(query, (f'"{uid}"',)).fetchone())


def moment_of(status: dict[str, str]) -> Moment:
    return Moment("", [int(mv) for mv in status["cells_mv"].split("/")], int(status["ma"]))
