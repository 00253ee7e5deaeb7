"""Cuts a text file or a workbook into rows, whatever its separator."""

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from cellbench import progress
from cellbench.errors import Cure, Refusal, Words, fill_in
from cellbench.files import opendocument, workbook
from cellbench.files.textfile import BLANK, SAVE_AS_UTF8, ZIP_MARK, decoded, read_bytes, size_checked

Row = tuple[int, list[str]]  # with its line's number

HEADER_WITHIN_ROWS = 50
SEPARATORS = ("\t", ";", ",", "|", "  ", " ")
_BLOCK_CHARACTERS = 200_000
_COMMENT = re.compile(r"#( |$)|```|sep=.$|[-=|:+ ]{3,}$")


def words(text: str) -> list[str]:
    """In lower case and without accents."""
    if text.isascii() and text.isdigit():  # most of a table is, and this is quicker
        return [text]
    plain = unicodedata.normalize(
        "NFKD",
        re.sub(r"(?<=[a-z]{2})(?<!deg)(?=[A-Z])", " ", text)
        .replace("Ω", "ohm")
        .replace("Ω", "ohm")
        .replace("ß", "ss"),
    )
    found = " ".join(re.findall(r"[a-z0-9]+", plain.encode("ascii", "ignore").decode().lower()))
    return re.sub(r"\bm (?=(ah?|v|s|ohms?)\b)", "m", found).split()  # "m Ah" is one unit


@dataclass
class Document:
    """A file, read once, before it is known to be a list or a log."""

    path: Path
    size_bytes: int
    text: str = ""
    flaw: str = ""  # of its encoding. Only words suffer from it, so a log can do without them
    sheets: dict[str, list[Row]] | None = None  # if it is a workbook

    def lines(self, told: bool = False) -> Iterator[str]:
        """A block at a time, since a list of all would take several times the file's size."""
        start = 0
        while start < len(self.text):
            end = self.text.find("\n", start + _BLOCK_CHARACTERS)
            end = len(self.text) if end < 0 else end
            yield from self.text[start:end].split("\n")
            start = end + 1
            if told:
                progress.tell(f"Reading {self.path.name}", start / len(self.text))

    def refuse_if_flawed(self) -> None:
        if self.flaw:
            cure = Words(
                "Save it as UTF-8, or name it with --encoding.",
                "Save it as UTF-8, or name its encoding.",
                fill_in("encoding"),
            )
            cause, has_that_cure, rest = self.flaw.partition(SAVE_AS_UTF8)
            raise Refusal(cause + cure + rest if has_that_cure else self.flaw)


def load(path: Path, max_bytes: int, encoding: str | None = None) -> Document:
    if size_checked(path, max_bytes).suffix.lower() in (".xls", ".numbers"):
        raise Refusal(f"{path}: save it as .xlsx or CSV first.")
    data = read_bytes(path, max_bytes)
    if path.suffix.lower() == ".osd" or data[2:].startswith(b"DataExplorer version"):
        raise Refusal(
            f"{path} is in DataExplorer's own format. Open it there, and export it as CSV, with absolute "
            "values."
        )
    if data.startswith(ZIP_MARK) and zipfile.is_zipfile(io.BytesIO(data)):
        is_open_document = path.suffix.lower() == ".ods" or b"opendocument.spreadsheet" in data[:200]
        return Document(
            path, len(data), sheets=(opendocument if is_open_document else workbook).sheets(path, data)
        )
    return Document(path, len(data), *decoded(path, data, encoding))


def read(
    path: Path,
    max_bytes: int,
    score: Callable[[list[str]], int],
    encoding: str | None = None,
    sheet: str | None = None,
) -> Iterator[Row]:
    """The rows that are not empty. `score` says how much a row looks like the header."""
    return rows_of(load(path, max_bytes, encoding), score, sheet)


def rows_of(document: Document, score: Callable[[list[str]], int], sheet: str | None = None) -> Iterator[Row]:
    if document.sheets is not None:
        sheets = document.sheets
        headed = [name for name in sheets if any(score(row) for _, row in sheets[name][:HEADER_WITHIN_ROWS])]
        return iter(one_sheet(document, [sheet] if sheet else headed or [n for n in sheets if sheets[n]]))
    document.refuse_if_flawed()
    filled = (line[:10_000] for line in document.lines() if line.strip(BLANK) and not _COMMENT.match(line))
    head = list(islice(filled, HEADER_WITHIN_ROWS))

    def merit(separator: str) -> tuple[bool, int, bool]:
        rows = [split(line, separator) for line in head]
        header = max(rows, key=score, default=[])
        if separator[0] == " ":  # only as a last resort, and only if the rows are as wide as the header
            fits = score(header) > 1 and sum(len(row) == len(header) for row in rows) * 2 > len(rows) + 1
            return False, 2 * fits, False
        splits = sum(len(row) > 1 for row in rows) * 2 > len(rows)
        return splits and score(header) > 1, score(header), splits

    return cut(document, max(SEPARATORS, key=merit), score)


def one_sheet(document: Document, names: list[str]) -> list[Row]:
    sheets = document.sheets or {}
    if len(names) > 1 or names and names[0] not in sheets:
        raise Refusal(
            f"{document.path} has the sheets {', '.join(map(repr, sheets))}. "
            + Words(
                "Name one with --sheet.",
                "Choose one.",
                *(Cure(f"Read {name}", {"sheet": name}) for name in sheets),
            )
        )
    return sheets[names[0]] if names else []


def split(line: str, separator: str) -> list[str]:
    if separator[0] == " ":
        return re.split(separator + "+", line.strip())
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def cut(
    document: Document, separator: str, score: Callable[[list[str]], int], after_line: int = 0
) -> Iterator[Row]:
    """The rows that are neither empty nor a comment. A header may look like a comment, and stays."""
    line, spaced = "", re.compile(f'" +(?={re.escape(separator)}|$)')

    def lines() -> Iterator[str]:
        nonlocal line
        for line in islice(document.lines(told=True), after_line, None):
            yield (spaced.sub('"', line) if '" ' in line else line) + "\n"

    number, reader = after_line + 1, None
    if separator[0] != " ":
        # Strict, or one stray quote would swallow the rest of the file.
        reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for row in reader or (split(each, separator) for each in lines()):
            cells = [cell.strip(BLANK) for cell in row]
            if any(cells) and (not _COMMENT.match(line.strip()) or score(cells) > 1 and len(cells[0]) < 12):
                yield number, cells
            number = (after_line + reader.line_num if reader else number) + 1
    except csv.Error as error:
        raise Refusal(f"{document.path}, line {number}: broken CSV ({error}). Check its quotes.") from None
