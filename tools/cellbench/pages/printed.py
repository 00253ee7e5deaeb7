"""Labels and the assembly drawing."""

from pathlib import Path

import segno

from cellbench import pages
from cellbench.files.cell import Cell
from cellbench.pack.builder import Pack


def labels(path: Path, cells: list[Cell]) -> None:
    """The QR code holds the id alone, which never goes out of date."""
    coded = (
        (cell, segno.make_qr(cell.id, error="m", mask=0).svg_data_uri(border=2, omitsize=True))
        for cell in cells
    )
    pages.write(path, "labels.html", labels=coded)


def drawing(path: Path, pack: Pack) -> None:
    pages.write(path, "drawing.html", pack=pack, figures=pack.as_json())
