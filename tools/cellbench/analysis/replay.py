"""Plays a trace through simulated sensors into the firmware's own drivers, meter and gauge."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from cellbench import progress
from cellbench.analysis import sampling
from cellbench.analysis.charges import why_not_from_empty_to_full
from cellbench.analysis.instrument import Instrument
from cellbench.errors import Refusal
from cellbench.files.logs.parts import Part, split, usual_amps
from cellbench.files.logs.units import MOST_VOLTS
from cellbench.files.traces import Trace
from firmware.bench.intake import Intake
from firmware.bench.steps.discharge import Cutoff
from firmware.channel.channel import PERIOD_MS
from firmware.channel.gauge import Gauge
from firmware.hal.sample import Sample
from firmware.solar.gauge import PackGauge
from firmware.solar.model import generic

# For each sensor: the longest sample, and how far above the cut-off its noise might show one.
# A Hall sensor's noise would add to the count both ways, if a sample of it stood for long.
_LONGEST_MS = {"ina226": 20_000, "acs712": 1000}
_NEAR_SHARE = {"ina226": 0.001, "acs712": 0.01}
_ROWS_AHEAD = 2  # the firmware's filters get these at its own pace, before a cut-off can come
_TELL_EVERY_ROWS = 500
_NEARLY_MV, _NOISE_MV = 15, 3
_LOADED_MA = -20  # a cut-off ends a discharge, not the rest or the charge before it


@dataclass(frozen=True)
class Belief:
    """What the self-correcting gauge starts from."""

    model: dict[str, Any] | None = None
    soc_pct: float | None = None  # None: it goes by the first voltage


@dataclass
class Counted:
    """One charge or discharge."""

    start_s: float
    end_s: float
    start_mv: int
    end_mv: int
    # Up to the cut-off. A discharge is charged too, if it is a drive cycle.
    charged_mah: float = 0.0
    discharged_mah: float = 0.0
    discharged_mwh: float = 0.0
    cutoff_s: float | None = None
    whole_mah: float = 0.0  # from its start to its end, less what flowed the other way


@dataclass(frozen=True)
class Replayed:
    discharged_mah: float  # of the largest discharge
    discharged_mwh: float
    charged_mah: float
    cutoff_s: float | None  # None: the trace never reached the cut-off
    soc_pct: list[float]  # at each row, if there was a belief
    # What SORT would make of a charge from empty to full, or why it would make nothing of this trace.
    estimated_capacity_mah: int | None = None
    estimated_capacity_error_mah: int | None = None
    capacity_withheld: str | None = None
    discharges: list[Counted] = field(default_factory=list)
    charges: list[Counted] = field(default_factory=list)


def _reachable_mv(trace: Trace, cutoff_mv: int) -> int:
    """A tester that stops at the cut-off may leave its last row just above it. That counts as reached."""
    loaded = [volts for volts, amps in zip(trace.volts, trace.amps, strict=True) if amps * 1000 < _LOADED_MA]
    lowest_mv = round(min(loaded, default=0) * 1000)
    return lowest_mv + _NOISE_MV if -_NOISE_MV < lowest_mv - cutoff_mv <= _NEARLY_MV else cutoff_mv


def _gauge(rated_mah: int, belief: Belief | None) -> Gauge:
    if belief is None:
        return Gauge(rated_mah)
    curve = belief.model or generic(0)
    full_mv, known = curve["rest_mv"][-1] - 20, rated_mah == curve.get("capacity_mah")
    gauge = PackGauge(rated_mah, curve, full_mv, known)
    if belief.soc_pct is not None:
        gauge.believe(belief.soc_pct)
    return gauge


class _Player:
    """The firmware's measuring chain and gauge, fed with one part of a trace after another."""

    def __init__(self, trace: Trace, sensor: str, seed: int, offset_a: float, gauge: Gauge) -> None:
        self._trace, self._sensor, self._offset_a, self.gauge = trace, sensor, offset_a, gauge
        peak_a = max(map(abs, trace.amps)) + abs(offset_a)
        self._instrument = Instrument(sensor, max(3.7, max(trace.volts)), peak_a, seed)
        self.soc_pct: list[float] = []
        self._told_row = 0

    def play(self, part: Part, cutoff_mv: int, intake: Intake | None, hold_volts: bool) -> Counted:
        trace, gauge = self._trace, self.gauge
        on, off = part.on, part.off
        counted = Counted(
            trace.seconds[on],
            trace.seconds[off],
            round(trace.volts[on] * 1000),
            round(trace.volts[off] * 1000),
        )
        cutoff = Cutoff(_reachable_mv(trace.rows(part.first, part.last), cutoff_mv))
        into_uah, out_uah, out_uwh = gauge.uah.into, gauge.uah.out, gauge.uwh.out
        for moment, is_shared in self._moments(part, cutoff, hold_volts):
            sample = self._read(moment, is_shared)
            if intake:
                intake.add(sample.clean_mv, sample.clean_ma, gauge.moved_uah)
            if counted.cutoff_s is None:
                counted.charged_mah = (gauge.uah.into - into_uah) / 1000
                counted.discharged_mah = (gauge.uah.out - out_uah) / 1000
                counted.discharged_mwh = (gauge.uwh.out - out_uwh) / 1000
                is_loaded = sample.smooth_ma < _LOADED_MA and not part.is_charge
                if not is_shared and cutoff.reached(sample.mv, sample.dt_ms or PERIOD_MS, is_loaded):
                    counted.cutoff_s = round(moment[1], 1)
        counted.whole_mah = abs(gauge.uah.into - into_uah - gauge.uah.out + out_uah) / 1000
        return counted

    def _moments(
        self, part: Part, cutoff: Cutoff, hold_volts: bool
    ) -> Iterator[tuple[sampling.Moment, bool]]:
        """Each, and whether it stands for more than the firmware's period."""
        trace, longest_ms = self._trace, _LONGEST_MS[self._sensor]
        follows_volts = isinstance(self.gauge, PackGauge)
        if not part.first:
            yield (0, trace.seconds[0], trace.volts[0], trace.amps[0], 0), False
        near = self._rows_near(part, cutoff.mv)
        stretches = groupby(range(part.first + 1, part.last + 1), lambda row: follows_volts or row in near)
        for is_near, stretch in stretches:
            rows = deque(stretch)
            while rows and is_near and (follows_volts or not cutoff.limit.tripped):
                yield from ((each, False) for each in sampling.paced(trace, rows.popleft(), hold_volts))
            if rows and self._sensor == "acs712":
                yield from (
                    (each, True) for row in rows for each in sampling.paced(trace, row, True, longest_ms)
                )
            elif rows:
                yield from ((each, True) for each in sampling.shared(trace, rows[0], rows[-1], longest_ms))
        # The last row lasts no time, but may be the one that shows the cut-off.
        for _ in range(2):
            yield (
                (part.last, trace.seconds[part.last], trace.volts[part.last], trace.amps[part.last], 0),
                False,
            )

    def _rows_near(self, part: Part, cutoff_mv: int) -> set[int]:
        """Those in which a cut-off could be seen, and the few around them."""
        near_v = cutoff_mv / 1000 * (1 + _NEAR_SHARE[self._sensor]) + _NOISE_MV / 1000
        volts, amps = self._trace.volts, self._trace.amps
        rows = () if part.is_charge else range(part.first, part.last + 1)
        low = (row for row in rows if volts[row] <= near_v and min(amps[max(0, row - 1) : row + 2]) < 0)
        return {near for row in low for near in range(row + 1 - _ROWS_AHEAD, row + 2)}

    def _read(self, moment: sampling.Moment, is_shared: bool) -> Sample:
        row, seconds, volts, amps, dt_ms = moment
        trace, gauge = self._trace, self.gauge
        sample = self._instrument.read(volts, amps + self._offset_a, dt_ms, settled=is_shared)
        if sample.failed:
            raise Refusal(
                f"At {seconds:g} s the {self._sensor} cannot read {volts:g} V and {amps:g} A. Check that row."
            )
        sample.temp_dc = round(trace.temps_c[row] * 10) if trace.temps_c else None
        gauge.update(sample)
        if isinstance(gauge, PackGauge):
            self.soc_pct[row:] = [gauge.percent()] * max(1, row + 1 - len(self.soc_pct))
        if row >= self._told_row + _TELL_EVERY_ROWS:
            self._told_row = row
            progress.tell("Counting", row / len(trace.seconds))
        return sample


