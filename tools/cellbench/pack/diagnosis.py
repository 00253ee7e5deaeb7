"""Tells from a pack's check-ups which group leaks, is small, has a bad joint, or is only out of balance.

Each group is held against the middle one, as a share of its charge. How far it lies off is the sum of

    a constant (imbalance) + a part that grows with time (a leak)
    + a part that follows the pack's charge (a small group) + one that follows the current (a joint).

Sound groups have a little of each. A fault is named if letting one part be large explains the readings far
better, and if that part then is large enough to matter.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellbench.files.cell import FLAT_UNDER_MV
from cellbench.pack.chemistry import Chemistry

Floats = NDArray[np.float64]

LEAK, SMALL, JOINT = "leak", "small", "joint"
LOW, HIGH, FLAT, IMBALANCE, RECOVERED = "low", "high", "flat", "imbalance", "recovered"

LEAK_SHOWS_DAYS, SMALL_SHOWS_SHARE = 12, 0.25  # between readings; in less, the noise hides either
_MONTH_DAYS = 30
# How far each part lies from nothing, as a standard deviation: in a sound group, and with that fault.
_SOUND = {LEAK: 0.005, SMALL: 0.02, JOINT: 0.15}  # of its charge a month; of its capacity; of its resistance
_FAULTY = {LEAK: 0.2, SMALL: 0.3, JOINT: 3.0}
_IMBALANCE = 0.15  # of its charge
# The least that is called a fault. Sound cells lose 1 to 3 % a month, and testers differ by a few percent.
_MATTERS = {LEAK: 0.015, SMALL: 0.06, JOINT: 0.5}
_SURE, _CLOSE = 3.0, 1.5  # as logarithms of the odds: twenty to one, and four to one
_CURVE_DOUBT = 0.15  # no cell has quite the usual curve, so what a voltage means is so far off
_LEAST_NOISE_V = 0.004  # with a meter that shows hundredths, and a group that is still settling
_FAR_SHARE, _FAR_V = 0.08, 0.06  # a group that is so far off wants a look, whatever the cause
_OUT_OF_BALANCE = 0.03  # of its charge
_ALARMING_SHARE = 0.3  # a group that once lay so far under the others is not cleared by a later reading
_LOOKS_BACK = 3  # readings, for a leak that the latest ones hide


class Reading(NamedTuple):
    """Of every group at one moment."""

    day: float
    volts: Sequence[float]
    amps: float = 0  # positive on charge
    instrument: str = ""
    offset_v: float = 0.004  # by which that instrument's inputs may differ


@dataclass(frozen=True)
class Group:
    """What the catalogue says of it."""

    mah: float
    mohm: float
    cells: int
    first_reading: int = 0  # those before this one are from before it was changed or balanced
    first_of_its_cells: int = 0  # and those before this one are of none of its cells


@dataclass(frozen=True)
class Finding:
    group: int  # from 1
    cause: str
    size: float  # a share: of its charge a month, of its capacity, of its resistance, or of its charge
    off_v: float = 0  # from the middle group, at the last reading
    may_be: tuple[str, ...] = ()  # faults that the readings cannot tell it from
    day: float | None = None  # of the reading that shows it, if that is not the last

    @property
    def is_suspect(self) -> bool:
        return self.cause != IMBALANCE

    @property
    def is_past_a_limit(self) -> bool:
        return self.cause in (FLAT, HIGH)


def findings(readings: Sequence[Reading], groups: Sequence[Group], cells: Chemistry) -> list[Finding]:
    """`readings` are in the order of time."""
    found: list[Finding | None] = []
    for number, group in enumerate(groups):
        if harm := _past_a_limit(readings[group.first_of_its_cells :], number, cells):
            found.append(harm)
        elif own := readings[group.first_reading :]:
            now = _Fit(own, number, groups, cells).finding()
            found.append(now if now and now.is_suspect else _recovered(own, number, groups, cells) or now)
    harmed = [each for each in found if each and each.is_past_a_limit]
    # With half of them past a limit the middle one is no measure: no group must be brought to its voltage.
    return harmed if len(harmed) * 2 >= len(groups) else [each for each in found if each]


def _past_a_limit(readings: Sequence[Reading], number: int, cells: Chemistry) -> Finding | None:
    """The harm stays when the voltage has come back."""
    flat = [each for each in readings if each.volts[number] < FLAT_UNDER_MV / 1000]
    high = [each for each in readings if each.volts[number] > cells.over_v + each.offset_v]
    for each in (flat or high)[-1:]:
        off_v = each.volts[number] - float(np.median(each.volts))
        return Finding(
            number + 1, FLAT if flat else HIGH, 0, off_v, (), None if each is readings[-1] else each.day
        )
    return None


def _recovered(
    readings: Sequence[Reading], number: int, groups: Sequence[Group], cells: Chemistry
) -> Finding | None:
    """A group does not mend by itself: somebody has charged it, or a reading is a slip."""
    for last in range(len(readings) - 1, max(0, len(readings) - 1 - _LOOKS_BACK), -1):
        then = _Fit(readings[:last], number, groups, cells).finding()
        if then and (
            then.cause == LEAK
            and not then.may_be
            or then.cause in (LOW, IMBALANCE)
            and then.size <= -_ALARMING_SHARE
        ):
            if readings[-1].volts[number] - np.median(readings[-1].volts) > then.off_v / 4:
                return Finding(number + 1, RECOVERED, 0, then.off_v, (), readings[last - 1].day)
    return None


def from_a_test(values: Sequence[float], expected: Sequence[float], cause: str) -> list[Finding]:
    """From each group's resistance or capacity, as a board or a log has measured it."""
    if len(values) != len(expected) or len(values) < 2 or min(*values, *expected) <= 0:
        return []
    ratios, found = np.array(values) / np.array(expected), []
    for number, ratio in enumerate(ratios):
        times = float(ratio / np.median(np.delete(ratios, number)))
        size = times - 1 if cause == JOINT else 1 - times
        if size >= _MATTERS[cause] * 1.5:  # one test has no others to bear it out
            found.append(Finding(number + 1, cause, size))
    return found


