"""Writes a list of cells that any spreadsheet opens, and that reads back as it was."""

from pathlib import Path

from cellbench.errors import Refusal
from cellbench.files import sheets
from cellbench.files.cell import Cell

_HEADER = (
    "id",
    "capacity_mah",
    "resistance_mohm",
    "found_mv",
    "rated_mah",
    "lot",
    "model",
    "flags",
    "note",
    "pack",
    "tested",
)


def write(path: Path, cells: list[Cell]) -> None:
    header = _HEADER + (("error_mah",) if any(cell.error_mah is not None for cell in cells) else ())
    header += ("pack_group",) if any(cell.pack_group for cell in cells) else ()
    rows = [
        [" ".join(sorted(cell.flags)) if key == "flags" else getattr(cell, key) for key in header]
        for cell in cells
    ]
    if path.suffix.lower() not in sheets.ENDINGS:
        raise Refusal(f"{path}: end the name in .csv, .tsv or .xlsx for a list, or .bdf.csv for a trace.")
    sheets.write(path, "Cells", header, rows)
