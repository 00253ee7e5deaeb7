"""Takes a list's dated voltages into a cell's story, as steps of a leak check where they are such."""

from collections.abc import Sequence

from cellbench.catalogue.batch import Batch
from cellbench.catalogue.reading import BOARD, LIST, Origin, Reading
from cellbench.catalogue.rules import Worked
from cellbench.files.cell import Cell, as_a_hold
from cellbench.files.lists.voltages import FULL_MV, LEAK_MV, Voltage

_KINDS = {
    "charged": ("charged",),
    "later": ("later_mv",),
    "voltage": ("charged", "later_mv", "voltage", "found_mv"),
}


def take(batch: Batch, worked: Worked, listed: Cell, voltages: Sequence[Voltage]) -> list[str]:
    """Returns notices. Lists may come in any order, and the same one twice."""
    old, resting = worked.cell, worked.leak_checks.resting
    # A board and a meter differ by more than a leak does.
    began = old.charged_on if resting and resting.source != BOARD else ""
    is_found = old.found_mv is not None or listed.found_mv is not None
    known = worked.story.of(*_KINDS["voltage"])
    has_passed, is_changed = old.leak_checked, False
    for each in voltages:
        origin, kind = Origin(LIST, each.date, each.is_estimated or not each.date), each.kind
        if kind == "voltage" and began and each.date > began:
            kind = "later"
        elif kind == "voltage" and each.date and each.mv >= FULL_MV and not has_passed:
            kind = "charged" if old.capacity_mah or listed.capacity_mah or voltages[1:] or is_found else kind
        began = each.date if kind == "charged" else began
        if any(_is_the_same(one, each, origin) for one in known):
            continue
        is_changed = True
        if kind == "charged":
            _note(batch, old, "charged", each.mv, origin)
            # One that came in before this did, with nothing to be held against.
            waiting = next((one for one in known if _is_dated(one) and one.date > each.date), None)
            if waiting and not origin.is_estimated:
                _note(batch, old, "later_mv", waiting.value, Origin(LIST, waiting.date))
        elif kind == "later":
            _note(batch, old, "later_mv", each.mv, origin)
        else:
            is_first = bool(each.date or each.is_estimated) and not is_found and not old.capacity_mah
            _note(batch, old, "found_mv" if is_first else "voltage", each.mv, origin)
            is_found |= is_first
            _hold_if_fallen(batch, old, known, each)
    return [f"Cell {old.id} stays flagged leaking. If that came from a slip, remove that test."] * (
        is_changed and "leaking" in old.flags
    )


def _note(batch: Batch, cell: Cell, kind: str, mv: int, origin: Origin) -> None:
    """As a test of its own, which shows in the cell's story and can be removed."""
    key = {"charged": "charged_mv", "voltage": "mv"}.get(kind, kind)
    origin = batch.test(cell.number, {"program": "import", key: str(mv)}, origin)
    batch.note(cell.number, kind, {"mv": mv, "error_mv": None} if kind == "charged" else mv, origin)


def _mv(reading: Reading) -> int:
    return int((reading.value["mv"] if reading.kind == "charged" else reading.value) or 0)


def _is_the_same(known: Reading, listed: Voltage, origin: Origin) -> bool:
    is_that_day = known.date[:10] == listed.date or known.is_estimated and origin.is_estimated
    return known.kind in _KINDS[listed.kind] and _mv(known) == listed.mv and is_that_day


def _is_dated(reading: Reading) -> bool:
    return reading.kind in ("voltage", "found_mv") and reading.source == LIST and not reading.is_estimated


def _hold_if_fallen(batch: Batch, cell: Cell, known: list[Reading], listed: Voltage) -> None:
    """Since its check it may have leaked, or it may have been used. Only its owner knows."""
    earlier = [each for each in known if each.kind in ("charged", "later_mv") and each.source != BOARD]
    last = max(earlier, key=lambda each: each.moment, default=None)
    if (
        last
        and not cell.pack
        and (not listed.date or listed.date > last.moment[:10])
        and (lost_mv := _mv(last) - listed.mv) > LEAK_MV
    ):
        why = as_a_hold(f"it has fallen by {lost_mv} mV since {last.moment[:10]}, unless it was used")
        batch.note(cell.number, "held", why, Origin(LIST))
