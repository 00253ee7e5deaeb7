"""The commands that set up a board."""

from pathlib import Path

import click

from cellbench.cli import options


@click.command()
@options.board
@click.option("--out", required=True, type=Path, metavar="DIR", help="New, empty, or an earlier build.")
def build(board: str, out: Path) -> None:
    """Make a board's whole filesystem."""
    from cellbench.building.filesystem import build
    from cellbench.device import profiles

    files = build(profiles.load(board), out)
    click.echo(f"{out}: {len(files)} files, {sum(file.stat().st_size for file in files) / 1024:.0f} KiB")


@click.command()
@options.board
@options.port
@click.option("--force", is_flag=True, help="Stop a running program instead of refusing.")
def flash(board: str, port: str | None, force: bool) -> None:
    """Install the firmware on a board that has MicroPython."""
    from cellbench.building.flash import flash
    from cellbench.device import profiles
    from cellbench.device.connection import find_port

    flash(profiles.load(board), port or find_port(), force, click.echo)


@click.command()
@options.port
@click.argument("command", nargs=-1, required=True)
def send(port: str | None, command: tuple[str, ...]) -> None:
    """Send one command to a board, and print its reply."""
    from cellbench.device.connection import Connection

    with Connection(port) as connection:
        reply = connection.send(" ".join(command))
    click.echo(reply.text)
    if not reply.ok:
        raise SystemExit(1)


@click.command()
@options.port
@click.option("--slot", type=click.IntRange(1, 99), default=1, metavar="N")
def calibrate(port: str | None, slot: int) -> None:
    """Calibrate a slot step by step, with a multimeter."""
    from cellbench.device.connection import Connection

    with Connection(port) as board:
        was_automatic = "mode=auto" in board.ask(f"STATUS {slot}").text
        step = board.ask(f"CAL {slot} GUIDE")
        try:
            while step["done"] == "0":
                click.echo("\n" + click.wrap_text(" ".join(step.lines[:-2])))
                asks = step["ask"] != "none"
                typed = click.prompt(
                    f"{step['ask']} (or skip)" if asks else "Then press Enter",
                    None if asks else "",
                    show_default=False,
                )
                reply = board.send(f"CAL {slot} " + ("SKIP" if typed.lower() == "skip" else "NEXT " + typed))
                if reply.ok:
                    step = reply
                else:
                    click.echo(reply.text.removeprefix("ERR "))
        finally:
            board.send(f"OFF {slot}")
            if was_automatic:
                board.send("AUTO")
    click.echo("\nDone. Take the meter out.")
    if step["calibrated"] == "0":
        click.echo("With the steps that were skipped, results will still say calibrated=0.")


@click.command()
@click.argument("file", type=Path)
@options.port
def backup(file: Path, port: str | None) -> None:
    """Save a board's settings and calibration to a file."""
    from cellbench.device.backup import save
    from cellbench.device.connection import Connection

    with Connection(port) as board:
        click.echo(f"{file}: {save(board, file)} values that differ from the defaults.")


@click.command()
@click.argument("file", type=Path)
@options.port
@click.option("--settings-only", is_flag=True, help="Leave the calibration, which belongs to one board.")
def restore(file: Path, port: str | None, settings_only: bool) -> None:
    """Put a backup's settings and calibration on a board."""
    from cellbench.device.backup import restore
    from cellbench.device.connection import Connection

    with Connection(port) as board:
        click.echo(f"Restored {restore(board, file, settings_only)} values.")


@click.command()
@click.argument("file")
@options.port
def put(file: str, port: str | None) -> None:
    """Send a curve or a cell model to a board.

    FILE is from `cellbench learn` or `cellbench fit`, or a published curve: bl-5c or leaf.
    """
    from cellbench.device import curves
    from cellbench.device.connection import Connection

    content = curves.load(file)
    with Connection(port) as board:
        curves.put(board, content)
    click.echo(
        f"The board has its {content.get('method', 'cell')} {'curve' if 'method' in content else 'model'}."
    )


@click.command()
@click.argument("number", type=click.IntRange(1))
@click.option("--out", required=True, type=Path, metavar="FILE", help="In the Battery Data Format.")
@options.port
def trace(number: int, out: Path, port: str | None) -> None:
    """Save the curve of one of a board's results."""
    from cellbench.device.connection import Connection
    from cellbench.files import traces

    options.claim(out, options.TRACE)
    with Connection(port) as board:
        recorded = traces.from_board(board.ask(f"TRACE {number}").lines[1:-1])
    traces.write(out, recorded)
    click.echo(f"{out}: {len(recorded.seconds)} rows")


COMMANDS = (flash, calibrate, send, backup, restore, put, trace, build)
