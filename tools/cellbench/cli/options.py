"""Options that several commands share."""

import zipfile
from pathlib import Path
from typing import Any

import click

from cellbench.errors import Refusal
from cellbench.files.cell import Cell, printable
from cellbench.files.form import SIGNS

PAGE, TRACE, LIST, JSON = b"<!doctype html>", b"Test Time / s,Voltage / V", b"resistance_mohm", b'"version"'
DAYS = b"charge_in_mah"
_SHEETS = {LIST: b'name="Cells"', DAYS: b'name="Days"'}  # the same marks, in a workbook
MV, MAH = click.IntRange(500, 36_000), click.IntRange(1, 1_000_000)
BOARD_HELP = "A board's name, such as pico-bench, or the path of a profile."
board = click.option("--board", required=True, metavar="NAME", help=BOARD_HELP)
controller = click.option(
    "--controller",
    metavar="NAME",
    help="If not the usual one for the board, such as pico-w or pico-2.",
)
port = click.option(
    "--port", metavar="PORT", help="Anything pyserial opens. Left out, a board on USB is found."
)
ports = click.option(
    "--port", "ports", multiple=True, metavar="PORT", help="One for each board; left out, all on USB."
)
keep_simulated = click.option(
    "--keep-simulated", is_flag=True, help="Put a simulated board's results among the real ones."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


class Number(click.FloatRange):
    """Takes a decimal comma too, and refuses "nan", which lies in every range."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        value = value.replace(",", ".") if isinstance(value, str) else value
        number = super().convert(value, param, ctx)
        return number if number == number else self.fail(f"{value} is not a number.", param, ctx)


def spare_inputs(out: Path | None, *inputs: Path | None) -> None:
    if out and out.exists() and any(path and path.exists() and path.samefile(out) for path in inputs):
        raise Refusal(f"{out} is an input, and would be overwritten. Choose another name.")


def claim(out: Path | None, mark: bytes) -> None:
    """Only an earlier output of the same kind may be written over: one with `mark` near its start."""
    if out and mark == PAGE and out.suffix.lower() in (".pdf", ".png", ".svg"):
        raise Refusal(f"{out}: it writes HTML. Name it .html, and print that from a browser.")
    if out and out.is_file() and out.stat().st_size:
        if zipfile.is_zipfile(out):
            with zipfile.ZipFile(out) as archive:
                about = b"".join(
                    archive.read(n)
                    for n in archive.namelist()
                    if n in ("docProps/core.xml", "xl/workbook.xml")
                )
            ours = mark in _SHEETS and b"cellbench" in about and _SHEETS[mark] in about
        else:
            with out.open("rb") as file:
                ours = mark in file.read(200)
        if not ours:
            raise Refusal(f"{out} exists, and is something else. Choose another name, or delete it first.")


def _file_format(command: Any, columns_help: str) -> Any:
    for option in (
        click.option("--sheet", metavar="NAME", help="Of a workbook with several."),
        click.option("--encoding", metavar="NAME", help="If it is neither Unicode nor Windows-1252."),
        click.option("--columns", metavar="LIST", help=columns_help),
    ):
        command = option(command)
    return command


def list_format(command: Any) -> Any:
    return _file_format(command, "What the list's columns are, such as id,-,capacity.")


def log_format(
    command: Any, columns_help: str = "What the log's columns are, such as time,-,voltage,current."
) -> Any:
    for option in (
        click.option("--channel", metavar="NAME", help="The slot or cell, of a log with several."),
        click.option(
            "--sign",
            type=click.Choice(SIGNS, case_sensitive=False),
            help="A log's discharge is negative (signed) or positive (reversed); or all of it goes one way.",
        ),
        click.option(
            "--units", metavar="LIST", help="Of a log's time, voltage and current, such as s,mV,mA."
        ),
    ):
        command = option(command)
    return _file_format(command, columns_help)


def any_format(command: Any) -> Any:
    return log_format(
        command, "What the columns are, such as id,-,capacity, or time,voltage,current for a log."
    )


def tell(file: Path, notices: list[str]) -> None:
    for notice in notices:
        click.echo(printable(f"{file}: {notice}."), err=True)


def warn(warnings: list[str]) -> None:
    for warning in filter(None, warnings):
        click.echo(printable(warning), err=True)


def or_a_sample(file: Path) -> Path:
    from cellbench.files.lists import reading

    samples = {"laptop-cells": reading.PUBLISHED, "mixed-box": reading.MADE_UP}
    return file if file.exists() else samples.get(str(file), file)


def read_list(file: Path, columns: str | None, encoding: str | None, sheet: str | None) -> list[Cell]:
    from cellbench.files.lists import reading

    found = reading.read(or_a_sample(file), columns, encoding, sheet)
    tell(file, found.first_notices())
    return found.cells
