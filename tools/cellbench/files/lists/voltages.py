"""A list's voltages that have a date, or a place in a leak check."""

import re
from dataclasses import dataclass, replace
from datetime import date

from cellbench.files import dates
from cellbench.files.cell import Cell, as_a_hold
from cellbench.files.tables import words
from firmware.bench import verdict
from firmware.tables.lithium import LEAK_SHOWS_DAYS
from firmware.tables.settings import BENCH, rows

FULL_MV = 4100  # a dated voltage from here up is of a cell that has just been charged
LEAK_MV: int = next(row[2] for row in rows(BENCH, {}) if row[0] == "leak_mv")
_A_VOLTAGE = r"\b(volt\w*|tens\w*|ocv|m?v|u|\w*spannung)\b"
_CHARGED = r"\b(full\w*|charged|after charg\w*|(day|d|j) ?0|voll|geladen|carregad\w|cargad\w|pleine?)\b"
_LATER = r"\b(later|retest\w*|recheck\w*|after (rest\w*|storage|wait\w*)|rested|spater|depois|despues)\b"
_DAYS_IN = {
    r"d|j|days?|tagen?|tage?|jours?|dias?": 1,
    r"w|wks?|weeks?|wochen?|semaines?|semanas?": 7,
    r"mo|months?|monate?n?|mois|mes|meses": 30,
}
_COUNTS = {"a": 1, "one": 1, "two": 2, "three": 3, "four": 4}


@dataclass(frozen=True)
class Voltage:
    kind: str  # "charged" or "later"; or "voltage", if only its date says what it is
    mv: int
    date: str = ""
    days: int | None = None  # since the charge, if it has no date
    is_estimated: bool = False  # its date


def role_of(title: str) -> str:
    """Or "", if it is no such title."""
    plain = " ".join(words(title))
    if not re.search(_A_VOLTAGE, plain) or re.search(
        r"\b(date|datum|drop|loss|diff\w*|delta|cut ?off)\b", plain
    ):
        return ""
    return (
        "later"
        if days_in(title) or re.search(_LATER, plain)
        else "charged"
        if re.search(_CHARGED, plain)
        else ""
    )


def days_in(title: str) -> int | None:
    plain = " ".join(words(title))
    for unit, days in _DAYS_IN.items():
        if match := re.search(
            rf"\b(?:v ?)?(\d{{1,3}}) ?(?:{unit})\b|\b({'|'.join(_COUNTS)}) (?:{unit})\b"
            rf"|\b(?:{unit}) ?(\d{{1,3}})\b",
            plain,
        ):
            count = next(filter(None, match.groups()))
            return (_COUNTS.get(count) or int(count)) * days
    return None


def date_in(title: str) -> str:
    """As it is written."""
    return next((match[0] for match in dates.WRITTEN.finditer(title) if dates.read(match[0])), "")


def with_their_times(found: list[Voltage], times: dict[str, str]) -> list[Voltage]:
    """`times` are those that stand in other columns of their row, by role."""
    days = int(match[1]) if (match := re.fullmatch(r"(\d{1,3})\D*", times.get("days", ""))) else None
    return [
        replace(
            each,
            date=each.date or times.get(f"{each.kind}_on", ""),
            days=each.days or (days if each.kind == "later" else None),
        )
        for each in found
    ]


def with_dates_read(found: list[Voltage], day_first: bool | None) -> list[Voltage]:
    """A date that could be another, or has not come, is as good as none: it could let a leaking cell pass."""
    read = []
    for each in found:
        day = dates.read(each.date, day_first is not False)[:10]
        is_unsure = dates.is_ahead(day) or day_first is None and dates.is_ambiguous(each.date)
        read.append(replace(each, date="", is_estimated=True) if is_unsure else replace(each, date=day))
    return read


def placed_in_time(found: list[Voltage], tested: str) -> list[Voltage]:
    """In order, each with a date. Where the days are not known, a later voltage says nothing of a leak."""
    today = date.today().isoformat()
    charged = next((each for each in found if each.kind == "charged"), None)
    longest = max((each.days or 0 for each in found), default=0)
    start = charged and (charged.date or tested[:10])
    if not start or dates.is_ahead(dates.days_after(start, longest)):
        start = dates.days_after(today, -longest)
    is_estimated = not charged or start not in (charged.date, tested[:10])
    placed = []
    for each in found:
        if each.date:
            placed.append(each)
        elif each.kind == "charged" and (
            longest or not found[1:] or not is_estimated and all(one.date for one in found if one is not each)
        ):
            placed.append(replace(each, date=start, is_estimated=is_estimated))
        elif each.kind == "later" and each.days and charged:
            placed.append(replace(each, date=dates.days_after(start, each.days), is_estimated=is_estimated))
        else:
            placed.append(replace(each, kind="voltage"))
    return sorted(placed, key=lambda each: each.date or today)


def hold_if_fallen(cell: Cell, found: list[Voltage]) -> None:
    """With no days to go by, a fall is a question and no verdict."""
    if (
        found[1:]
        and not all(each.date for each in found)
        and (lost_mv := found[0].mv - found[-1].mv) > LEAK_MV
    ):
        cell.doubt = cell.doubt or as_a_hold(f"fell by {lost_mv} mV, in a time that the list does not give")


def judge(cell: Cell, found: list[Voltage]) -> None:
    """For a list that is used with no catalogue, whose rules would otherwise do this."""
    dated = [each for each in found if each.date]
    first = next((each for each in dated if each.kind == "charged" or each.mv >= FULL_MV), None)
    if first and dated[-1] is not first:
        days = dates.days_between(first.date, dated[-1].date)
        leaks = verdict.leaks(first.mv - dated[-1].mv, days, {"leak_mv": LEAK_MV})
        cell.flags |= {"leaking"} if leaks and cell.chemistry != "lfp" else set()
        cell.leak_checked = leaks is not None and not leaks and days >= LEAK_SHOWS_DAYS
