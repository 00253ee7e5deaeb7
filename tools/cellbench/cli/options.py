"""Options that several commands share."""

from pathlib import Path
from typing import Any

import click

from cellbench.errors import Refusal

BOARD_HELP = "A board's name, such as pico-bench, or the path of a profile."
board = click.option("--board", required=True, metavar="NAME", help=BOARD_HELP)
port = click.option(
    "--port", metavar="PORT", help="Anything pyserial opens. Left out, a board on USB is found."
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
