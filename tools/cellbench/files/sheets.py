"""Writes a table that any spreadsheet opens, in which text stays text."""

import contextlib
import csv
import io
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

from cellbench import progress
from cellbench.errors import need
from cellbench.files import whole

ENDINGS = (".csv", ".tsv", ".xlsx")


def write(path: Path, sheet_name: str, header: Sequence[str], rows: list[list[object]]) -> None:
    """In the format of its ending, which is one of `ENDINGS`."""
    if path.suffix.lower() == ".xlsx":
        with whole.replacing(path) as draft:
            draft.write_bytes(_workbook(sheet_name, header, rows))
        return
    # With the mark, Excel knows that it is UTF-8.
    with whole.replacing(path) as draft, draft.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file, delimiter="\t" if path.suffix.lower() == ".tsv" else ",")
        writer.writerows([header, *([_guarded(value) for value in row] for row in rows)])


def _guarded(value: object) -> object:
    return "'" + value if isinstance(value, str) and re.match(r"['\s]*[=+\-@]", value) else value


def _workbook(sheet_name: str, header: Sequence[str], rows: list[list[object]]) -> bytes:
    need("openpyxl", "sheets")
    import openpyxl
    from openpyxl.writer.excel import ExcelWriter

    book = openpyxl.Workbook(write_only=True)
    book.properties.creator = "cellbench"
    sheet = book.create_sheet(sheet_name)

    def text(value: str) -> object:
        cell = openpyxl.cell.WriteOnlyCell(sheet, re.sub(r"[\0-\x08\x0b-\x1f]", " ", value))
        cell.data_type = "s"  # or "=..." would be a formula
        return cell

    packed = io.BytesIO()
    try:
        for row in progress.each([header, *rows], "Writing the workbook"):
            sheet.append([(text(each) if each else None) if isinstance(each, str) else each for each in row])
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:  # `book.save` may leave it open
            ExcelWriter(book, archive).save()
    finally:
        with contextlib.suppress(Exception):  # or its temporary file would complain as Python ends
            sheet.close()
    return packed.getvalue()
