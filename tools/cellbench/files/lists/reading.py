"""Reads a list of cells. It refuses a capacity that is in doubt, and keeps any other such value as a note."""

from dataclasses import replace
from pathlib import Path

from cellbench import progress
from cellbench.errors import Refusal, TooLarge, Words
from cellbench.files import tables
from cellbench.files.form import Form
from cellbench.files.lists import columns, layout, own, shapes, voltages
from cellbench.files.lists.columns import UNUSED
from cellbench.files.lists.rows import CellList as CellList
from cellbench.files.lists.rows import Reader
from cellbench.files.logs import reading as logs
from cellbench.files.logs.kind import is_a_log
from cellbench.files.tables import Document, words
from cellbench.files.taken import GIVEN

PUBLISHED = Path(__file__).parents[2] / "data" / "laptop_cells.csv"  # Lucietto's 63 cells
MADE_UP = PUBLISHED.with_name("mixed_box.csv")  # 54 cells with resistances, as five batteries might give
MAX_BYTES = 20_000_000


def read(
    path: Path, names: str | None = None, encoding: str | None = None, sheet: str | None = None
) -> CellList:
    """For use with no catalogue, so its leak checks are judged here."""
    found = from_document(tables.load(path, logs.MAX_BYTES, encoding), names, sheet)
    for cell in found.cells:
        voltages.judge(cell, found.voltages.get(cell.id, []))
    return found


def from_document(document: Document, names: str | None = None, sheet: str | None = None) -> CellList:
    path = document.path
    if not names and (table := own.table(document, sheet)):
        return Reader(path).exported(*table)
    if is_a_log(document, Form(sheet=sheet, columns=names)):
        raise Refusal(
            f"{path} is a log of one cell, not a list of cells."
            + Words(" `cellbench import` takes it as a test.", "")
        )
    if document.size_bytes > MAX_BYTES:
        raise TooLarge(f"{path} is larger than the limit of {MAX_BYTES / 1e6:g} MB for a list. Split it.")
    rows = shapes.on_one_line(list(tables.rows_of(document, columns.score, sheet)))
    reader = Reader(path)
    rows, reader.result.notices = shapes.without_side_notes(shapes.lined_up(path, rows, document))
    laid_out = layout.of(document, rows, names)
    found, rows, titles = laid_out.used, laid_out.rows, laid_out.titles
    reader.result.notices += laid_out.notices
    if not found:
        raise Refusal(f"{path}: no column is a capacity. " + layout.HOW)
    if shapes.is_a_curve(found, titles, rows):
        raise Refusal(
            f"{path} is a log of one cell, not a list of cells: its capacity climbs from row to row. "
            "A log needs a time, a voltage and a current."
        )
    try:
        blocks = columns.blocks(found) if titles or names and "=" not in names else [found]
    except columns.Rivals as rivals:
        raise Refusal(f"{path}: {rivals}. " + Words(layout.HOW, "Choose one.", *rivals.cures)) from None
    rows, scratch = shapes.without_scratch(rows, found)
    reader.result.notices += [
        f"line {number}: passed over {' '.join(filter(None, row))[:40]!r}, under the table"
        for number, row in scratch
    ]
    title_words = [words(title) for title in titles]
    body = []
    for number, row in rows:
        if len(row) == len(titles) and all(words(c) == t for c, t in zip(row, title_words, strict=True)):
            continue  # the header again, on a new page
        if any(row[len(laid_out.columns) :]):
            raise Refusal(
                f"{path}, line {number}: more values than columns. With decimal commas, separate by ';'."
            )
        body.append((number, row))
    if not blocks[1:]:
        blocks[0] = [
            *blocks[0],
            *(
                replace(each, role=UNUSED)
                for each in laid_out.columns
                if not each.role and each.sureness != GIVEN
            ),
        ]
    for block in blocks:
        for done, (number, row) in enumerate(body, 1):
            if done % 1000 == 0 or done == len(body):
                progress.tell(f"Checking {path.name}", done / len(body))
            reader.take(
                number,
                {column: row[column.index] for column in block if "".join(row[column.index :][:1])},
                block,
            )
    reader.result.only_adds = all(column.role != "capacity" for column in found)
    has_ids = any(column.role == "id" for column in found)
    if not any(
        has_ids
        and (titles or names)
        or cell.capacity_mah
        or cell.flags
        or cell.found_mv
        or cell.resistance_mohm
        for cell in reader.result.cells
    ):
        raise Refusal(f"{path} has no cell with a capacity. Give each cell a row, with its mAh.")
    reader.result.columns = list(map(reader.taken, laid_out.columns))
    return reader.with_dates()
