"""Pictures of traces."""

import math
import textwrap
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from cellbench.files import whole
from cellbench.files.captures import TraceRow
from cellbench.files.traces import Trace
from firmware.hal.sample import CHARGE, LOAD

if TYPE_CHECKING:
    from cellbench.analysis.playback import Played

_COLOURS = ("#0072b2", "#e69f00", "#cc3311", "#009e73")  # told apart by colour-blind readers too
_PANELS = (("volts", "Voltage / V"), ("amps", "Current / A"), ("temps_c", "Temperature / °C"))


def tests(curves: dict[str, Trace], title: str, path: Path) -> None:
    figure = Figure(figsize=(9, 7), layout="constrained")
    panels = figure.subplots(len(_PANELS), sharex=True)
    for panel, (quantity, label) in zip(panels, _PANELS, strict=True):
        panel.set_prop_cycle(color=_COLOURS)
        for name, trace in curves.items():
            panel.plot([seconds / 3600 for seconds in trace.seconds], getattr(trace, quantity), label=name)
        panel.set_ylabel(label)
        panel.grid(alpha=0.3)
    panels[0].set_title(title)
    panels[-1].set_xlabel("Time / h")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    with whole.replacing(path) as draft:
        figure.savefig(draft, format=path.suffix[1:] or "png", dpi=100)


def capture(played: "Played", trace: list[TraceRow], title: str, path: Path) -> None:
    """The raw readings, with the switches as bands and each finding as a line; and the run before them."""
    figure = Figure(figsize=(11 if trace else 9, 7), layout="constrained")
    widths = (1, 2) if trace else (1,)
    panels = figure.subplots(len(_PANELS), len(widths), sharex="col", squeeze=False, width_ratios=widths)
    readings: tuple[Sequence[int | None], ...] = (played.mv, played.ma, played.dc)
    for column, (row, (_, label), values, scale) in enumerate(
        zip(panels, _PANELS, readings, (1000, 1000, 10), strict=True), 1
    ):
        if trace:
            row[0].plot(
                [each.seconds / 60 for each in trace], _scaled([each[column] for each in trace], scale)
            )
        panel = row[-1]
        panel.plot(played.seconds, _scaled(values, scale), ".-", color=_COLOURS[0], linewidth=0.8)
        for switch, name, colour in ((CHARGE, "Charger on", _COLOURS[3]), (LOAD, "Load on", _COLOURS[1])):
            if any(is_on := [each == switch for each in played.switches]):
                band = {"color": colour, "alpha": 0.15, "linewidth": 0, "label": name}
                panel.fill_between(played.seconds, 0, 1, is_on, transform=panel.get_xaxis_transform(), **band)
        for spoken, style in zip(played.spoken, cycle(("-", "--", ":", "-."))):
            panel.axvline(
                spoken.at_s, color=_COLOURS[2], linestyle=style, label=f"{spoken.check}: {spoken.fault}"
            )
        row[0].set_ylabel(label)
        for each in row:
            each.grid(alpha=0.3)
            each.ticklabel_format(useOffset=False)
    panels[-1][0].set_xlabel("The whole run / min")
    panels[-1][-1].set_xlabel("The raw readings / s")
    figure.suptitle(textwrap.fill(title, 100), parse_math=False)
    figure.legend(
        *panels[0][-1].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    with whole.replacing(path) as draft:
        figure.savefig(draft, format=path.suffix[1:].lower(), dpi=100)


def _scaled(values: Sequence[int | None], by: int) -> list[float]:
    return [math.nan if value is None else value / by for value in values]
