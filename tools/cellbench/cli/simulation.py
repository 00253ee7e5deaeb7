"""The commands that need no hardware."""

import contextlib
import math
import sys
from pathlib import Path

import click

from cellbench.cli import options
from cellbench.errors import Refusal
from cellbench.sim.cells import KINDS


@click.command()
@click.option(
    "--out", type=Path, default="cellbench-demo", metavar="DIR", help="For the plot and the traces."
)
def demo(out: Path) -> None:
    """Test three simulated cells with the real firmware."""
    from rich.console import Console

    from cellbench.cli.demo import demo

    demo(out, Console(highlight=False))


@click.command()
@click.option("--board", default="pico-bench", metavar="NAME", help=options.BOARD_HELP)
@click.option("--listen", type=click.IntRange(0, 65535), metavar="N", help="Serve on 127.0.0.1:N instead.")
@click.option("--speed", type=float, default=1.0, metavar="X", help="Times real time.")
@click.option("--cell", type=click.Choice([*KINDS, "none"]), default="healthy", help="What is in each slot.")
def sim(board: str, listen: int | None, speed: float, cell: str) -> None:
    """Run a simulated board, with its OLED and button."""
    from cellbench.building import oled_driver
    from cellbench.sim import live

    if not 0 < speed < math.inf:
        raise Refusal("--speed must be a number above 0, such as 100.")
    interactive = listen is None and sys.stdin.isatty() and sys.stdout.isatty()
    libraries: tuple[Path, ...] = ()
    if interactive:
        with contextlib.suppress(Refusal):  # it runs without an OLED
            libraries = (oled_driver.fetch().parent,)
    with live.stocked_board(board, cell, libraries) as simulated:
        running = live.Live(simulated, speed)
        name = simulated.profile["name"]
        if interactive:
            from cellbench.sim.terminal import Terminal

            Terminal(running, bool(libraries)).run()
            return
        if listen is None:
            click.echo(f"Simulated {name}. Type HELP for the commands; Ctrl-C ends it.", err=True)
            live.talk_on_standard_streams(running)
        else:
            click.echo(f"Simulated {name} on socket://{live.HOST}:{live.listen(running, listen)}")
        try:
            running.run()
        except KeyboardInterrupt:
            click.echo(err=True)


COMMANDS = (demo, sim)
