"""The report's charts, as images that need no file beside them."""

import base64
import io
from datetime import date
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cellbench.files.cell import printable
from cellbench.files.traces import Trace
from cellbench.pages import sparks

_BLUE, _ORANGE = "#0072b2", "#e69f00"


def _axes(x_label: str, y_label: str, height: float = 3.2, width: float = 5.4) -> Axes:
    axes = Figure(figsize=(width, height), layout="constrained").subplots()
    axes.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def _image(axes: Axes) -> str:
    data = io.BytesIO()
    axes.figure.savefig(data, format="png", dpi=150)  # type: ignore[union-attr]
    return "data:image/png;base64," + base64.b64encode(data.getvalue()).decode()


def histogram(mahs: list[int]) -> str:
    axes, step = _axes("Capacity / mAh", "Cells"), 100 * max(1, -(-max(mahs) // 2000))
    axes.hist(mahs, bins=range(0, max(mahs) + step + 1, step), color=_BLUE, rwidth=0.9)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    return _image(axes)


def boxes(lots: dict[str, dict[str, Any]], label: str = "Capacity / mAh") -> str:
    axes = _axes(label, "", max(3.2, 0.3 * len(lots)))
    style = {"boxprops": {"facecolor": "#cfe6f5"}, "medianprops": {"color": _BLUE, "linewidth": 2}}
    axes.bxp(list(lots.values())[::-1], orientation="horizontal", patch_artist=True, widths=0.5, **style)  # type: ignore[arg-type]
    axes.set_yticklabels([printable(name)[:24] for name in reversed(lots)], parse_math=False)
    return _image(axes)


def scatter(mahs: list[int], mohms: list[float]) -> str:
    axes = _axes("Capacity / mAh", "Resistance / mΩ")
    axes.plot(mahs, mohms, "o", color=_BLUE, markersize=5 if len(mahs) < 300 else 1.5, alpha=0.7)
    return _image(axes)


def history(days: list[dict[str, Any]]) -> list[str]:
    dates: Any = [date.fromisoformat(day["date"]) for day in days]
    charge, level = _axes("", "Ah a day"), _axes("", "State of charge / %")
    for key, label, colour in (("in_mah", "in", _ORANGE), ("out_mah", "out", _BLUE)):
        charge.plot(dates, [int(day[key]) / 1000 for day in days], ".-", color=colour, label=label)
    charge.legend(frameon=False, ncols=2)
    charge.set_ylim(bottom=0)
    lowest, highest = ([int(day.get(key, 0)) for day in days] for key in ("soc_min", "soc_max"))
    level.vlines(
        dates,
        lowest,
        highest,
        color=_BLUE,
        linewidth=min(8, 200 / len(days)),
    )
    level.set_ylim(0, 100)
    for axes in (charge, level):
        axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))  # type: ignore[no-untyped-call]
    return [_image(charge), _image(level)]


def discharge_points(trace: Trace, widest_mah: int) -> str:
    """Voltage against charge drawn, for a polyline 200 wide and 80 high that spans 4.3 to 2.4 V."""
    mv, ma = np.array(trace.volts) * 1000, np.array(trace.amps) * 1000
    return sparks.points(np.array(trace.seconds), mv, ma, widest_mah)
