"""Settles by physics what a log's titles leave open: which column is which, and in what unit.

Every way of reading the columns is tried. Those that no cell could have given are dropped, and those that
another column bears out come first. If the rest agree, that is the reading; if not, the user is asked.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from cellbench.errors import Cure, Refusal, Words, joined
from cellbench.files.form import AS_COLUMNS
from cellbench.files.logs import titles
from cellbench.files.logs.series import Floats, Series, Table
from cellbench.files.logs.units import MOST_VOLTS, Unit, unit_of
from cellbench.files.taken import BY_THE_USER, GIVEN, LIKELY, SURE, Taken

_UNITS = {
    "time": ("s", "ms", "min", "h"),
    "voltage": ("V", "mV"),
    "current": ("A", "mA"),
    "count": ("mAh", "Ah"),
}
_CELL_V = (1.4, 4.45)  # with no title to go by, a voltage is one cell's
_WHOLE_V = 0.5  # a test that moves the voltage less says nothing of how much a cell holds
_CELL_AH = (0.04, 8.0)  # from a cell that is all but dead, to the largest cylinder
_LEAST_UNTITLED_AH = 0.5  # a temperature, taken for a current, gives less
_AMPS = (0.01, 40.0)
_MOST_C = 5  # no tester of salvaged cells works one harder
_SECONDS = (240, 60 * 86_400)
_ROW_S = (0.005, 3600)
_AGREES, _ALIKE = 0.06, 0.02  # a count with its rows; two readings with each other
_LEAST_ROWS, _LEAST_SPAN_V = 12, 0.15  # for a table to be a log by its values alone
_MOST_CANDIDATES = 8  # for each role


@dataclass(frozen=True)
class Choice:
    series: Series
    role: str
    unit: Unit
    is_stated: bool  # the unit is the file's or the user's word

    @property
    def values(self) -> Floats:
        return (self.series.values - self.unit.zero) * self.unit.scale

    @property
    def name(self) -> str:
        return Taken(self.series.place + 1, self.series.title, self.role).name


@dataclass(frozen=True)
class Reading:
    """One way of reading a log. A count of the charge may stand for its `clock`, or for its `current`."""

    clock: Choice
    voltage: Choice
    current: Choice
    ah: float  # in each charge or discharge
    count: Choice | None = None  # that bears it out
    power: Series | None = None  # likewise

    @property
    def choices(self) -> tuple[Choice, Choice, Choice]:
        return self.clock, self.voltage, self.current

    @property
    def merit(self) -> tuple[bool, bool, int, int]:
        is_timed = self.clock.role == "time" and bool(self.clock.series.hint)
        titled = sum(bool(each.series.hint) for each in self.choices)
        return (
            bool(self.count),
            bool(self.power),
            titled + is_timed,
            -sum(each.series.is_second_best for each in self.choices),
        )

    @property
    def options(self) -> dict[str, str]:
        columns = ",".join(f"{each.role}={each.series.place + 1}" for each in self.choices)
        units = ",".join(each.unit.name for each in self.choices if each.role != "count")
        return {"columns": columns, "units": units}

    def taken(self, given: dict[str, int], units: dict[str, Unit]) -> list[Taken]:
        borne_out = [f"the count in {self.count.name}"] if self.count else []
        borne_out += [f"the power in column {self.power.place + 1}"] if self.power else []
        why = (
            f"it agrees with {' and '.join(borne_out)}"
            if borne_out
            else "no other reading gives what a cell could hold"
        )
        found = []
        for each in (*self.choices, *([self.count] if self.count else [])):
            own, is_sure = why, bool(borne_out)
            if each.role == "voltage":
                own, is_sure = "it lies and moves as a battery's voltage does", True
            elif each is self.count:
                own = "it agrees with the current and the clock"
            elif each.role == "count":
                own = f"it gives the {'time' if each is self.clock else 'current'}, which has no column"
            sureness = SURE if is_sure or each.is_stated and each.series.hint else LIKELY
            if each.role in given and (each.is_stated or each.role in units):
                own, sureness = BY_THE_USER, GIVEN
            found.append(
                Taken(each.series.place + 1, each.series.title, each.role, each.unit.name, sureness, own)
            )
        return found


def is_a_log(table: Table) -> bool:
    """One cell's voltage creeps from row to row, and no capacity beside it jumps about as a list's does."""
    volts = [each for each in _voltages(table, {}, {}) if np.ptp(each.values) >= _LEAST_SPAN_V]
    jumps = any(each.hint == "count" and each.span and not each.creeps for each in table.series)
    runs_on = (
        any(
            each.never_falls or each.hint == "count"
            for each in table.series
            if each not in [v.series for v in volts]
        )
        or table.channel is not None
    )
    return (
        bool(volts)
        and len(volts[0].values) >= _LEAST_ROWS
        and volts[0].series.creeps
        and runs_on
        and not jumps
    )


def settled(where: str, table: Table, given: dict[str, int], units: dict[str, Unit]) -> Reading | None:
    """None if no reading makes sense. `given` and `units` are the user's word."""
    voltages = _voltages(table, given, units)
    if sum(bool(each.series.title) and not each.series.hint for each in voltages) > 1:
        return None  # they may be a pack's groups
    currents = [each for each in _choices(table, "current", given, units) if _may_be_a_current(each)]
    counts = [each for each in _choices(table, "count", given, units) if each.series.creeps]
    clocks = (
        [
            each
            for each in _choices(table, "time", given, units)
            if each.series.never_falls or each.series.is_a_clock
        ]
        if "time" in given or "current" not in given or "count" not in given
        else []
    )
    if voltages and "current" not in given and _has_no_current(table, voltages):
        return _by_its_count(
            where,
            clocks,
            voltages[0],
            [each for each in counts if each.series.hint or "count" in given],
            table,
        )
    # Whoever writes a clock with no title puts it first.
    clocks += [
        each
        for each in counts
        if "time" not in given and (each.series.hint or given or each.series is not table.series[0])
    ]
    found = [
        each for choices in product(clocks, voltages, currents) for each in _tried(*choices, counts, table)
    ]
    if not found:
        return None
    merit = max(each.merit for each in found)
    best = [each for each in found if each.merit == merit]
    best.sort(key=lambda each: (each.clock.role != "time", each.current.values.mean() > 0))
    first = best[0]
    rivals = {round(each.ah, 2): each for each in best[::-1] if not _are_alike(each, first)}
    if rivals or not _is_evident(first):
        ways = [first, *rivals.values()][:3]
        told = joined("; or ", map(_way, ways))
        if _may_be_watts(first):
            told += ". That column moves with the voltage, so it may be watts, which will not do"
        if not any(table.titles):
            told += (
                ". If it is a list of cells, name its columns in order, such as "
                + AS_COLUMNS
                + "id,voltage,capacity"
            )
        cause = f"{where}: its titles and its values leave its columns or their units open. "
        raise Refusal(cause + Words("Give ", "Take ") + told + ".")
    return first


