"""The `cellbench` command. Each subcommand imports what it needs, so that --help is instant."""

import json
import math
from pathlib import Path
from typing import Any

import click

from cellbench.errors import Refusal
from cellbench.sim.cells import KINDS

_BOARD_HELP = "A board's name, such as pico-bench, or the path of a profile."
_port = click.option("--port", help="Anything pyserial opens. Left out, a Pico on USB is found.")
_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Refusal as refusal:
            raise click.ClickException(str(refusal)) from None
        except OSError as error:
            if not error.filename:
                raise
            raise click.ClickException(f"Cannot use {error.filename}: {error.strerror}.") from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="cellbench")
def main() -> None:
    """Give salvaged lithium-ion cells a second life. Try: cellbench demo"""


@main.command()
@click.option(
    "--out", type=Path, default="cellbench-demo", metavar="DIR", help="For the plot and the traces."
)
def demo(out: Path) -> None:
    """Test three simulated cells with the real firmware."""
    from rich.console import Console

    from cellbench.demo import demo

    demo(out, Console(highlight=False))


@main.command()
@click.option("--board", required=True, metavar="NAME", help=_BOARD_HELP)
@click.option("--out", required=True, type=Path, metavar="DIR", help="New, empty, or an earlier build.")
def build(board: str, out: Path) -> None:
    """Make a board's whole filesystem."""
    from cellbench import profiles
    from cellbench.build import build

    files = build(profiles.load(board), out)
    click.echo(f"{out}: {len(files)} files, {sum(file.stat().st_size for file in files) / 1024:.0f} KiB")


@main.command()
@click.option("--board", default="pico-bench", metavar="NAME", help=_BOARD_HELP)
@click.option("--listen", type=click.IntRange(0, 65535), metavar="N", help="Serve on 127.0.0.1:N instead.")
@click.option("--speed", type=float, default=1.0, metavar="X", help="Times real time.")
@click.option("--cell", type=click.Choice([*KINDS, "none"]), default="healthy", help="What is in each slot.")
def sim(board: str, listen: int | None, speed: float, cell: str) -> None:
    """Run a simulated board, and type commands at it."""
    from cellbench.sim import live
    from cellbench.sim.board import SimulatedBoard

    if not 0 < speed < math.inf:
        raise Refusal("--speed must be a number above 0, such as 100.")
    with SimulatedBoard(board) as simulated:
        for slot in simulated.circuit.slots if cell in KINDS else ():
            slot.insert(KINDS[cell]())
        simulated.run(10)
        running = live.Live(simulated, speed)
        name = simulated.profile["name"]
        if listen is None:
            click.echo(f"Simulated {name}. Type HELP for the commands; Ctrl-C ends it.", err=True)
            live.talk_on_standard_streams(running)
        else:
            click.echo(f"Simulated {name} on socket://{live.HOST}:{live.listen(running, listen)}")
        try:
            running.run()
        except KeyboardInterrupt:
            click.echo(err=True)


@main.command()
@_port
@click.argument("command", nargs=-1, required=True)
def send(port: str | None, command: tuple[str, ...]) -> None:
    """Send one command to a board, and print its reply."""
    from cellbench.connection import Connection

    with Connection(port) as connection:
        reply = connection.send(" ".join(command))
    click.echo(reply.text)
    if not reply.ok:
        raise SystemExit(1)


@main.command()
@click.argument("trace", type=Path)
@click.option("--sensor", type=click.Choice(["ina226", "acs712"]), default="ina226")
@click.option("--cutoff-mv", type=click.IntRange(500, 36_000), default=2800, help="The count ends here.")
@click.option("--rated-mah", type=click.IntRange(1, 1_000_000), default=2200, help="Capacity when new.")
@_json
def replay(trace: Path, sensor: str, cutoff_mv: int, rated_mah: int, as_json: bool) -> None:
    """Count a recorded trace with the firmware's own driver and gauge."""
    from cellbench import traces
    from cellbench.replay import replay

    counted = replay(traces.read(trace), sensor, cutoff_mv, rated_mah)
    if as_json:
        click.echo(json.dumps({"sensor": sensor, "cutoff_mv": cutoff_mv, **vars(counted)}))
        return
    end = "never reached" if counted.cutoff_s is None else f"reached at {counted.cutoff_s:.0f} s"
    share = counted.discharged_mah / rated_mah
    click.echo(
        f"Through a simulated {sensor.upper()}:\n"
        f"  discharged  {counted.discharged_mah:.0f} mAh ({share:.0%} of {rated_mah}), "
        f"{counted.discharged_mwh:.0f} mWh\n"
        f"  charged     {counted.charged_mah:.0f} mAh\n"
        f"  cut-off     {cutoff_mv} mV, {end}"
    )
