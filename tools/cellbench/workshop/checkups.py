"""A built pack's check-ups: what they show, which cells to look at, and the pack's history."""

from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple

from cellbench.analysis import group_test, group_words
from cellbench.catalogue import harm, pack_story
from cellbench.catalogue.reading import BOARD, EVER, LOG, TYPED, Origin, Reading, When
from cellbench.catalogue.recognising import uid_of
from cellbench.catalogue.store import Catalogue
from cellbench.device.journal import Send, agreed
from cellbench.device.protocol import values
from cellbench.errors import Refusal
from cellbench.files import dates, texts
from cellbench.files.cell import Cell
from cellbench.files.group_voltages import Found, Moment, range_v
from cellbench.pack import builder, diagnosis, suspects
from cellbench.pack.builder import Pack
from cellbench.pack.diagnosis import Finding, Group
from cellbench.workshop import packs
from firmware.tables.lithium import USUAL_MOHM

_MOST_READINGS = 200  # the latest, so that years of a light's days take no long time
_SHOWN_BY = {TYPED: "typed", LOG: "a log", BOARD: "its light"}


@dataclass
class _Record:
    """A pack's readings and tests, in the order of time."""

    readings: list[tuple[When, diagnosis.Reading]] = field(default_factory=list)
    tests: list[tuple[When, dict[str, str]]] = field(default_factory=list)


def add_typed(
    catalogue: Catalogue, name: str, moment: Moment, date: str, is_balanced: bool = False
) -> int | None:
    """Each of these three returns the number of its change, or None if it is on record already."""
    return pack_story.note_a_checkup(
        catalogue, name, [moment], Origin(TYPED, date and dates.typed(date)), {}, is_balanced
    )


def add_a_file(
    catalogue: Catalogue, name: str, found: Found, date: str, is_balanced: bool = False
) -> int | None:
    tested = found.log and group_test.of(found.log)
    own = max(each.date for each in found.moments)
    if dates.is_ahead(own):
        raise Refusal(f"Its date {own[:10]} has not come yet. Correct it.")
    is_one_day = len({each.date[:10] for each in found.moments}) == 1
    moments = (
        [Moment("", each.mv, each.ma) for each in found.moments] if date and is_one_day else found.moments
    )
    origin = Origin(LOG if found.log else TYPED, dates.typed(date) if date else own)
    return pack_story.note_a_checkup(
        catalogue, name, moments, origin, tested.as_result() if tested else {}, is_balanced
    )


def add_from_a_light(catalogue: Catalogue, name: str, send: Send, is_balanced: bool = False) -> int | None:
    """From now on, each sync of that light adds one too."""
    status, series = values(send("STATUS 1").text), len(packs.by_itself(catalogue, name).groups)
    if status.get("cells_mv", "").count("/") != series - 1 or "cells_mv" not in status:
        raise Refusal(f"That board is no solar light with a {series}S pack. Check its port.")
    with catalogue.all_or_nothing():
        give_a_light(catalogue, name, send)
        return pack_story.note_a_checkup(
            catalogue, name, [pack_story.moment_of(status)], Origin(BOARD), {}, is_balanced
        )


def give_a_light(catalogue: Catalogue, name: str, send: Send) -> None:
    """It no longer runs any other pack."""
    uid = agreed(send, "INFO", lambda reply: values(reply.text).get("uid"))["uid"]
    with catalogue.all_or_nothing():
        for each in (*pack_story.run_by(catalogue, uid), name):
            pack_story.note(catalogue, each, "light", uid * (each == name))


def _record(catalogue: Catalogue, every: list[Reading], series: int) -> _Record:
    found = _Record()
    for each in (each for each in every if each.kind == "checkup"):
        for moment in (Moment(**kept) for kept in each.value["moments"]):
            if len(moment.mv) == series:
                when = each.when(moment.date)
                day = datetime.fromisoformat(when[0]).timestamp() / 86_400
                volts, offset_v = [mv / 1000 for mv in moment.mv], harm.offset_mv(each.source) / 1000
                found.readings.append(
                    (when, diagnosis.Reading(day, volts, moment.ma / 1000, each.source, offset_v))
                )
        found.tests += [(each.when(), each.value["result"])] * bool(each.value["result"])
    if uid := pack_story.last(every, "light"):
        since = min(each.moment for each in every)[:10]  # it may have run another pack before
        own = (
            test for test in catalogue.pack_tests() if uid_of(test.board or "") == uid and test.date >= since
        )
        found.tests += [((test.date, ""), test.result) for test in own]
    found.readings = sorted(found.readings, key=lambda each: each[0])[-_MOST_READINGS:]
    found.tests.sort(key=lambda each: each[0])
    return found


def _changed(every: list[Reading], arrivals: list[list[When]]) -> list[When]:
    """When each group last got another cell, or the pack was balanced by hand."""
    balanced = max((each.when() for each in every if each.kind == "balanced"), default=EVER)
    return [max([balanced, *each]) for each in arrivals]


def _arrivals(every: list[Reading], series: int) -> list[list[When]]:
    """For each group, since when it has had each of the cells that it has now."""
    places = dict[int, tuple[int | None, When]]()
    for at, change in enumerate(pack_story.changes(every)):
        for each in change.left:
            places.pop(each.cell, None)
        for each in change.placed:
            group, (old, since) = each.value["group"], places.get(each.cell, (0, EVER))
            is_new = at and old not in (group, None)  # None: it had no group on record
            places[each.cell] = group, each.when() if is_new else since
    return [[since for its, since in places.values() if its == group] for group in range(1, series + 1)]


