"""A list with no titles, as people type one: an id and some numbers, with anything between them."""

import re
from collections import Counter
from itertools import pairwise
from pathlib import Path
from statistics import median

from cellbench.errors import Cure, Refusal, Words, joined
from cellbench.files import dates, quantities
from cellbench.files.form import columns_if
from cellbench.files.lists import notes
from cellbench.files.lists.columns import USUAL_MAH, Column
from cellbench.files.quantities import CAPACITY, RESISTANCE, VOLTAGE
from cellbench.files.tables import Row, words
from cellbench.files.taken import LIKELY, SURE

_BETWEEN = re.compile(r"\s*(?:[\t;|=]|:(?!\d\d(?!\w))|->|→|,\s)\s*|\s+[-–/]\s+|\s+")
_NUMBER = re.compile(r"\d+([.,]\d+)?")
_WORD_BEFORE_AN_ID = re.compile(r"cell|no\.?|nr\.?|#|zelle|akku|celula|cellule|celda|battery", re.IGNORECASE)
_UNITS = {"capacity": CAPACITY, "voltage": VOLTAGE, "resistance": RESISTANCE}
_USUAL_MOHM = (5, 500)
_SURELY_AN_ID_UNDER = 300  # as the first of two numbers on a line
_LEAST_IN_A_ROW = 3  # of ids that count up, for that to be no chance
_MOST_VOLTS = 4.4
_ID_AND_MAH = Cure("An id and its mAh", {"columns": "id,capacity"})


def values_in(line: str) -> list[str]:
    """Each number keeps its unit, and each run of words stays whole."""
    parts = [part for part in _BETWEEN.split(line.strip(" ,;")) if part]
    may_have_decimals = any("," not in part and re.search(r"\d", part) for part in parts)
    may_have_decimals |= bool(parts[1:]) and all(re.fullmatch(r"\d,\d\d?\D*", part) for part in parts)
    is_decimal = [
        may_have_decimals and re.fullmatch(r"\d{1,3},\d{1,2}\D*|\d,\d{3}\D*", part) for part in parts
    ]
    parts = [
        each
        for part, is_one in zip(parts, is_decimal, strict=True)
        for each in ([part] if is_one else part.split(","))
        if each
    ]
    if len(parts) == 1 and (pair := re.fullmatch(r"(\w*\d)[-/](\d{3,4}\D*)", parts[0])):
        parts = list(pair.groups())
    found: list[str] = []
    for part in parts:
        last = found[-1] if found else ""
        is_its_unit = (
            _NUMBER.fullmatch(last) and not re.search(r"\d", part) and _role_of_the_unit(f"{last} {part}")
        )
        is_its_number = _WORD_BEFORE_AN_ID.fullmatch(last) and _NUMBER.fullmatch(part.strip("#"))
        is_more_words = found[1:] and _kind(last) == _kind(part) == "text" and not re.search(r"\d", part)
        if is_its_unit or is_more_words:
            found[-1] += " " + part
        elif is_its_number:
            found[-1] = part.strip("#")
        else:
            found.append(part if found else re.sub(r"^#|(?<=\d)[.)]$", "", part))
    return found


def _role_of_the_unit(text: str) -> str:
    try:
        unit = quantities.split(text)[1]
    except ValueError:
        return ""
    return next((role for role, each in _UNITS.items() if len(words(unit)) == 1 and each.unit_in(unit)), "")


def _kind(text: str) -> str:
    if _NUMBER.fullmatch(text):
        return "whole" if text.isdigit() or float(text.replace(",", ".")) > _MOST_VOLTS else "small"
    return _role_of_the_unit(text) or ("tested" if dates.read(text) else "text")


def _counts_up(texts: list[str]) -> bool:
    return (
        len(texts) >= _LEAST_IN_A_ROW
        and all(map(str.isdecimal, texts))
        and all(0 < int(b) - int(a) <= 3 for a, b in pairwise(texts))
    )


