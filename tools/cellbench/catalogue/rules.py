"""What follows from a cell's readings, wherever they came from."""

from collections.abc import Mapping
from dataclasses import dataclass

from cellbench.catalogue import harm, leaks
from cellbench.catalogue.reading import DAMAGED, Reading
from cellbench.catalogue.story import Story
from cellbench.files import dates, texts
from cellbench.files.cell import REVIVED_UNDER_MV, Cell
from cellbench.files.cell_models import ModelTable
from firmware.tables.lithium import LEAK_SHOWS_DAYS

_PLAIN_DETAILS = ("lot", "note", "size", "chemistry", "found_mv", "keep_mah")
_COMPARABLE_DAYS = 365  # over a longer time a cell's ageing would pass for a difference between testers


@dataclass
class Worked:
    """A cell as it is now, and the readings that make it so."""

    cell: Cell
    story: Story
    evidence: dict[str, list[Reading]]  # for each of its flags
    leak_checks: leaks.Course
    capacity: Reading | None
    places: list[Reading]  # only two PCs' work can give it more than one
    maybe: int | None  # the number of the cell that it may be


def work_out(story: Story, models: ModelTable, pack_names: Mapping[int, str]) -> Worked:
    # What was known of a cell that has been joined to this one only fills gaps.
    last = {each.kind: each for each in story.readings if each.cell != story.number and each.value}
    own = {each.kind: each for each in story.readings if each.cell == story.number}
    last |= own
    cell = Cell(own["id"].value if "id" in own else f"damaged-{story.number}", number=story.number)
    _take_details(cell, last, models)
    by_date = story.by_date()
    capacity = _take_measurements(cell, by_date)
    lifted = story.of("lifted")
    overruled = {each.about for each in lifted if each.value != "revived"}
    course = leaks.course(by_date, cell.chemistry == "lfp", overruled)
    _take_leak_check(cell, course)
    evidence = _flags(cell, story, last, course, {(each.value, each.about) for each in lifted})
    cell.flags = set(evidence)
    places = _places(story)
    if places:
        cell.pack = pack_names.get(places[-1].pack or 0, "?")
        cell.pack_group, cell.pack_place, cell.pack_size = (
            places[-1].value[key] for key in ("group", "place", "size")
        )
    cell.doubt = _doubt(cell, story, last, places, pack_names)
    question = own.get("question")
    # Joining two cells answers the question whether they are one.
    is_open = question and question.value and all(each.cell != question.other for each in story.readings)
    cell.question = question.value if question and is_open else ""
    maybe = question.other if question and is_open else None
    return Worked(cell, story, evidence, course, capacity, places, maybe)


def _take_details(cell: Cell, last: dict[str, Reading], models: ModelTable) -> None:
    for kind in _PLAIN_DETAILS:
        if kind in last:
            setattr(cell, kind, last[kind].value)
    cell.lot = cell.lot and texts.one_line(cell.lot)
    for kind, by in (("assumed_mah", "setting"), ("rated_mah", "")):
        if kind in last and last[kind].value:
            cell.rated_mah, cell.rated_by = last[kind].value, by
    if model := last.get("model"):
        cell.model = model.value["printed"]
        models.complete(cell, model.value["rated_mah"])


def _take_measurements(cell: Cell, by_date: list[Reading]) -> Reading | None:
    """Returns the capacity that counts."""
    latest = {each.kind: each for each in by_date}
    cell.not_measured = latest["test"].value if "test" in latest else ""
    cell.ac_mohm = latest["ac_mohm"].value if "ac_mohm" in latest else None
    dc_mohm = latest["dc_mohm"].value if "dc_mohm" in latest else None
    cell.resistance_mohm, cell.resistance_is_ac = dc_mohm or cell.ac_mohm, bool(cell.ac_mohm and not dc_mohm)
    capacity = latest.get("capacity")
    if not capacity or capacity.value["mah"] is None:
        return None
    cell.capacity_mah, cell.error_mah = capacity.value["mah"], capacity.value["error_mah"]
    cell.tested, cell.tester = capacity.date, capacity.tester
    measured = [
        each
        for each in by_date
        if each.kind == "capacity" and each.tester and each.value["mah"] and each.value["error_mah"] is None
    ]
    if len({each.tester for each in measured}) > 1:
        since = dates.days_after(measured[-1].moment, -_COMPARABLE_DAYS)
        cell.mah_by_tester = {each.tester: each.value["mah"] for each in measured if each.moment >= since}
    return capacity


def _take_leak_check(cell: Cell, course: leaks.Course) -> None:
    cell.leak_checked = course.has_passed
    if resting := course.resting:
        cell.charged_mv, cell.charged_error_mv = resting.value["mv"], resting.value["error_mv"]
        cell.charged_on = (dates.read(resting.date) or resting.moment)[:10]
        cell.leak_due = dates.days_after(cell.charged_on, LEAK_SHOWS_DAYS)


def _flags(
    cell: Cell,
    story: Story,
    last: dict[str, Reading],
    course: leaks.Course,
    lifted: set[tuple[str, int | None]],
) -> dict[str, list[Reading]]:
    evidence: dict[str, list[Reading]] = {}

    def take(flag: str, readings: list[Reading]) -> None:
        if standing := [each for each in readings if (flag, each.id) not in lifted]:
            evidence.setdefault(flag, []).extend(standing)

    for each in story.of("flag"):
        take(each.value, [each])
    for flag, each in course.flagged_by:
        take(flag, [each])
    if cell.capacity_mah and not evidence.keys() & {"dead", "too_low"}:
        voltages = story.of("voltage") + ([last["found_mv"]] if cell.found_mv is not None else [])
        take("revived", [each for each in voltages if each.value < REVIVED_UNDER_MV])
    return evidence


def _places(story: Story) -> list[Reading]:
    places: list[Reading] = []
    for each in story.of("placed", "left"):
        in_that_pack = [place for place in places if place.pack == each.pack]
        # Of two cells that were joined later, each may have had its own time in that pack.
        ended = [place for place in in_that_pack if place.cell == each.cell]
        ended = ended or in_that_pack * (each.cell == story.number)
        places = [place for place in places if place not in ended] + [each] * (each.kind == "placed")
    return places


def _doubt(
    cell: Cell, story: Story, last: dict[str, Reading], places: list[Reading], pack_names: Mapping[int, str]
) -> str:
    if story.of(DAMAGED):
        return (
            "A part of its record is damaged, and may have been a flag. Restore a backup, or test it again."
        )
    if len(places) > 1:
        packs = [pack_names.get(each.pack or 0, "?") for each in places]
        return f"It is on record in the packs {' and '.join(packs)}. Give it the pack that it is in."
    holds = last["held"].value if "held" in last else "", harm.hold(cell, story.in_packs, pack_names)
    if any(holds) and not cell.is_unsafe:
        return " ".join(filter(None, holds))
    doubt = last["doubt"].value if "doubt" in last else None
    return doubt["why"] if doubt and doubt["mah"] == cell.capacity_mah else ""
