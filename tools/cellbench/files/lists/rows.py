"""Makes cells of a list's rows, once it is settled what each column holds."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from cellbench import progress
from cellbench.errors import Refusal
from cellbench.files import dates
from cellbench.files.cell import DEAD_UNDER_MV, REVIVED_UNDER_MV, Cell, as_a_hold
from cellbench.files.lists import columns, layout, notes, own, shapes, voltages
from cellbench.files.lists.columns import ASIDE, QUANTITIES, TIMES, UNUSED, Column
from cellbench.files.lists.voltages import Voltage
from cellbench.files.tables import Row, words
from cellbench.files.taken import Taken
from cellbench.files.texts import checked_id, one_line, tidy

_MOST_NOTICES = 20
_FIELDS = {
    "capacity": "capacity_mah",
    "rated": "rated_mah",
    "voltage": "found_mv",
    "resistance": "resistance_mohm",
    "ac": "ac_mohm",
}
_ALL_CLEAR = re.compile(rf"{notes.NOES}|pas de|n|low|false|ok|pass|passed|none|good|fine|gut|bon|bien")
_YES = re.compile(r"|x+|y|yes|1|true|j|ja|o|oui|s|si|sim|fail|failed|high|very")  # a tick has no letters
_CHEMISTRIES = {
    "lfp": r"lfp|lifepo|^ifr|ironphos",
    "other": r"lto|titanate|nimh|nicd|sodium|naion|other",
    "li-ion": r"li(thium)?i?on|nmc|ncm|nca|lco|lmo|^(icr|inr|imr|ncr)|licoo",
}
_ROLES_SHOWN = {"mark": "flags", "dated": "voltage", ASIDE: "note"}
_UNITS_SHOWN = {
    "capacity": ("mAh", "Ah"),
    "rated": ("mAh", "Ah"),
    "resistance": ("mOhm", "Ohm"),
    "ac": ("mOhm", "Ohm"),
}


@dataclass
class CellList:
    cells: list[Cell] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    only_adds: bool = False  # it has no capacities, but resistances or voltages
    exported: set[str] = field(default_factory=set)  # the ids whose rows are as cellbench wrote them
    columns: list[Taken] = field(default_factory=list)
    voltages: dict[str, list[Voltage]] = field(default_factory=dict)  # by id, in the order of time
    flagged: dict[str, list[str]] = field(default_factory=dict)  # by id: each flag, and why

    def first_notices(self) -> list[str]:
        """As many as a person will read."""
        more = len(self.notices) - _MOST_NOTICES
        return self.notices[:_MOST_NOTICES] + [f"and {more} more such"] * (more > 0)


class Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.result = CellList()
        self._lines: dict[str, int] = {}
        self._visited: dict[str, Cell] = {}
        self._assumed: dict[str, tuple[int, int]] = {}

    def taken(self, column: Column) -> Taken:
        unit = column.unit or self._assumed.get(column.role, (0,))[0]
        name = _UNITS_SHOWN.get(column.role, ("mV", "V"))[unit > 1] if unit else ""
        why = column.why + ", and its unit by its size" * bool(unit and not column.unit)
        return Taken(
            column.index + 1,
            column.title,
            _ROLES_SHOWN.get(column.role, column.role),
            name,
            column.sureness,
            why,
        )

    def exported(self, header: list[str], rows: list[Row]) -> CellList:
        """A row that a person has added or written words into is read as any other list's."""
        plain = [
            Column(at, columns.role_of(title), title)
            for at, title in enumerate(header)
            if title in own.ALWAYS
        ]
        self.result.columns = [
            Taken(at, title, title, why="as cellbench writes it") for at, title in enumerate(header, 1)
        ]
        for number, row in progress.each(rows, f"Checking {self._path.name}"):
            if any(row[len(header) :]):
                raise Refusal(f"{self._path}, line {number}: more values than columns. Check its commas.")
            values = dict(zip(header, row + [""] * len(header), strict=False))
            try:
                cell = own.cell_of(values, f"{self._path}, line {number}: ") if values[own.MARK] else None
            except ValueError:
                cell = None
            if cell:
                self._claim(number, cell)
                self.result.cells.append(cell)
                self.result.exported.add(cell.id)
            else:
                self.take(
                    number, {column: values[column.title] for column in plain if values[column.title]}, plain
                )
        return self.with_dates()

    def with_dates(self) -> CellList:
        """The list, with each date that can be read in one form. Any other stays as it was written."""
        cells = self.result.cells
        written = [text for cell in cells for text in (cell.tested, cell.charged_on)]
        written += [each.date for found in self.result.voltages.values() for each in found]
        day_first = dates.comes_day_first(written)
        if day_first is None and (unsure := next(filter(dates.is_ambiguous, written), "")):
            self.result.notices.append(
                f"took the date {unsure} for {dates.read(unsure)[:10]}, with the day first"
                + ". No leak check goes by such a date: write it like 2026-03-14" * bool(self.result.voltages)
            )
        for cell in cells:
            is_sure = day_first is not None or not dates.is_ambiguous(cell.tested)
            cell.tested = dates.read(cell.tested, day_first is not False) or cell.tested
            cell.charged_on = dates.read(cell.charged_on, day_first is not False)[:10]
            if found := self.result.voltages.get(cell.id):
                found = voltages.with_dates_read(found, day_first)
                self.result.voltages[cell.id] = found = voltages.placed_in_time(
                    found, dates.read(cell.tested) * is_sure
                )
                voltages.hold_if_fallen(cell, found)
        return self.result

    def _claim(self, number: int, cell: Cell) -> None:
        if cell.id in self._lines:
            raise Refusal(
                f"{self._path}, line {number}: the id {cell.id!r} is on line "
                f"{self._lines[cell.id]} too. Give one of them another id."
            )
        self._lines[cell.id] = number

    def take(self, number: int, texts: dict[Column, str], block: list[Column]) -> None:
        unused = {column: text for column, text in texts.items() if column.role == UNUSED}
        if not (texts := {column: text for column, text in texts.items() if column not in unused}):
            return
        given = next((text for column, text in texts.items() if column.role == "id"), "")
        first = next(iter(texts.values()))
        has_ids = any(column.role == "id" for column in block)
        if shapes.is_a_total(first, len(texts)) or len(texts) == 1 and len(words(first)) > 3:
            self.result.notices.append(f"line {number}: passed over {first[:40]!r}")
            return
        if has_ids and not given:
            raise Refusal(f"{self._path}, line {number}: the id is empty. Fill it in, or delete the row.")
        cell = Cell(re.sub(r"^(\d+)[.,]0$", r"\1", _unguarded(given)) or str(len(self.result.cells) + 1))
        cell.id = checked_id(cell.id, f"{self._path}, line {number}: ")
        roles = {column.role for column in block}
        is_a_visit = {"voltage", "tested"} <= roles and not roles & {"capacity", "charged", "later", "dated"}
        # A cell may have a row for each day on which its voltage was read.
        known = self._visited.get(cell.id) if is_a_visit else None
        if not known:
            self._claim(number, cell)
            self.result.cells.append(cell)
        cell = known or cell
        for column, text in texts.items():
            if column.role not in TIMES:
                self._take_value(number, cell, column, text)
        for column, text in unused.items():
            self._look_through(cell, column, text)
        if times := {column.role: text for column, text in texts.items() if column.role in TIMES}:
            self.result.voltages[cell.id] = voltages.with_their_times(
                self.result.voltages.get(cell.id, []), times
            )
        if is_a_visit and cell.found_mv is not None and dates.read(cell.tested):
            self.result.voltages.setdefault(cell.id, []).append(
                Voltage("voltage", cell.found_mv, cell.tested)
            )
            self._visited[cell.id] = cell
        self._judge(cell)
        cell.found_mv = None if cell.id in self._visited else cell.found_mv

    def _take_value(self, number: int, cell: Cell, column: Column, text: str) -> None:
        try:
            if column.role in QUANTITIES:
                self._quantity(number, cell, column, text)
            elif column.role in ("note", "flags"):
                self._remark(cell, tidy(_unguarded(text)), is_kept=column.role == "note")
            elif column.role == ASIDE:
                self._remark(cell, tidy(f"{column.title.rstrip(': ')}: {text}"))
            elif column.role == "error":
                if not re.fullmatch(r"[0-9]{1,6}([.,]0+)?", text):
                    raise Refusal(
                        f"{self._path}, line {number}: the error {text[:30]!r} is no whole number of mAh. "
                        "Correct it."
                    )
                cell.error_mah = int(re.split("[.,]", text)[0])
            elif column.role == "mark":
                self._mark(cell, column, text)
            elif column.role in _DETAILS:
                setattr(cell, column.role, _DETAILS[column.role](text))
            elif column.role != "id":
                setattr(cell, column.role, one_line(_unguarded(text)))
                if column.role == "lot" and not column.title:  # it is only guessed to be no note
                    self._remark(cell, cell.lot, is_kept=False)
        except ValueError as why:
            what = f"line {number}: the {_ROLES_SHOWN.get(column.role, column.role)} {text[:30]!r} {why}"
            if column.role == "capacity":
                raise Refusal(f"{self._path}, {what}. Correct that value.") from None
            self._remark(cell, tidy(f"{column.title or column.role}: {text}"))
            self.result.notices.append(f"{what}; kept as a note")

    def _look_through(self, cell: Cell, column: Column, text: str) -> None:
        """What the column means is not known, so its words can only hold a cell."""
        titled = tidy(f"{column.title}: {text}".strip(": "))
        is_a_temperature = re.search(r"\btemp", " ".join(words(column.title))) and re.fullmatch(
            r"(4[5-9]|[56]\d)([.,]\d+)?", text
        )
        if (
            is_a_temperature
            and "f" not in words(column.title)
            or re.search(r"[^\W\d]", text)
            and any(notes.meaning(text))
            and any(notes.meaning(titled.replace(":", "", 1)))
        ):
            cell.doubt = cell.doubt or as_a_hold(repr(titled))
            _add_a_note(cell, titled)

    def _mark(self, cell: Cell, column: Column, text: str) -> None:
        """In a column that is named after a flag, a figure is for a person to judge."""
        if _ALL_CLEAR.fullmatch(" ".join(words(text))) or re.fullmatch(r"-|[0.,]+", text):
            return
        if layout.is_a_value(text) and text != "1":
            _add_a_note(cell, f"{column.title} {text}")
            notice = f"kept the figures under {column.title!r} as notes: flag the bad cells yourself"
            self.result.notices += [notice] * (notice not in self.result.notices[:_MOST_NOTICES])
        elif _YES.fullmatch(" ".join(words(text))) and "?" not in text or notes.meaning(text).flags:
            self._remark(cell, column.title.strip("?"), is_kept=False)
        else:
            self._remark(cell, tidy(f"{column.title.strip('?')}? {text}"))

    def _quantity(self, number: int, cell: Cell, column: Column, text: str) -> None:
        """Raises ValueError with the cause."""
        if not re.search(r"\d", text) or re.fullmatch(r"#[A-Z/0]+[!?]?", text):
            flags = set(cell.flags)
            is_only_a_flag = len(words(text)) == 1 and notes.meaning(text).flags
            self._remark(cell, text, is_kept=bool(words(text)) and not is_only_a_flag)
            if cell.flags == flags and words(text):
                self.result.notices.append(
                    f"line {number}: {text[:30]!r} is no {column.role}; kept as a note"
                )
            return
        value, assumed = QUANTITIES[column.role].read(text, column.unit)
        if assumed and (earlier := self._assumed.setdefault(column.role, (assumed, number)))[0] != assumed:
            raise ValueError(f"and that on line {earlier[1]} cannot be in one unit")
        if column.role in _FIELDS:
            setattr(
                cell,
                _FIELDS[column.role],
                round(value, 2) if column.role in ("resistance", "ac") else round(value),
            )
        else:
            kind, days = column.role.replace("dated", "voltage"), voltages.days_in(column.title)
            self.result.voltages.setdefault(cell.id, []).append(
                Voltage(kind, round(value), voltages.date_in(column.title), days)
            )

    def _remark(self, cell: Cell, text: str, is_kept: bool = True) -> None:
        flags, may_mean_danger = notes.meaning(text)
        for flag in sorted(flags):
            self._flag(cell, flag, f"the list says {text[:60]!r}")
        cell.doubt = cell.doubt or as_a_hold(repr(text)) * may_mean_danger
        if text and (is_kept or may_mean_danger):
            _add_a_note(cell, text)

    def _flag(self, cell: Cell, flag: str, why: str) -> None:
        if flag not in cell.flags:
            cell.flags.add(flag)
            self.result.flagged.setdefault(cell.id, []).append(f"{flag}, since {why}")

    def _judge(self, cell: Cell) -> None:
        found_mv = REVIVED_UNDER_MV if cell.found_mv is None else cell.found_mv
        found = f"it was found at {found_mv / 1000:g} V"
        if not cell.capacity_mah:
            if (found_mv < DEAD_UNDER_MV or cell.capacity_mah == 0) and "rusted" not in cell.flags:
                self._flag(cell, "dead", "it holds nothing" if cell.capacity_mah == 0 else found)
            cell.capacity_mah = cell.error_mah = None
        elif found_mv < REVIVED_UNDER_MV:
            self._flag(cell, "revived", found)
        cell.ac_mohm = cell.ac_mohm or None
        cell.resistance_is_ac = bool(cell.ac_mohm and not cell.resistance_mohm)
        cell.resistance_mohm = cell.resistance_mohm or cell.ac_mohm
        cell.rated_mah = cell.rated_mah or None
        cell.doubt *= not cell.is_unsafe


def _add_a_note(cell: Cell, text: str) -> None:
    cell.note = "; ".join(filter(None, (cell.note, text)))


def _size(text: str) -> str:
    if not (match := re.search(r"(?<!\d)\d{4,5}(?!\d)", text)):
        raise ValueError("is none such as 18650")
    return match[0]


def _chemistry(text: str) -> str:
    for name, said in _CHEMISTRIES.items():
        if re.search(said, "".join(words(text))):
            return name
    raise ValueError("is not known")


_DETAILS = {"size": _size, "chemistry": _chemistry}


def _unguarded(text: str) -> str:
    """An export puts ' before text that a spreadsheet would take for a formula."""
    return text[1:] if re.match(r"'+[=+\-@]", text) else text
