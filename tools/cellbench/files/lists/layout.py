"""Settles what each of a list's columns holds: by the user's word, by its title, and by its values."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median

from cellbench.errors import Refusal, Words, fill_in, joined
from cellbench.files import dates, quantities, tables
from cellbench.files.form import COLUMNS, columns_if
from cellbench.files.lists import columns, typed, voltages
from cellbench.files.lists.columns import ASIDE, QUANTITIES, REPEATABLE, ROLES, USUAL_MAH, Column
from cellbench.files.tables import Document, Row, words
from cellbench.files.taken import BY_THE_USER, DOUBTFUL, GIVEN, LIKELY, SURE

HOW = (
    Words(
        "Name the columns in order, such as --columns id,-,capacity; or only some, as in --columns "
        "capacity=Result.",
        "Name the columns in order, such as id,-,capacity; or only some, as in capacity=Result.",
        fill_in("columns"),
    )
    + f" The names are {', '.join(ROLES)}; - skips one."
)
_ROWS_TASTED = 200
_MEASURED = re.compile(
    r"^(re ?)?(measured|actual|real|test(ed)?( ?\d)?|result|gemessen|ist|mesuree?|medid[ao])$"
)
_AS_FOUND = re.compile(r"\b(found|initial\w*|start|arriv\w*|receiv\w*|before|origin\w*)\b")


@dataclass
class Layout:
    columns: list[Column]  # all of them; one that is not used has no role
    rows: list[Row]
    titles: list[str]
    line: int = 0  # of its header
    notices: list[str] = field(default_factory=list)

    @property
    def used(self) -> list[Column]:
        return [column for column in self.columns if column.role]

    def texts(self, column: Column) -> list[str]:
        return [text for _, row in self.rows[:_ROWS_TASTED] for text in row[column.index :][:1] if text]

    def give(self, column: Column, role: str, sureness: str, why: str) -> None:
        self.columns[self.columns.index(column)] = replace(column, role=role, sureness=sureness, why=why)
        if role == ASIDE:
            self.notices.append(f"kept the column {column.title!r} as a note, since {why}")
        elif sureness == LIKELY:
            self.notices.append(f"took {column.title or 'the first column'!r} for the {role}, since {why}")

    def of(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]


def is_a_value(text: str) -> bool:
    try:
        return bool(quantities.split(text))
    except ValueError:
        return False


def of(document: Document, rows: list[Row], names: str | None) -> Layout:
    path, in_order = document.path, names if names and "=" not in names else None
    layout = (
        _under_its_header(rows)
        or _as_typed(document, rows, in_order)
        or _with_no_header(path, rows, in_order)
    )
    if in_order:
        _name_in_order(layout, in_order)
    elif layout.titles:
        _by_titles(layout)
    if names and not in_order:
        _name_some(layout, names)
    if layout.titles and not in_order:
        _by_values(path, layout)
    if ignored := [
        repr(column.title)
        for column in layout.columns
        if column.title and not column.role and column.sureness != GIVEN
    ]:
        layout.notices.append("ignored the columns " + ", ".join(ignored))
    return layout


def _first_with_a_value(rows: list[Row]) -> int:
    return next((at for at, (_, row) in enumerate(rows) if any(map(is_a_value, row))), len(rows))


def _under_its_header(rows: list[Row]) -> Layout | None:
    scores = [columns.score(row) for _, row in rows[: tables.HEADER_WITHIN_ROWS]]
    first_value = _first_with_a_value(rows)
    if any(scores):
        at = max(
            range(len(scores)),
            key=lambda index: (scores[index], index <= first_value, -abs(first_value - index)),
        )
    else:  # its cells may be untested, or its capacity under a title that we do not know
        heads = enumerate(rows[: min(first_value, tables.HEADER_WITHIN_ROWS)])
        at = next((at for at, (_, row) in heads if columns.names_its_cells(row) and rows[at + 1 :]), -1)
        if at < 0:
            return None
    (line, titles), rows = rows[at], rows[at + 1 :]
    if rows and all(
        not words(cell) or any(q.unit_in(cell) for q in QUANTITIES.values()) and not re.search(r"\d", cell)
        for cell in rows[0][1]
    ):
        units, rows = rows[0][1] + [""] * len(titles), rows[1:]
        titles = [f"{title} {unit}".strip() for title, unit in zip(titles, units, strict=False)]
    return Layout([], _one_column(rows) if len(titles) == 1 else rows, titles, line)


def _as_typed(document: Document, rows: list[Row], in_order: str | None) -> Layout | None:
    """None if its lines are no ids with their values."""
    lines = dict(enumerate(document.lines(), 1))
    texts = list({number: lines.get(number) or "\t".join(row) for number, row in rows}.items())
    at = typed.first_cell([text for _, text in texts[: tables.HEADER_WITHIN_ROWS]])
    above = [row for row in rows if at is not None and row[0] < texts[at][0]]
    if at is None or above and len(above[-1][1]) > 1 or document.sheets and not texts[1:]:
        return None
    if in_order:  # columns that have a separator stay as they are, with their empty places
        is_cut_up = texts[1:] and all(row[1:] for _, row in rows[len(above) :])
        cells = [] if is_cut_up or "," not in in_order else typed.cut_up(texts[at:])
        return Layout([], cells, [], notices=_about_titles(above)) if cells else None
    if not (cells := typed.rows_of(document.path, texts[at:])):
        return None
    found, cells = typed.laid_out(document.path, cells)
    read_as = "it has no titles, and was read as: " + ", ".join(column.role for column in found)
    return Layout(found, cells, [], notices=[*_about_titles(above), read_as])


def _about_titles(rows: list[Row]) -> list[str]:
    return [f"line {number}: took {' '.join(row)[:40]!r} for a title" for number, row in rows]


def _with_no_header(path: Path, rows: list[Row], in_order: str | None) -> Layout:
    first_value = _first_with_a_value(rows)
    skipped, rows = rows[:first_value], rows[first_value:]
    if skipped and not in_order and columns.is_a_header(skipped[-1][1]):
        if len(skipped[-1][1]) > 1:
            return Layout([], rows, skipped[-1][1], skipped[-1][0])
        raise Refusal(f"{path}, line {skipped[-1][0]}: no column is a capacity. " + HOW)
    if in_order:
        return Layout([], rows if "," in in_order else _one_column(rows), [], notices=_about_titles(skipped))
    if not rows:
        raise Refusal(f"{path} has no cell with a capacity. Give each cell a row, with its mAh.")
    single = _one_column(rows)
    if any(any(row[1:]) for _, row in single):
        raise Refusal(f"{path} has no header that names the capacity. " + HOW)
    return Layout(
        [Column(0, "capacity", "", LIKELY, "it is the only column")],
        single,
        [],
        notices=_about_titles(skipped),
    )


def _one_column(rows: list[Row]) -> list[Row]:
    """There a comma, or a space before a unit, is part of the value."""
    joined = ((number, row, ("," if row[-1][:1].isdigit() else " ").join(row)) for number, row in rows)
    return [
        (
            number,
            [text]
            if len(row) == 2 and re.fullmatch(r"\d{1,2},\d+ ?[a-zA-Z]*|[\d.,]+ [a-zA-Z]+", text)
            else row,
        )
        for number, row, text in joined
    ]


def _role_named(name: str) -> str:
    if (role := name.strip().lower()) not in (*ROLES, "-"):
        raise Refusal(COLUMNS + " has an unknown name. " + HOW)
    return role.strip("-")


def _name_in_order(layout: Layout, names: str) -> None:
    roles = [_role_named(name) for name in names.split(",")]
    if "capacity" not in roles and (
        "id" not in roles or len(set(roles) - {""}) < 2 and layout.rows and layout.rows[0][1][1:]
    ):
        raise Refusal(COLUMNS + " lacks capacity, or an id with something that is known of it. " + HOW)
    # Where every row is as wide, those that are not named are just not wanted.
    widths = {len(row) for _, row in layout.rows}
    width = max(
        len(layout.titles),
        len(roles),
        *(widths if len(widths) == 1 and not layout.titles and roles[1:] else ()),
    )
    titles, roles = layout.titles + [""] * width, roles + [""] * width
    layout.columns = [Column(at, roles[at], titles[at], GIVEN, BY_THE_USER) for at in range(width)]


def _name_some(layout: Layout, names: str) -> None:
    for item in names.split(","):
        name, _, title = (part.strip() for part in item.partition("="))
        role = _role_named(name)
        titled = [each for each in layout.columns if each.title.lower() == title.lower() and title]
        numbered = [each for each in layout.columns if str(each.index + 1) == title]
        if not titled + numbered:
            shown = ", ".join(repr(each[:30]) for each in layout.titles[:30])
            raise Refusal(
                COLUMNS + f": the file has no column for {item.strip()!r}. Its titles are "
                f"{shown or 'missing'}."
            )
        for other in layout.of(role) if role and role not in REPEATABLE else ():
            layout.give(other, "", GIVEN, BY_THE_USER)
        layout.give(layout.columns[(titled + numbered)[0].index], role, GIVEN, BY_THE_USER)


def _by_titles(layout: Layout) -> None:
    found = [
        Column(at, voltages.role_of(title) or columns.role_of(title), title)
        for at, title in enumerate(layout.titles)
    ]
    layout.columns, about_resistance = columns.one_resistance(columns.without_the_lesser(found))
    layout.notices += [about_resistance] * bool(about_resistance)


def _numbers(texts: list[str]) -> list[float]:
    """None, unless most of them are."""
    plain = [quantities.to_float(text) for text in texts if re.fullmatch(r"\d{1,9}([.,]\d+)?", text)]
    return plain if len(plain) * 2 > len(texts) else []


def _by_values(path: Path, layout: Layout) -> None:
    for column in [column for column in layout.columns if column.sureness != GIVEN]:
        _look_at(layout, column)
    first = layout.columns[0]
    if not layout.of("id") and not first.role and layout.columns[1:] and first.sureness != GIVEN:
        firsts = [row[0] for _, row in layout.rows if row[0]]
        if firsts and len(set(firsts)) == len(firsts):
            layout.columns[0] = replace(
                first, role="id", sureness=LIKELY, why="it comes first, and no two are alike"
            )
            layout.notices.append("took the first column for the ids")
    if not layout.of("capacity"):
        _find_the_capacity(path, layout)
    found = layout.of("voltage")
    if layout.of("later") and not layout.of("charged") and len(found) == 1 and found[0].sureness != GIVEN:
        volts = _numbers(layout.texts(found[0]))
        if volts and median(volts) * (1000 if median(volts) < 6 else 1) >= voltages.FULL_MV:
            layout.give(found[0], "charged", LIKELY, "its cells are full, and a later voltage follows")
    _find_a_leak_checks_columns(layout)
    _look_for_another_capacity(path, layout)
    try:
        columns.blocks(layout.used)
    except columns.Rivals:
        _settle_the_rivals(layout)


def _look_at(layout: Layout, column: Column) -> None:
    """Its values may speak against its title, or say more."""
    texts = layout.texts(column)
    numbers = _numbers(texts)
    are_volts = numbers and (2 < median(numbers) < 4.4 or column.role == "voltage")
    if column.role in QUANTITIES and column.role != "capacity" and _are_dates(texts):
        layout.give(column, ASIDE, DOUBTFUL, "it holds dates")
    elif column.role in ("", "voltage", "tested") and are_volts and voltages.date_in(column.title):
        layout.give(column, "dated", column.sureness, "its title is a date, and it holds voltages")
    elif column.role in ("", ASIDE) and are_volts and voltages.days_in(column.title):
        layout.give(column, "later", column.sureness, "its title is a time, and it holds voltages")
    elif column.role == "pack":  # only cellbench's own lists reserve cells
        role, why = (
            (ASIDE, "the list has a lot too")
            if layout.of("lot")
            else ("lot", "it may be the battery that they came from")
        )
        if texts:
            layout.give(column, role, DOUBTFUL if role == ASIDE else LIKELY, why)


def _find_the_capacity(path: Path, layout: Layout) -> None:
    fitting = _like_capacities(layout, "", "tested")
    has_other_figures = any(
        _numbers(layout.texts(each)) for each in layout.columns if not each.role and each.sureness != GIVEN
    )
    if len(fitting) == 1:
        layout.give(fitting[0], "capacity", LIKELY, "only it could be a cell's mAh")
    elif (
        fitting
        or all(each.sureness == LIKELY for each in layout.of("id"))
        or has_other_figures
        and not layout.of(*QUANTITIES)
    ):
        example = (
            " Try "
            + columns_if(f"capacity={fitting[0].index + 1}", "", f"column {fitting[0].index + 1}")
            + "."
            if fitting
            else ""
        )
        raise Refusal(f"{path}, line {layout.line}: no column is a capacity." + example + " " + HOW)


def _find_a_leak_checks_columns(layout: Layout) -> None:
    """Those that only show what they are beside a voltage after a charge."""
    if not (charged := layout.of("charged")):
        return
    after = [
        each
        for each in layout.of("voltage")
        if each.index > charged[0].index
        and each.sureness != GIVEN
        and not _AS_FOUND.search(" ".join(words(each.title)))
    ]
    if len(after) == 1 and not layout.of("later"):
        layout.give(after[0], "later", LIKELY, "it follows the voltage after the charge")
    if len(layout.of("later")) != 1 or voltages.days_in(layout.of("later")[0].title):
        return
    free = [each for each in layout.columns if each.role in ("", "tested", ASIDE) and each.sureness != GIVEN]
    dated = [each for each in free if _are_dates(layout.texts(each))]
    for column, role in zip(dated, ("charged_on", "later_on"), strict=True) if len(dated) == 2 else ():
        layout.give(column, role, LIKELY, "two dates stand beside two voltages")
    for column in [
        each for each in free if re.fullmatch(r"days|tage|jours|dias", " ".join(words(each.title)))
    ][:1]:
        layout.give(column, "days", LIKELY, "it stands beside two voltages")


def _are_dates(texts: list[str]) -> bool:
    return sum(bool(dates.read(text)) and not text.isdigit() for text in texts) * 2 > len(texts)


def _look_for_another_capacity(path: Path, layout: Layout) -> None:
    """Beside one that is titled "Measured", a column "Capacity" may be only the rating."""
    titled = layout.of("capacity")
    others = [
        each
        for each in _like_capacities(layout, "", "tested")
        if _MEASURED.search(" ".join(words(each.title)))
    ]
    if len(titled) != 1 or titled[0].sureness != SURE or not others:
        return
    if others[1:] or layout.of("rated") or any(mah % 50 for mah in _numbers(layout.texts(titled[0])) or [1]):
        ways = (
            columns_if(f"capacity={each.index + 1}", f"for {each.title!r}", each.title)
            for each in titled + others
        )
        raise Refusal(
            f"{path}: more than one column could be the capacity. "
            + Words("Give ", "Choose ")
            + joined(" or ", ways)
            + "."
        )
    layout.give(titled[0], "rated", LIKELY, "its values are all round")
    layout.give(others[0], "capacity", LIKELY, "it holds mAh that were measured")


def _like_capacities(layout: Layout, *roles: str) -> list[Column]:
    return [
        column
        for column in layout.of(*roles)
        if column.sureness != GIVEN and not columns.is_another_measure(column.title)
        if (numbers := _numbers(layout.texts(column))) and USUAL_MAH[0] <= median(numbers) <= USUAL_MAH[1]
    ]


def _settle_the_rivals(layout: Layout) -> None:
    """Only a doubt about the capacity stops a list."""
    for role, count in Counter(column.role for column in layout.used).items():
        rivals = layout.of(role)
        if count == 1 or role in (*REPEATABLE, "capacity"):
            continue
        named = " or ".join(repr(column.title) for column in rivals)
        if role == "id":
            rivals.remove(max(rivals, key=lambda column: len(set(layout.texts(column)))))
        elif role not in QUANTITIES:
            del rivals[0]
        for column in rivals:
            layout.give(column, ASIDE, DOUBTFUL, f"the {role} could be {named}")
