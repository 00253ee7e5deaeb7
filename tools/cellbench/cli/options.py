"""Options that several commands share."""

import click

BOARD_HELP = "A board's name, such as pico-bench, or the path of a profile."
board = click.option("--board", required=True, metavar="NAME", help=BOARD_HELP)
port = click.option(
    "--port", metavar="PORT", help="Anything pyserial opens. Left out, a board on USB is found."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
