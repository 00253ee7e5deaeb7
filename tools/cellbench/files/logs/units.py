"""Settles a log's units: by the user's word, the titles, the instrument, a second clock, or its count."""

import contextlib
import re
from dataclasses import dataclass
from itertools import product
from statistics import median

from cellbench.errors import Refusal, Words, fill_in
from cellbench.files.logs import clock, titles
from cellbench.files.logs.layout import Layout, Unclear
from cellbench.files.logs.readings import Readings
from cellbench.files.logs.titles import READINGS
from cellbench.files.recording import thinned

MOST_VOLTS, MOST_AMPS = 36, 100  # what the firmware's sensors can be built for
_CHOICES = {"time": ("s", "ms", "min", "h"), "current": ("A", "mA")}
_WRITTEN = re.compile(r"(\d*\.?\d+)? ?([^\d@]+?)(?:@(-?\d*\.?\d+))?")
_UNIX_S = (9e8, 4e9)  # the years 1998 to 2096
_NEAR = 0.2


@dataclass(frozen=True)
class Unit:
    name: str
    scale: float
    zero: float = 0.0  # of raw counts
    by: str = ""  # what showed it, if the file does not say

    def applied(self, values: list[float]) -> list[float]:
        if self.scale == 1 and not self.zero:
            return values
        return [(value - self.zero) * self.scale for value in values]


def unit_of(text: str, role: str, by: str = "") -> Unit | None:
    """Such as mV; or 4.9mV@512 for counts of 4.9 mV each, of which 512 means zero."""
    match = _WRITTEN.fullmatch(text.strip())
    scale = match and titles.UNITS[role].get(titles.plain(match[2]), 0) * float(match[1] or 1)
    return Unit(text.strip(), scale, float(match[3] or 0), by) if match and scale else None


def given(option: str | None) -> dict[str, Unit]:
    found: dict[str, Unit] = {}
    for text in option.split(",") if option else ():
        units = {role: unit for role in READINGS if (unit := unit_of(text.rpartition("=")[2], role))}
        if not units or units.keys() & found.keys():
            raise Refusal(
                Words(f"--units has {text!r}. ", f"{text!r} is no unit here. ", fill_in("units"))
                + "Give one each of s, ms, min or h; V or mV; and A, mA or uA. "
                "For raw counts, give the size of one: 4.88mV, or 26.4mA@512 if 512 means no current."
            )
        found |= units
    return found


def declared(layout: Layout, readings: Readings, role: str) -> Unit | None:
    """By the file, or by what is known of its instrument."""
    if role in readings.units_in_cells or role == "time" and readings.clock_kind:
        return Unit(readings.clock_kind if role == "time" and readings.clock_kind else "its own units", 1)
    title = layout.titles[readings.places[role]]
    name = titles.name_and_unit(title, role)[1] or layout.instrument.units.get(role, "")
    return unit_of({"v": "V", "mv": "mV", "a": "A", "ma": "mA", "ua": "uA"}.get(name, name), role)


def settled(
    where: str,
    layout: Layout,
    readings: Readings,
    users: dict[str, Unit],
    counted_ah: float | None,
    most_v: float = MOST_VOLTS,
) -> dict[str, Unit]:
    """`counted_ah` is the instrument's count for one of the current times one of the time."""
    found = {role: users.get(role) or declared(layout, readings, role) for role in READINGS}
    if readings.clock_kind:
        found["time"] = declared(layout, readings, "time")
    found["time"] = found["time"] or _of_the_clock(readings)
    if "voltage" not in users:
        found["voltage"] = _of_the_voltage(readings.values["voltage"], found["voltage"], most_v)
    fitting = _fitting(readings, found, counted_ah)
    if counted_ah and len(fitting) == 1:
        found |= fitting[0]
    if unknown := [
        repr(layout.titles[readings.places[role]] or role) for role in READINGS if not found[role]
    ]:
        likely = found | (fitting[0] if fitting else {})
        usual = dict(zip(READINGS, ("s", "V", "A"), strict=True))
        names = [unit.name if (unit := likely[role]) else usual[role] for role in READINGS]
        example = ",".join(name for name in names if any(unit_of(name, role) for role in READINGS))
        raise Unclear(
            f"{where}: {' and '.join(unknown)} {'lack' if unknown[1:] else 'lacks'} a known unit. "
            + Words(
                f"Give the units, such as --units {example}.",
                f"Give the units, such as {example}.",
                fill_in("units"),
            )
        )
    return {role: unit for role, unit in found.items() if unit}


def _of_the_voltage(values: list[float], unit: Unit | None, most_v: float) -> Unit | None:
    """No battery here has hundreds of volts, whatever the title says."""
    usual = median([value for value in thinned(values) if value > 0] or [0])
    if (
        unit
        and usual * unit.scale <= max(10 * MOST_VOLTS, most_v)
        and (usual * unit.scale > 0.05 or not usual)
    ):
        return unit
    name = "V" if 0.5 <= usual <= most_v else "mV" if 500 <= usual <= 1000 * most_v else ""
    return unit_of(name, "voltage", "its size") if name else unit


def _of_the_clock(readings: Readings) -> Unit | None:
    times = readings.values["time"]
    for name, per_s in (("s", 1), ("ms", 1000)):
        if _UNIX_S[0] <= times[0] / per_s <= _UNIX_S[1]:
            return unit_of(name, "time", "its size")
    with contextlib.suppress(ValueError, IndexError):  # there is no second clock
        dates = clock.Dates()
        rows = range(0, len(readings.first_dates), len(readings.first_dates) // 20 + 1)
        seconds = dates.seconds([dates.read(readings.first_dates[row]) for row in rows])
        spans = [
            (seconds[at] - seconds[at - 1], times[rows[at]] - times[rows[at - 1]])
            for at in range(1, len(rows))
        ]
        scale = median(span_s / span for span_s, span in spans if span > 0)
        for name in _CHOICES["time"]:
            if (unit := unit_of(name, "time", "the dates beside it")) and abs(scale / unit.scale - 1) < _NEAR:
                return unit
    return None


def _fitting(
    readings: Readings, known: dict[str, Unit | None], counted_ah: float | None
) -> list[dict[str, Unit]]:
    """The units of time and current that agree with the count; or, without one, that a cell could have."""
    times, currents = readings.values["time"], readings.values["current"]
    peak = max(map(abs, currents))
    choices = [
        [unit]
        if (unit := known[role])
        else [each for name in names if (each := unit_of(name, role, "its own count"))]
        for role, names in _CHOICES.items()
    ]
    found = []
    for time, current in product(*choices):
        scale_ah = time.scale * current.scale / 3600
        at_most_ah = peak * (max(times) - min(times)) * scale_ah
        fits = abs(counted_ah / scale_ah - 1) < _NEAR if counted_ah else 0.05 < at_most_ah < 50
        if fits and peak * current.scale <= MOST_AMPS:
            found.append({"time": time, "current": current})
    return found