def _way(reading: Reading) -> Words:
    columns, units = reading.options.values()
    mah = f"{reading.ah * 1000:.0f} mAh"
    cure = Cure(f"The current is {reading.current.name}: {mah}", reading.options)
    return (
        Words(f"--columns {columns} --units {units}", f"the units {units}", cure)
        + f", if {reading.current.name} is the current and it moved {mah}"
    )


def _has_no_current(table: Table, voltages: list[Choice]) -> bool:
    others = [each for each in table.series if all(each is not one.series for one in voltages)]
    return not any(each.hint == "current" or not each.hint and not each.never_falls for each in others)


def _by_its_count(
    where: str, clocks: list[Choice], voltage: Choice, counts: list[Choice], table: Table
) -> Reading:
    """The current is how fast the count moves."""
    found = []
    for clock, count in product(clocks, counts) if table.channel is None else ():
        ah, hours = float(_moved_ah(count).sum()), np.ptp(clock.values) / 3600
        is_a_cells = _CELL_AH[0] <= ah <= _CELL_AH[1] and hours and _AMPS[0] <= ah / hours <= ah * _MOST_C
        if is_a_cells and count.series is not clock.series:
            found.append(Reading(clock, voltage, count, ah))
    if found and all(_are_alike(each, found[0]) for each in found):
        return found[0]
    cure = "".join(
        f" Its {each.name} reaches {each.series.values.max():g}: if that was a whole discharge, record it by "
        "hand."
        for each in counts[:1]
    )
    raise Refusal(
        f"{where}: it has a voltage, in {voltage.name}, but no current, without which a log does not show "
        f"how much a cell holds.{cure or ' Log the current too.'}"
    )


def _choices(table: Table, role: str, given: dict[str, int], units: dict[str, Unit]) -> list[Choice]:
    if role in given:
        columns = [each for each in table.series if each.place == given[role]]
    else:
        free = [each for each in table.series if each.place not in given.values()]
        columns = [each for each in free if each.hint == role] or [each for each in free if not each.hint]
    found = []
    for each in columns[:_MOST_CANDIDATES]:
        name = "s" if each.is_a_clock else each.unit(role)
        spelled = next(
            (one for one in _UNITS[role] if titles.UNITS[role][one.lower()] == titles.UNITS[role].get(name)),
            name,
        )
        stated = unit_of(spelled, role) if each.is_a_clock or role not in units else units[role]
        found += [
            Choice(each, role, unit, bool(stated))
            for unit in ([stated] if stated else [unit_of(one, role) for one in _UNITS[role]])
            if unit
        ]
    return found


def _voltages(table: Table, given: dict[str, int], units: dict[str, Unit]) -> list[Choice]:
    def fits(choice: Choice) -> bool:
        low, usual, high = np.percentile(choice.values, (5, 50, 95))
        if choice.series.hint or "voltage" in given:
            return bool(0.8 <= usual <= MOST_VOLTS)
        return bool(_CELL_V[0] <= low and 3 <= high <= _CELL_V[1] and choice.series.creeps)

    found = _choices(table, "voltage", given, units)
    # No battery has thousands of volts, whatever its title says.
    in_mv = [
        replace(each, unit=Unit("mV", 1e-3)) for each in found if each.is_stated and "voltage" not in units
    ]
    return list(filter(fits, found)) or list(filter(fits, in_mv))


