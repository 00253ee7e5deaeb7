"""The firmware's measuring chain on simulated sensors, without the tasks that would move switches."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from cellbench.errors import Refusal
from cellbench.sim.models.circuit import Wires
from cellbench.sim.models.parts import Parts
from cellbench.sim.runtime.clock import Clock
from cellbench.sim.runtime.machine import Machine
from cellbench.sim.runtime.serial import Serial
from cellbench.sources import Importer
from firmware.channel.calibration import Calibration, gain
from firmware.channel.meter import Meter
from firmware.hal.current_sensor import Shunt
from firmware.hal.sample import CHARGE, OPEN, Sample
from firmware.hal.sensors import Sensors

_EXACT = Shunt(100_000)  # whichever sensor it has, its reading is taken as the current

_HEADROOM = 1.1
_SETTLE_SAMPLES = 100


@dataclass
class _Cable:
    """What the sensors are attached to."""

    volts: float = 0.0
    amps: float = 0.0
    rail_v: float = 5.0
    ambient_c: float = 25.0
    probes: dict[str, Callable[[], float]] = field(default_factory=dict)


class Instrument:
    """The sensor that a builder would choose for these peaks, zeroed and calibrated."""

    def __init__(self, sensor: str, peak_v: float, peak_a: float, seed: int) -> None:
        wiring, parts = _wiring(sensor, peak_v, peak_a), Parts.from_the_drawer(seed)
        self._cable = _Cable(rail_v=parts.rail_v)
        wires = Wires(parts, seed)
        wires.attach_sensors(wiring, self._cable, coil_on=lambda: False)
        self._clock = Clock()
        machine = Machine(wires, self._clock, Serial(self._clock))
        importer = Importer({"machine": machine, "time": self._clock})
        self.firmware = importer.module
        self._sensors = importer.inside(_sensors)(wiring)
        self._calibration = Calibration(0, _EXACT)
        self._meter = Meter(self._calibration, _EXACT, 0, [])
        self._sample = Sample()
        self._calibrate(peak_v * 0.9, max(peak_a, 0.08 if sensor == "ina226" else 1.0))

    def read(
        self, volts: float, amps: float, dt_ms: int, no_current: bool = False, settled: bool = False
    ) -> Sample:
        """`settled` is for a reading that stands for many, which the filter of spikes must not delay."""
        self._cable.volts, self._cable.amps = volts, amps
        self._clock.sleep_ms(1)
        sample = self._sample
        # Never LOAD: the trace's current is not that of the bench's resistor.
        sample.dt_ms, sample.switch = dt_ms, OPEN if no_current else CHARGE
        self._sensors.read(sample)
        self._meter.calibrate(sample)
        for _ in range(1 + settled):
            sample.no_current = sample.at_zero = no_current
            self._meter.smooth(sample)
        return sample

    def _calibrate(self, volts: float, amps: float) -> None:
        """Zero with no current, then set the gains against known values, as CAL does."""
        for flowing in (0.0, amps):
            for _ in range(_SETTLE_SAMPLES):
                self.read(volts, flowing, 0, no_current=not flowing)
        meter = self._meter
        self._calibration.replace(
            {
                "volt_gain": gain(round(volts * 1000), meter.raw_mv.value),
                "amp_gain": gain(round(amps * 1000), meter.raw_ma.value - meter.zero_ma.value),
            }
        )


def _sensors(wiring: dict[str, Any]) -> Sensors:
    """It runs where `machine` is the simulator's."""
    from firmware.hal import i2c, parts

    return parts.sensors(wiring, i2c.Bus({"id": 0, "sda_pin": 4, "scl_pin": 5}))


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