def too_small(trace: Trace) -> str:
    """Nothing, unless the firmware cannot count this current or see its cut-off."""
    usual_ma = usual_amps(trace) * 1000
    if not 0 < usual_ma <= -_LOADED_MA:
        return ""
    moved = trace.moved_amp_s()
    out_mah, into_mah = (sum(abs(each) for each in moved if each * way > 0) / 3.6 for way in (-1, 1))
    return (
        f"its current of {usual_ma:.2g} mA is too small to count: the firmware counts whole mA, and takes up "
        f"to {-_LOADED_MA} for no load. The rows add up to {out_mah:.3g} mAh out and {into_mah:.3g} mAh in"
    )


def _undivided(replayed: Replayed, divider: int) -> Replayed:
    for each in replayed.discharges + replayed.charges:
        each.start_mv *= divider
        each.end_mv *= divider
        each.discharged_mwh *= divider
    return replace(replayed, discharged_mwh=replayed.discharged_mwh * divider)


def replay(
    trace: Trace,
    sensor: str = "ina226",
    cutoff_mv: int = 2800,
    rated_mah: int = 2200,
    seed: int = 0,
    offset_ma: float = 0.0,
    belief: Belief | None = None,
    is_rating_known: bool = False,
    parts: list[Part] | None = None,
) -> Replayed:
    """`parts` saves splitting the trace again."""
    if (divider := math.ceil(max(trace.volts) / MOST_VOLTS)) > 1:  # as a builder would, for a long string
        divided = replace(trace, volts=[volts / divider for volts in trace.volts])
        options = sensor, cutoff_mv // divider, rated_mah, seed, offset_ma, belief, is_rating_known, parts
        return _undivided(replay(divided, *options), divider)
    player = _Player(trace, sensor, seed, offset_ma / 1000, _gauge(rated_mah, belief))
    withheld = why_not_from_empty_to_full(trace) or "a Hall sensor cannot count it" * (sensor != "ina226")
    intake = None if withheld else Intake(cutoff_mv)
    last = len(trace.seconds) - 1
    found = split(trace) if parts is None else parts
    counts = [
        (part, player.play(part, cutoff_mv, intake, hold_volts=not (belief and belief.model)))
        for part in found or [Part(False, 0, last, 0, last)]
    ]
    progress.tell("Counting", 1)
    discharges = [counted for part, counted in counts if found and not part.is_charge]
    largest = max(discharges or [counts[0][1]], key=lambda counted: counted.discharged_mah)
    mah, error_mah = intake.estimate(rated_mah * is_rating_known) if intake else (None, None)
    return Replayed(
        largest.discharged_mah,
        largest.discharged_mwh,
        player.gauge.uah.into / 1000,
        largest.cutoff_s,
        player.soc_pct,
        mah,
        error_mah,
        withheld or None,
        discharges,
        [counted for part, counted in counts if part.is_charge],
    )
