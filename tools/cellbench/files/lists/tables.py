"""Cuts a text file or a workbook into rows, whatever its separator."""

import csv
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from cellbench.errors import Refusal, need
from cellbench.files.textfile import read_text, size_checked

Row = tuple[int, list[str]]  # with its line's number

HEADER_WITHIN_ROWS = 50
_SEPARATORS = ("\t", ";", ",", "|", "  ", " ")
_UNPACKED_TIMES = 20
_COMMENT = re.compile(r"#( |$)|```|sep=.$|[-=|:+ ]{3,}$")
_BLANK = " \t\xa0\x1a\u200b\ufeff"


def words(text: str) -> list[str]:
    """In lower case and without accents."""
    plain = unicodedata.normalize(
        "NFKD", re.sub(r"(?<=[a-z]{2})(?<!deg)(?=[A-Z])", " ", text).replace("Ω", "ohm").replace("Ω", "ohm")
    )
    found = " ".join(re.findall(r"[a-z0-9]+", plain.encode("ascii", "ignore").decode().lower()))
    return re.sub(r"\bm (?=(ah?|v|s|ohms?)\b)", "m", found).split()  # "m Ah" is one unit


def read(
    path: Path,
    max_bytes: int,
    score: Callable[[list[str]], int],
    encoding: str | None = None,
    sheet: str | None = None,
) -> Iterator[Row]:
    """The rows that are not empty. `score` says how much a row looks like the header."""
    if size_checked(path, max_bytes).suffix.lower() in (".xls", ".ods", ".numbers"):
        raise Refusal(f"{path}: save it as .xlsx or CSV first.")
    if path.is_file() and zipfile.is_zipfile(path):
        return iter(_workbook(path, max_bytes, score, sheet))
    lines = read_text(path, max_bytes, encoding).split("\n")
    head = list(
        islice(
            (line[:10_000] for line in lines if line.strip(_BLANK) and not _COMMENT.match(line)),
            HEADER_WITHIN_ROWS,
        )
    )

    def merit(separator: str) -> tuple[bool, int, bool]:
        rows = [_split(line, separator) for line in head]
        header = max(rows, key=score, default=[])
        if separator[0] == " ":  # only as a last resort, and only if the rows are as wide as the header
            fits = score(header) > 1 and sum(len(row) == len(header) for row in rows) * 2 > len(rows) + 1
            return False, 2 * fits, False
        splits = sum(len(row) > 1 for row in rows) * 2 > len(rows)
        return splits and score(header) > 1, score(header), splits

    return _rows(path, lines, max(_SEPARATORS, key=merit), score)


def _split(line: str, separator: str) -> list[str]:
    if separator[0] == " ":
        return re.split(separator + "+", line.strip())
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _rows(path: Path, lines: list[str], separator: str, score: Callable[[list[str]], int]) -> Iterator[Row]:
    number, reader = 1, None
    if separator[0] != " ":
        # Strict, or one stray quote would swallow the rest of the file.
        spaced = re.compile(f'" +(?={re.escape(separator)}|$)')
        text = ((spaced.sub('"', line) if '" ' in line else line) + "\n" for line in lines)
        reader = csv.reader(text, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for row in reader or (_split(line, separator) for line in lines):
            cells = [cell.strip(_BLANK) for cell in row]
            if any(cells) and (
                not _COMMENT.match(lines[number - 1].strip()) or score(cells) > 1 and len(cells[0]) < 12
            ):
                yield number, cells
            number = (reader.line_num if reader else number) + 1
    except csv.Error as error:
        raise Refusal(f"{path}, line {number}: broken CSV ({error}). Check its quotes.") from None


def _workbook(path: Path, max_bytes: int, score: Callable[[list[str]], int], wanted: str | None) -> list[Row]:
    need("openpyxl", "sheets")
    import openpyxl

    sheets = {}
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > max_bytes * _UNPACKED_TIMES:
                raise Refusal(
                    f"{path} unpacks to more than the limit of {max_bytes * _UNPACKED_TIMES / 1e6:g} MB."
                )
        with path.open("rb") as file:
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()
                rows = ([_as_text(value) for value in row] for row in sheet.iter_rows(values_only=True))
                sheets[sheet.title] = [(number, row) for number, row in enumerate(rows, 1) if any(row)]
    except Refusal:
        raise
    except Exception as error:  # openpyxl raises whatever its XML and ZIP readers do
        raise Refusal(f"{path} is not a readable .xlsx workbook ({type(error).__name__}).") from None
    headed = [
        name for name, rows in sheets.items() if any(score(row) for _, row in rows[:HEADER_WITHIN_ROWS])
    ]
    names = [wanted] if wanted else headed or [name for name, rows in sheets.items() if rows]
    if len(names) > 1 or names and names[0] not in sheets:
        raise Refusal(f"{path} has the sheets {', '.join(map(repr, sheets))}. Name one with --sheet.")
    return sheets[names[0]] if names else []


def _as_text(value: object) -> str:
    if isinstance(value, float):
        # Never three decimals, which could pass for a separator of thousands.
        return str(int(value)) if value.is_integer() else f"{value:.9f}"
    return "" if value is None else str(value).strip(_BLANK)