def first_cell(lines: list[str]) -> int | None:
    """The first line with an id and a number. "Tested 2024" is a title, where the other ids have digits."""
    rows = [
        (at, row)
        for at, row in enumerate(map(values_in, lines))
        if any(_kind(text) != "text" for text in row[1:])
    ]
    numbered = [at for at, row in rows if re.search(r"\d", row[0])]
    if len(rows) * 2 < len(lines):
        return None
    return numbered[0] if len(numbered) * 2 > len(rows) else rows[0][0] if rows else None


def cut_up(lines: list[tuple[int, str]]) -> list[Row]:
    return [(number, cell) for number, line in lines for cell in _cells_in(values_in(line))]


def rows_of(path: Path, lines: list[tuple[int, str]]) -> list[Row]:
    """A row for each cell, with its id first. None, if these are capacities alone."""
    rows = cut_up(lines)
    full = [row for _, row in rows if row[1:]]
    if len(full) * 2 <= len(rows):
        return []
    firsts = [row[0] for row in full]
    if any(_kind(first) not in ("whole", "text") for first in firsts):
        return []
    if not all(map(str.isdecimal, firsts)) or _counts_up(firsts):
        return rows
    if all(
        len(row) == 2 and len(row[0]) <= 2 and re.fullmatch(r"\d{1,4}( ?m?Ah)?", row[1], re.IGNORECASE)
        for row in full
    ):
        is_joined = [bool(re.fullmatch(r"\d\d?,\d+\D*|\d \d{3}\D*", line.strip())) for _, line in lines]
        if any(is_joined) and (
            len(set(firsts)) < len(firsts) or any(row[1][0] == "0" or len(row[1]) < 3 for row in full)
        ):
            return []  # "2 200" and "2 150", or "2,2" and "2,15"
        if all(is_joined):
            raise Refusal(
                f"{path}: {lines[0][1].strip()[:20]!r} could be one number, or an id and its mAh. "
                + Words(
                    "Give --columns capacity, or --columns id,capacity.",
                    "Say which.",
                    Cure("One number", {"columns": "capacity"}),
                    _ID_AND_MAH,
                )
            )
    is_of_capacities = all(USUAL_MAH[0] <= int(first) <= USUAL_MAH[1] for first in firsts) and all(
        len({_kind(text) for text in row} - {"capacity"}) == 1 for row in full
    )
    if is_of_capacities and len(lines) == 1:
        return []
    if len(rows) == 1 and not rows[0][1][2:] and _SURELY_AN_ID_UNDER <= int(firsts[0]) < USUAL_MAH[0]:
        raise Refusal(
            f"{path}: {firsts[0]} could be an id or a capacity. "
            + Words("Give --columns id,capacity", "Say that it is an id", _ID_AND_MAH)
            + ", or put each on its own line."
        )
    return rows


