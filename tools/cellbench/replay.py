"""Plays a trace through simulated sensors into the firmware's own drivers, meter and gauge."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from cellbench.errors import Refusal
from cellbench.sim.models.circuit import Wires
from cellbench.sim.models.parts import Parts
from cellbench.sim.runtime.clock import Clock
from cellbench.sim.runtime.machine import Machine
from cellbench.sim.runtime.serial import Serial
from cellbench.sources import Importer
from cellbench.traces import Trace

_MAX_SAMPLES_PER_ROW = 64
_CONFIRMING_SAMPLES = 3
_HEADROOM = 1.1
_LOADED_MA = -20  # a cut-off ends a discharge, not the rest or the charge before it
_SETTLE_SAMPLES = 100


@dataclass(frozen=True)
class Replayed:
    discharged_mah: float
    discharged_mwh: float
    charged_mah: float
    cutoff_s: float | None  # None: the trace never reached the cut-off


@dataclass
class _Cable:
    """What the sensors are attached to."""

    volts: float = 0.0
    amps: float = 0.0
    rail_v: float = 5.0
    probes: dict[str, Callable[[], float]] = field(default_factory=dict)


class _Instrument:
    """The firmware's measuring chain, without the tasks that would move switches."""

    def __init__(self, wiring: dict[str, Any], parts: Parts, seed: int) -> None:
        self._cable = _Cable(rail_v=parts.rail_v)
        wires = Wires(parts, seed)
        wires.attach_sensors(wiring, self._cable, coil_on=lambda: False)
        self._clock = Clock()
        machine = Machine(wires, self._clock, Serial(self._clock))
        self.firmware = Importer({"machine": machine, "asyncio": None, "time": self._clock}).module
        bus = self.firmware("firmware.hal.i2c").Bus({"id": 0, "sda_pin": 4, "scl_pin": 5})
        self._sensors = self.firmware("firmware.hal.sensors").Sensors(wiring, bus)
        self._calibration = self.firmware("firmware.policy.calibration").Calibration(0, True)
        self._meter = self.firmware("firmware.policy.meter").Meter(self._calibration, True, 0)
        self._words = self.firmware("firmware.policy.sample")
        self._sample = self._words.Sample()

    def read(self, volts: float, amps: float, dt_ms: int, no_current: bool = False) -> Any:
        self._cable.volts, self._cable.amps = volts, amps
        self._clock.sleep_ms(1)
        self._sample.dt_ms = dt_ms
        self._sensors.read(self._sample)
        # Never LOAD: the trace's current is not that of the bench's resistor.
        self._meter.update(self._sample, self._words.OPEN if no_current else self._words.CHARGE, no_current)
        return self._sample

    def calibrate(self, volts: float, amps: float) -> None:
        """Zero with no current, then set the gains against known values, as CAL does."""
        for flowing in (0.0, amps):
            for _ in range(_SETTLE_SAMPLES):
                self.read(volts, flowing, 0, no_current=not flowing)
        gain, meter = self.firmware("firmware.policy.calibration").gain, self._meter
        self._calibration.replace(
            {
                "volt_gain": gain(round(volts * 1000), meter.raw_mv.value),
                "amp_gain": gain(round(amps * 1000), meter.raw_ma.value - meter.zero_ma.value),
            }
        )


def _wiring(sensor: str, peak_v: float, peak_a: float) -> dict[str, Any]:
    """The sensor that a builder would choose for this trace."""
    if sensor == "ina226":
        shunt_uohm = min(1_000_000, int(81_920 / (max(peak_a, 0.01) * _HEADROOM)))
        chip = {"part": "ina226", "address": 0x40, "shunt_uohm": shunt_uohm}
        return {"voltage": chip, "current": chip}
    if peak_a > 30:
        raise Refusal(f"The trace reaches {peak_a:.0f} A, and an ACS712 ends at 30 A. Use --sensor ina226.")
    range_a = min(size for size in (5, 20, 30) if size >= peak_a)
    top_ohm = 100_000 * max(1, math.ceil(peak_v / 3) - 1)
    return {
        "voltage": {"part": "divider", "pin": 26, "top_ohm": top_ohm, "bottom_ohm": 100_000},
        "current": {"part": "acs712", "pin": 27, "range_a": range_a, "top_ohm": 10_000, "bottom_ohm": 20_000},
    }


def _samples(trace: Trace, period_ms: int) -> Iterator[tuple[float, float, float, int]]:
    """Time, volts, amps and the milliseconds that they stand for.

    Current is interpolated between rows. Voltage is held, so that the cut-off falls on the first
    row that shows it, as it did for whoever recorded the trace.
    """
    start_s = trace.seconds[0]
    rows = zip(trace.seconds, trace.volts, trace.amps, strict=True)
    for (from_s, volts, from_a), (to_s, _, to_a) in pairwise(rows):
        span_ms = round((to_s - start_s) * 1000) - round((from_s - start_s) * 1000)
        count = min(_MAX_SAMPLES_PER_ROW, math.ceil(span_ms / period_ms))
        edges = {span_ms * index // count for index in range(count)} | {span_ms}
        if span_ms > period_ms * count:
            # A long row gets fewer samples, but not at its start, where a cut-off is confirmed.
            edges |= {period_ms * index for index in range(1, _CONFIRMING_SAMPLES + 1)}
        for from_ms, to_ms in pairwise(sorted(edges)):
            amps = from_a + (to_a - from_a) * (from_ms + to_ms) / 2 / span_ms
            yield from_s + from_ms / 1000, volts, amps, to_ms - from_ms
    # The last row lasts no time, but may be the one that shows the cut-off.
    for _ in range(2):
        yield trace.seconds[-1], trace.volts[-1], trace.amps[-1], 0


def replay(
    trace: Trace, sensor: str = "ina226", cutoff_mv: int = 2800, rated_mah: int = 2200, seed: int = 0
) -> Replayed:
    peak_v, peak_a = max(3.7, *trace.volts), max(map(abs, trace.amps))
    wiring = _wiring(sensor, peak_v, peak_a)
    parts = Parts.from_the_drawer(seed)
    instrument = _Instrument(wiring, parts, seed)
    instrument.calibrate(peak_v * 0.9, max(peak_a, 0.08 if sensor == "ina226" else 1.0))

    gauge = instrument.firmware("firmware.policy.gauge").Gauge(rated_mah)
    cutoff = instrument.firmware("firmware.policy.steps.discharge").Cutoff({"cutoff_mv": cutoff_mv})
    period_ms = instrument.firmware("firmware.policy.channel").PERIOD_MS
    cutoff_s, out = None, (0, 0)
    for seconds, volts, amps, dt_ms in _samples(trace, period_ms):
        sample = instrument.read(volts, amps, dt_ms)
        if sample.failed:
            raise Refusal(f"At {seconds:g} s the {sensor} cannot read {volts:g} V and {amps:g} A.")
        gauge.update(sample)
        if cutoff_s is None:
            out = gauge.uah.out, gauge.uwh.out
            if cutoff.reached(sample.mv, dt_ms or period_ms, sample.smooth_ma < _LOADED_MA):
                cutoff_s = round(seconds, 1)
    return Replayed(out[0] / 1000, out[1] / 1000, gauge.uah.into / 1000, cutoff_s)