def findings(catalogue: Catalogue, pack: Pack) -> list[Finding]:
    """One for each group that is not like the others, the gravest first."""
    every, series = pack_story.readings(catalogue, pack.title), len(pack.groups)
    record, arrivals = _record(catalogue, every, series), _arrivals(every, series)
    changed, oldest = _changed(every, arrivals), [min(each, default=EVER) for each in arrivals]
    groups = [
        Group(
            builder.capacity_mah(cells),
            _mohm(cells),
            len(cells),
            *(sum(when < moment for when, _ in record.readings) for moment in since),
        )
        for cells, *since in zip(pack.groups, changed, oldest, strict=True)
    ]
    found = {
        each.group: each
        for each in diagnosis.findings([r for _, r in record.readings], groups, pack.chemistry)
    }
    for key, cause in (("cells_mah", diagnosis.SMALL), ("cells_mohm", diagnosis.JOINT)):
        for when, result in [
            each for each in record.tests if key in each[1] and "ir_is_rough" not in each[1]
        ][-1:]:
            expected = [group.mah if cause == diagnosis.SMALL else group.mohm for group in groups]
            for each in diagnosis.from_a_test(group_words.each_groups(result, key), expected, cause):
                other = found.get(each.group)
                if when >= changed[each.group - 1] and (
                    not other or other.cause in (diagnosis.IMBALANCE, diagnosis.LOW)
                ):
                    found[each.group] = each
    return sorted(found.values(), key=lambda each: (not each.is_past_a_limit, each.group))


def _mohm(cells: list[Cell]) -> float:
    usual = median([cell.dc_mohm for cell in cells if cell.dc_mohm] or [USUAL_MOHM])
    return 1 / sum(1 / (cell.dc_mohm or usual) for cell in cells)


def report(catalogue: Catalogue, name: str) -> dict[str, Any]:
    return report_on(catalogue, packs.by_itself(catalogue, name))


def report_on(catalogue: Catalogue, pack: Pack) -> dict[str, Any]:
    every = pack_story.readings(catalogue, pack.title)
    readings = _record(catalogue, every, len(pack.groups)).readings
    found, since = findings(catalogue, pack), max(_changed(every, _arrivals(every, len(pack.groups))))
    return {
        "name": pack.title,
        "suspect_groups": [each.group for each in found if each.is_suspect],
        "findings": [suspects.described(each, pack) for each in found],
        "not_yet_known": suspects.not_yet_known([each for when, each in readings if when >= since], pack),
        "checkups": [
            {
                "date": when[0],
                "volts": list(each.volts),
                "amps": each.amps,
                "by": _SHOWN_BY.get(each.instrument, ""),
            }
            for when, each in readings
        ],
    }


class _Event(NamedTuple):
    when: When
    what: str
    checkup: int | None = None  # the number by which it can be taken back


def history(catalogue: Catalogue, name: str) -> list[dict[str, Any]]:
    """In the order of time."""
    every = pack_story.readings(catalogue, name)
    changes = pack_story.changes(every)
    events = [
        _Event(each.first.when(), _change_in_words(catalogue, each, changes[:at]))
        for at, each in enumerate(changes)
    ]
    for each in every:
        if each.kind == "checkup":
            events.append(_Event(each.when(), _checkup_in_words(each), each.id))
        elif each.kind in ("balanced", "light") and each.value != "":
            what = f"Run by the light {each.value}." if each.value else "Balanced by hand."
            events.append(_Event(each.when(), what))
    layouts = [each for each in every if each.kind == "layout"]
    events += [
        _Event(new.when(), f"Laid out {new.value['width']} across, where it was {old.value['width']}.")
        for old, new in pairwise(layouts)
        if old.value["width"] != new.value["width"]
    ]
    for when, result in _record(catalogue, every, 0).tests:
        held = f"It gave {result['mah']} mAh. " if "mah" in result and "groups" in result else ""
        said = {key: value for key, value in result.items() if not key.endswith("withheld")}
        if words := held + " ".join(group_words.sentences(said)):
            events.append(_Event(when, f"Tested. {words}"))
    return [
        {"date": when[0], "what": what} | ({"checkup": checkup} if checkup else {})
        for when, what, checkup in sorted(events, key=lambda each: each.when)
    ]


def _checkup_in_words(checkup: Reading) -> str:
    """With the ends of all its readings, so that the one that showed a danger can be found."""
    moments = [Moment(**kept) for kept in checkup.value["moments"]]
    lowest, highest = range_v(moments)
    count = f"{len(moments)} readings " * (len(moments) > 1)
    return f"Check-up, {_SHOWN_BY.get(checkup.source)}: {count}from {lowest:.3f} to {highest:.3f} V."


def _change_in_words(
    catalogue: Catalogue, change: pack_story.Change, earlier: list[pack_story.Change]
) -> str:
    def named(readings: list[Reading]) -> str:
        cells = [catalogue.numbered(each.cell) for each in readings[:11]]
        return texts.listed([cell.id if cell else "a cell that has been removed" for cell in cells])

    if not earlier:
        return f"Reserved, with {texts.counted(len(change.placed), 'cell')}."
    places = {each.cell: each.value for one in earlier for each in one.placed}
    gone = {each.cell for each in earlier[-1].left}
    new = [each for each in change.placed if each.cell not in places or each.cell in gone]
    if change.left:
        return (
            f"Replaced {named(change.left)} with {named(new)}." if new else f"Took out {named(change.left)}."
        )
    if new:
        return f"Added {texts.counted(len(new), 'cell')}: {named(new)}."
    moved = [each for each in change.placed if each.value != places[each.cell]]
    return f"Gave new places to {named(moved)}."