class _Fit:
    def __init__(
        self, readings: Sequence[Reading], number: int, groups: Sequence[Group], cells: Chemistry
    ) -> None:
        self._number, self._readings, self._cells = number, readings, cells
        group, ohms = groups[number], np.array([each.mohm for each in groups]) / 1000
        amps = np.array([each.amps for each in readings])
        rest_v = np.array([each.volts for each in readings]) - amps[:, None] * ohms
        others = np.delete(rest_v, number, axis=1) if len(groups) == 2 else rest_v
        self._volts, self._middle_v = rest_v[:, number], np.median(others, axis=1)
        middle, off_v = self._share(self._middle_v), self._volts - self._middle_v
        # It is the slope between the two voltages that turns their difference into charge.
        span_v = np.where(np.abs(off_v) < 0.02, 0.02, off_v)
        self._per_v = (self._share(self._middle_v + span_v) - middle) / span_v
        self._off = off_v * self._per_v
        days = np.array([each.day for each in readings])
        self._parts = {
            LEAK: -(days - days.mean()) / _MONTH_DAYS,
            SMALL: middle - middle.mean(),
            JOINT: amps * ohms[number] * self._per_v,
        }
        self._off -= (np.median([each.mah for each in groups]) / group.mah - 1) * self._parts[SMALL]
        self._cell_count = group.cells

    def _share(self, volts: Floats) -> Floats:
        shares, curve_v = np.array(self._cells.curves[0]).T
        return np.interp(volts, curve_v, shares)

    def _weigh(self, fault: str | None) -> tuple[float, dict[str, float]]:
        """The logarithm of how likely the readings are with that fault, and the size of each part."""
        spreads = {name: _FAULTY[name] if name == fault else _SOUND[name] for name in _SOUND}
        noise = (_LEAST_NOISE_V * self._per_v) ** 2 + (_CURVE_DOUBT * self._off) ** 2
        together = np.diag(noise) + _IMBALANCE**2
        for name, part in self._parts.items():
            together = together + np.outer(part, part) * spreads[name] ** 2
        for instrument in {each.instrument for each in self._readings}:
            offsets = self._per_v * [
                each.offset_v * (each.instrument == instrument) for each in self._readings
            ]
            together = together + np.outer(offsets, offsets)
        weights = np.linalg.solve(together, self._off)
        likelihood = -(self._off @ weights + np.linalg.slogdet(together)[1]) / 2
        return float(likelihood), {
            name: float(part @ weights) * spreads[name] ** 2 for name, part in self._parts.items()
        }

    def finding(self) -> Finding | None:
        number, off_v = self._number + 1, float(self._volts[-1] - self._middle_v[-1])
        sound, odds, sizes = self._weigh(None)[0], {}, {}
        for fault in _FAULTY:
            likelihood, parts = self._weigh(fault)
            if self._matters(fault, parts[fault]):
                odds[fault], sizes[fault] = likelihood - sound, parts[fault]
        best = max(odds, key=odds.__getitem__, default="")
        if best and odds[best] >= _SURE:
            rivals = tuple(fault for fault in odds if fault != best and odds[fault] > odds[best] - _CLOSE)
            size = 1 - 1 / (1 + sizes[best]) if best == SMALL else sizes[best]
            return Finding(number, best, size, off_v, rivals)
        return self._by_its_last_reading(off_v)

    def _matters(self, fault: str, size: float) -> bool:
        if fault == LEAK:  # a high group that a balancer brings down falls too, but not below the others
            least = _MATTERS[LEAK] * max(1, 2 / math.sqrt(self._cell_count))
            return size >= least and self._off[-1] < -_OUT_OF_BALANCE / 2
        return size >= _MATTERS[fault]

    def _by_its_last_reading(self, off_v: float) -> Finding | None:
        off, doubt_v = float(self._off[-1]), _LEAST_NOISE_V + self._readings[-1].offset_v
        if abs(off) < _OUT_OF_BALANCE or abs(off_v) < 2.5 * doubt_v:
            return None
        days, shares = self._readings[-1].day - self._readings[0].day, np.ptp(self._parts[SMALL])
        seen = {LEAK: days >= LEAK_SHOWS_DAYS, SMALL: bool(shares >= SMALL_SHOWS_SHARE)}
        seen[SMALL] |= self._share(self._middle_v)[-1] > 0.8  # a small group is not low near full
        seen[JOINT] = self._readings[-1].amps >= 0 or any(not each.amps for each in self._readings)
        open_ = tuple(fault for fault, is_seen in seen.items() if not is_seen) * (off < 0)
        is_far = off <= -_FAR_SHARE and off_v <= -_FAR_V - doubt_v
        return Finding(self._number + 1, LOW if is_far and LEAK in open_ else IMBALANCE, off, off_v, open_)