def _cells_in(values: list[str]) -> list[list[str]]:
    """One line may hold many cells, each written alike."""
    kinds = list(map(_kind, values))
    for width in range(2, min(5, len(values) // 2) + 1):
        cells = [values[at : at + width] for at in range(0, len(values), width)]
        ids = [cell[0] for cell in cells]
        are_ids = (
            kinds[0] == "text"
            or _counts_up(ids)
            or all(each.isdecimal() and int(each) < _SURELY_AN_ID_UNDER for each in ids)
        )
        is_alike = kinds == kinds[:width] * len(cells) and len(set(ids)) == len(ids)
        if (
            is_alike
            and are_ids
            and all(re.search(r"\d", each) for each in ids)
            and not all(map(_is_small_beside, cells))
        ):
            return cells
    return [values] * bool(values)


def _is_small_beside(cell: list[str]) -> bool:
    return all(text.isdecimal() and int(text) < USUAL_MAH[0] for text in cell[1:])


def laid_out(path: Path, rows: list[Row]) -> tuple[list[Column], list[Row]]:
    """The rows with each kind of value in one column, and what each column is."""
    keys: dict[tuple[str, int], None] = {}
    keyed = []
    heading, are_numbered = "", sum(bool(re.search(r"\d", row[0])) for _, row in rows) * 2 > len(rows)
    for number, row in rows:
        if are_numbered and not re.search(
            r"\d", "".join(row)
        ):  # words alone stand over the cells that follow
            heading = " ".join(row) * any(notes.meaning(" ".join(row)))
            continue
        row = row + [f"listed under {heading}"] * bool(heading)
        seen, values = Counter[str](), {}
        for text in row[1:]:
            seen[kind := _kind(text)] += 1
            values[kind, seen[kind]] = text
        keys |= dict.fromkeys(values)
        keyed.append((number, row[0], values))
    texts = {key: [values[key] for _, _, values in keyed if key in values] for key in keys}
    roles = _roles(path, texts, len(keyed))
    found = [Column(0, "id", "", SURE, "it comes first")]
    found += [Column(at, roles[key][0], "", *roles[key][1:]) for at, key in enumerate(keys, 1)]
    return found, [
        (number, [first, *(values.get(key, "") for key in keys)]) for number, first, values in keyed
    ]


def _roles(
    path: Path, texts: dict[tuple[str, int], list[str]], count: int
) -> dict[tuple[str, int], tuple[str, str, str]]:
    """Each one's role, its sureness, and why."""
    usual = {
        key: median(float(each.replace(",", ".")) for each in texts[key])
        for key in texts
        if key[0] in ("whole", "small")
    }
    wholes = [key for key in usual if key[0] == "whole"]
    found = {key: ("note", LIKELY, "it is none of the others") for key in texts}
    found |= {key: (key[0], SURE, "by its unit") for key in texts if key[0] in _UNITS and key[1] == 1}
    found |= {key: ("tested", LIKELY, "it is a date") for key in texts if key == ("tested", 1)}
    has_units = ("capacity", 1) in texts
    # Some lines may have the unit and others not.
    is_left_off = (
        has_units
        and len(texts["capacity", 1]) < count
        and wholes[:1]
        and len(texts["capacity", 1]) + len(texts[wholes[0]]) <= count
    )
    if not has_units or is_left_off:
        fitting = [key for key in wholes if USUAL_MAH[0] <= usual[key] <= USUAL_MAH[1]] or wholes
        if len(fitting) != 1 and not (not fitting and texts.keys() & {("voltage", 1), ("resistance", 1)}):
            ways = (
                columns_if(
                    ",".join(["id", *("capacity" if key == chosen else "-" for key in texts)]),
                    f"if it is {texts[chosen][0][:20]}",
                    texts[chosen][0][:20],
                )
                for chosen in (fitting or list(usual or texts))[:3]
            )
            cause = f"{path} has no header that names the capacity, and its values do not show it. "
            raise Refusal(cause + Words("Give ", "Choose ") + joined(" or ", ways) + ".")
        found |= {key: ("capacity", LIKELY, "only this could be a cell's mAh") for key in fitting}
    for role, why, keys in (
        (
            "resistance",
            "it is of the size of a cell's mOhm",
            [
                key
                for key in wholes
                if _USUAL_MOHM[0] <= usual[key] < _USUAL_MOHM[1] and len(set(texts[key])) > (count > 2)
            ],
        ),
        (
            "voltage",
            "it is of the size of a cell's volts",
            [key for key in usual if key[0] == "small" and usual[key] > 2],
        ),
    ):
        free = [key for key in keys if found[key][0] == "note"]
        if len(free) == 1 and (role, 1) not in texts:
            found[free[0]] = role, LIKELY, why
    names = texts.get(("text", 1), [])
    if len(names) == count > len(set(names)) and all(re.fullmatch(r"[A-Z]\w*", name) for name in names):
        found["text", 1] = "lot", LIKELY, "it is a name that several cells share"
    return found