def _may_be_a_current(choice: Choice) -> bool:
    series, amps = choice.series, np.abs(choice.values)
    usual = np.median(amps[amps > amps.max() / 20]) if amps.any() else 0
    is_a_code = series.span < 10 and abs(series.values).max() < 10 and not (series.values % 1).any()
    is_told = bool(series.hint or choice.is_stated)
    return bool(_AMPS[0] <= usual <= _AMPS[1]) and (
        is_told or not is_a_code and not (series.never_falls and series.creeps)
    )


def _tried(
    clock: Choice, voltage: Choice, current: Choice, counts: list[Choice], table: Table
) -> Iterator[Reading]:
    """That reading, if a cell could have given it."""
    if len({clock.series.place, voltage.series.place, current.series.place}) < 3:
        return
    amps = (np.abs(current.values[1:]) + np.abs(current.values[:-1])) / 2
    if clock.role == "time":
        steps_s = np.maximum(np.diff(clock.values), 0)
    else:
        steps_s = np.divide(_moved_ah(clock) * 3600, amps, out=np.zeros_like(amps), where=amps > 0)
    moved_ah, row_s = float(amps @ steps_s) / 3600, steps_s.sum() / max(1, len(table.sample))
    reading = Reading(clock, voltage, current, moved_ah / _sweeps(voltage.values))
    if clock.role == "time" and moved_ah:
        others = [
            each
            for each in counts
            if each.series.place not in (clock.series.place, current.series.place, voltage.series.place)
        ]
        reading = replace(
            reading,
            count=next(
                (each for each in others if abs(_moved_ah(each).sum() / moved_ah - 1) < _AGREES), None
            ),
        )
    reading = replace(
        reading, power=next((each for each in table.series if _is_the_power(each, reading)), None)
    )
    is_stated = clock.is_stated and current.is_stated
    is_borne_out = reading.count and reading.count.is_stated and (clock.is_stated or current.is_stated)
    is_a_cells = (
        _CELL_AH[0] <= reading.ah <= _CELL_AH[1]
        and _SECONDS[0] <= steps_s.sum() <= _SECONDS[1]
        and _ROW_S[0] <= row_s <= _ROW_S[1]
    )
    if moved_ah and (is_stated or is_borne_out or is_a_cells):
        yield reading


def _moved_ah(count: Choice) -> Floats:
    """From each row to the next, whether it counts up or down. Where it is set back, nothing has moved."""
    steps = np.abs(np.diff(count.values))
    return np.where(steps > np.ptp(count.values) / 2, 0, steps)


def _sweeps(volts: Floats) -> int:
    """How many charges and discharges it has."""
    coarse = np.array([np.median(part) for part in np.array_split(volts, min(len(volts), 200))])
    return max(1, int(np.abs(np.diff(coarse)).sum() / max(float(np.ptp(coarse)), _WHOLE_V) + 0.25))


def _is_the_power(series: Series, reading: Reading) -> bool:
    if series.hint not in ("", "power") or any(series is each.series for each in reading.choices):
        return False
    watts = np.abs(reading.voltage.values * reading.current.values)
    flows = watts > watts.max() / 20
    shares = np.abs(series.values[flows]) / watts[flows]
    return any(np.percentile(np.abs(shares / scale - 1), 80) < _ALIKE for scale in (1e-3, 1, 1e3))


def _are_alike(one: Reading, other: Reading) -> bool:
    volts = np.abs(one.voltage.values - other.voltage.values).mean() / one.voltage.values.mean()
    return bool(abs(one.ah / other.ah - 1) < _ALIKE and volts < _ALIKE)


def _may_be_watts(reading: Reading) -> bool:
    """A resistor's current follows the voltage, and so does the power at a steady current."""
    current, amps = reading.current, np.abs(reading.current.values)
    flows = amps > amps.max() / 2
    ohms = reading.voltage.values[flows] / amps[flows]
    follows = ohms.std() / ohms.mean() < amps[flows].std() / amps[flows].mean() / 2
    return bool(follows and not (current.series.hint or current.is_stated or reading.power))


def _is_evident(reading: Reading) -> bool:
    """A likely capacity only settles anything if the log is of one cell, and goes most of the way."""
    clock, voltage, current = reading.choices
    if _may_be_watts(reading):
        return False
    if reading.count or clock.is_stated and current.is_stated:
        return True
    is_whole = np.ptp(voltage.values) >= _WHOLE_V and np.median(voltage.values) <= _CELL_V[1]
    return bool(
        is_whole
        and (current.series.hint or current.is_stated or reading.power or reading.ah >= _LEAST_UNTITLED_AH)
    )
