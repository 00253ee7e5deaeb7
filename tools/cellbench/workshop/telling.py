"""Puts a cell's readings into words."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from cellbench.analysis import testers
from cellbench.catalogue import current
from cellbench.catalogue.editing import Entered
from cellbench.catalogue.leaks import Check
from cellbench.catalogue.reading import BOARD, LIST, LOG, Reading
from cellbench.catalogue.store import Catalogue
from cellbench.catalogue.story import Story
from cellbench.errors import Words
from cellbench.files import texts
from cellbench.files.cell import Cell

_DETAILS = {
    "id": "id {}",
    "lot": "lot {}",
    "note": "note: {}",
    "size": "size {}",
    "chemistry": "chemistry {}",
    "rated_mah": "rated {} mAh",
    "found_mv": "found at {} mV",
    "flag": "flagged {}",
    "lifted": "the flag {} lifted",
}
_BY = {BOARD: "a board", LIST: "a list", LOG: "a log"}
_ENDS = {
    "done": "It has passed its leak check: {fall}.",
    "leaking": "It is leaking: {fall}. Recycle it.",
    "too_low": "No sound cell is so low. Do not charge it: recycle it.",
    "too_soon": "Too soon to tell: {fall}. Measure it again from {due}.",
    "higher": "It has risen: {fall}. Is it another cell, or has it been charged since? Nothing is judged.",
    "unsure": "It cannot be told: {fall}, but a board that was not calibrated took the first voltage. "
    "Check it on that board; or charge it, and record its {first}.",
    "no_charge": "Nothing is judged: it has no {first} from before that day, or has been tested since. "
    "If a date is wrong, remove that test and record it again. Or else charge it, and record its {first}.",
}


def history(catalogue: Catalogue, story: Story) -> list[dict[str, Any]]:
    """All but its tests, in the order in which it was entered."""
    packs, said, found = current.pack_names(catalogue.db), dict[str, str](), []
    for each in story.readings:
        what = _in_words(each, packs)
        subject = {"lifted": "flag", "left": "placed"}.get(each.kind, each.kind)
        subject += each.value if subject == "flag" else ""
        if what and said.get(subject) != what:
            found.append({"date": each.date, "what": what, "by": each.tester or _BY.get(each.source, "")})
            said[subject] = what
    return found


def _in_words(each: Reading, packs: dict[int, str]) -> str:
    value = each.value
    if each.kind in _DETAILS:
        is_cleared = value in (None, "")
        return f"{each.kind.partition('_')[0]} cleared" if is_cleared else _DETAILS[each.kind].format(value)
    if each.kind == "model":
        return f"model {value['printed'] or 'cleared'}"
    if each.kind == "placed":
        where = f", group {value['group']}" if value["group"] else ""
        return f"into {packs.get(each.pack or 0)}{where}" + f", place {value['place']}" * bool(value["place"])
    if each.kind == "left":
        return f"out of {packs.get(each.pack or 0)}"
    return "joined with another cell" if each.kind == "same_as" else ""


def of_a_check(check: Check, cell: Cell) -> str:
    lost_mv = check.lost_mv or 0
    days = texts.counted(check.days or 0, "day")
    fall = f"{abs(lost_mv)} mV {'higher' if lost_mv < 0 else 'lower'} after {days}"
    if check.end == "too_soon" and (cell.is_due or not cell.leak_due):  # that was some days ago
        return f"That was too soon to tell: {fall}."
    said = partial(_ENDS[check.end].format, fall=fall, due=cell.leak_due)
    return Words(said(first="charged_mv"), said(first="voltage after a charge"))


@dataclass
class Outcome:
    """What follows from values that have just been typed."""

    findings: list[str]
    check: Check | None = None  # that they have settled
    slips: dict[str, int] = field(default_factory=dict)  # the tests to remove, if a verdict rests on a slip


def outcome(catalogue: Catalogue, entered: Entered) -> Outcome:
    cell, worked = entered.cell, catalogue.worked_out(entered.cell)
    own = {each.kind: each for each in worked.story.readings if each.test and each.test == entered.test}
    course = worked.leak_checks
    checks = [  # the later voltage may have been typed first
        course.checks[each.id]
        for each in worked.story.by_date()
        if each.id in course.checks
        and {each.id, course.began_with.get(each.id, each).id} & {r.id for r in own.values()}
    ][-1:]
    found, slips = [of_a_check(check, cell) for check in checks], {}
    for _, later in course.flagged_by[:1] if checks else ():
        if checks[0].end not in ("leaking", "too_low"):
            found.append(f"But its {later.value} mV of {later.date[:10]} still count against it.")
        began = course.began_with.get(later.id, later)
        slips = {
            f"{each.value['mv'] if each.kind == 'charged' else each.value} mV": each.test or 0
            for each in (later, began)
            if each.source != BOARD
        }
    if lost := sorted(entered.before.flags - cell.flags):
        found.append(f"It no longer has the flag {' or '.join(lost)}.")
        slips = {"this date": entered.test} if entered.test else {}
    if "charged" in own and cell.leak_due and not checks:
        when = "now" if cell.is_due else f"from {cell.leak_due}"
        again = Words("record its later_mv", "measure it again")
        found.append("Leave it unused, and " + again + f" {when}." if not cell.is_unsafe else "")
    if "capacity" in own:
        if worked.capacity and worked.capacity != own["capacity"]:
            found.append(f"The {cell.capacity_mah} mAh of {cell.tested[:10]} are later, and still count.")
            found.append("To make this one count, record it with no date." * worked.capacity.is_estimated)
        if own["capacity"].tester in cell.mah_by_tester:
            every = testers.differences(catalogue.measured_on_several_testers())
            pairs = [each for each in every if {each.tester, each.other} <= cell.mah_by_tester.keys()]
            found += [each.in_words for each in pairs if own["capacity"].tester in (each.tester, each.other)]
    return Outcome(list(filter(None, found)), checks[0] if checks else None, slips)
