"""The command that records a built pack's voltages, and says what they show."""

import json
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from cellbench.cli import options
from cellbench.files.cell import printable
from cellbench.files.form import Form

_AMPS = options.Number(0, 5000)
_MOST_CELLS = 12  # of a group, on the screen


@click.command()
@click.argument("name")
@click.argument("volts", nargs=-1, metavar="[VOLTS... | LOG]")
@click.option("--date", default="", metavar="DATE", help="When they were measured; today if left out.")
@click.option("--load-a", type=_AMPS, metavar="A", help="The pack was giving so many amps.")
@click.option("--charge-a", type=_AMPS, metavar="A", help="It was being charged with so many.")
@click.option("--balanced", is_flag=True, help="You have evened the groups out since the last check-up.")
@click.option("--port", metavar="PORT", help="Read them from the solar light that runs this pack.")
@options.log_format
@options.as_json
def checkup(
    name: str,
    volts: tuple[str, ...],
    date: str,
    load_a: float | None,
    charge_a: float | None,
    balanced: bool,
    port: str | None,
    as_json: bool,
    **form: Any,
) -> None:
    """Record each group's voltage, and find a group that is failing.

    Give the voltages from the minus end up, at rest; or a file with a column for each group.
    With neither, it says what the earlier check-ups show.
    """
    from cellbench.catalogue import store
    from cellbench.device.connection import Connection
    from cellbench.files import group_voltages
    from cellbench.workshop import checkups, packs

    is_a_file = len(volts) == 1 and Path(volts[0]).is_file()
    if load_a and charge_a:
        raise click.UsageError("Give --load-a or --charge-a, not both.")
    if volts and port or (load_a or charge_a) and (is_a_file or not volts):
        raise click.UsageError("Give voltages, perhaps with --load-a or --charge-a; or a file; or --port.")
    if not volts and (date or balanced and not port):
        raise click.UsageError("Give the voltages too.")
    with store.opened() as catalogue:
        series, change = len(packs.by_itself(catalogue, name).groups), None
        if port:
            with Connection(port) as board:
                change = checkups.add_from_a_light(catalogue, name, board.send, balanced)
        elif is_a_file:
            found = group_voltages.read(Path(volts[0]), Form(**form), series)
            options.tell(Path(volts[0]), found.notices)
            change = checkups.add_a_file(catalogue, name, found, date, balanced)
        elif volts:
            ma = round(((charge_a or 0) - (load_a or 0)) * 1000)
            moment = group_voltages.Moment("", group_voltages.typed(list(volts), series), ma)
            change = checkups.add_typed(catalogue, name, moment, date, balanced)
        report = checkups.report(catalogue, name)
    if as_json:
        click.echo(json.dumps(report | {"change": change}))
        return
    lines = list(_in_words(report))
    if volts or port:
        lines.append(
            f"Recorded. To take it back: cellbench remove --change {change}"
            if change
            else "That was on record already."
        )
    click.echo(
        "\n".join(
            textwrap.fill(printable(line), 100, subsequent_indent="    ", break_on_hyphens=False)
            for line in lines
        )
    )


def _in_words(report: dict[str, Any]) -> Iterator[str]:
    for finding in report["findings"]:
        yield finding["in_words"]
        if cells := finding["cells"]:
            yield "  Its cells, the likeliest first:"
        for cell in cells[:_MOST_CELLS]:
            yield f"  {cell['id']:12} row {cell['row']}, column {cell['column']}  {cell['why']}".rstrip()
        if cells[_MOST_CELLS:]:
            yield f"  and {len(cells) - _MOST_CELLS} more, which --json lists."
    if report["checkups"] and not report["suspect_groups"]:
        count = len(report["checkups"])
        yield f"No group shows a fault in {count} reading{'s' * (count > 1)}."
    if any(each["cause"] in ("low", "imbalance", "recovered") for each in report["findings"]):
        yield "After you have evened the groups out, give the next check-up --balanced."
    yield from report["not_yet_known"]
