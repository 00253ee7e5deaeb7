"""The analogue sensors, and the ADCs that read them."""

import math
from collections.abc import Callable
from functools import cache
from itertools import cycle
from random import Random
from typing import Any, Protocol

from cellbench.sim.models.parts import Parts

# ACS712 by range: volts per amp, and peak-to-peak noise, taken as six standard deviations.
_HALL = {5: (0.185, 0.021), 20: (0.100, 0.011), 30: (0.066, 0.007)}
_ADC_NOISE_LSB = 2.84  # 8.7 effective bits of 12
_WIDE_CODES = (512, 1536, 2560, 3584)  # erratum E11
_WIDE_LSB = 8


class Measurand(Protocol):
    """What sensors are attached to."""

    volts: float
    amps: float
    rail_v: float
    ambient_c: float
    probes: dict[str, Callable[[], float]]  # the volts that each analogue sensor gives, by its role


def _ratio(wiring: dict[str, Any]) -> float:
    return float(wiring["bottom_ohm"] / (wiring["top_ohm"] + wiring["bottom_ohm"]))


def divider(wiring: dict[str, Any], gain: float, volts: Callable[[], float]) -> Callable[[], float]:
    ratio = _ratio(wiring) * gain
    return lambda: volts() * ratio


def volts_per_unit(wiring: dict[str, Any]) -> float:
    """At a sensor's pin, for a volt, an amp or a degree. A thermistor's is that near 25 C."""
    if wiring["part"] == "acs712":
        return _HALL[wiring["range_a"]][0] * _ratio(wiring)
    if wiring["part"] == "ntc":
        share = wiring["ohm_at_25c"] / (wiring["ohm_at_25c"] + wiring["top_ohm"])
        return float(-3.3 * share * (1 - share) * wiring["beta"] / 298.15**2)
    return _ratio(wiring) if "bottom_ohm" in wiring else 0.010


def ntc(wiring: dict[str, Any], parts: Parts, temp_c: Callable[[], float]) -> Callable[[], float]:
    def volts() -> float:
        kelvin = temp_c() + parts.temp_offset_c + 273.15
        ohm = wiring["ohm_at_25c"] * math.exp(wiring["beta"] * (1 / kelvin - 1 / 298.15))
        return float(parts.reference_v * ohm / (ohm + wiring["top_ohm"]))

    return volts


def esp32_uv(volts: float, parts: Parts, random: Random) -> int:
    """`read_uv` at 11 dB: factory-calibrated to 60 mV, in steps of 1 mV, and never under 142 mV."""
    error = (parts.reference_v - 3.27) * 2.4
    return round(min(max(volts * (1 + error) + random.gauss(0, 0.004), 0.142), 3.13) * 1000) * 1000


def acs712(
    wiring: dict[str, Any], parts: Parts, source: Measurand, coil_on: Callable[[], bool], random: Random
) -> Callable[[], float]:
    per_amp, noise_v = _HALL[wiring["range_a"]]
    ratio = _ratio(wiring)

    def volts() -> float:
        # Zero and gain both follow the supply.
        out = source.rail_v * (0.5 + source.amps * per_amp * parts.sensor_gain / 5) + parts.hall_offset_v
        warmer_c = source.ambient_c + getattr(source, "warmer_c", 0.0) - 25
        out += warmer_c * (-0.08e-3 if warmer_c > 0 else -0.35e-3)
        if coil_on():
            out += parts.coil_shift_v
        return min(max(out + random.gauss(0, noise_v / 6), 0.0), source.rail_v) * ratio

    return volts


def lm35(parts: Parts, temp_c: Callable[[], float]) -> Callable[[], float]:
    return lambda: max(0.0, temp_c() + parts.temp_offset_c) * 0.010


@cache
def _noise() -> list[float]:
    # Drawn once, since a fresh draw for each conversion would halve the simulator's speed. The
    # length is prime, so that no pattern of reads keeps meeting the same values.
    random = Random(0)
    return [random.gauss(0, _ADC_NOISE_LSB) for _ in range(50_021)]


@cache
def _transfer(wide_lsb: int) -> list[int]:
    """read_u16's answer for each input step. On an RP2040, four codes are far wider than the others."""
    codes = [code for code in range(4096) for _ in range(1 + wide_lsb * (code in _WIDE_CODES))]
    return [code << 4 | code >> 8 for code in codes]


class Adc:
    def __init__(self, reference_v: float, random: Random, has_e11: bool = True) -> None:
        self._margin = 32  # beyond both ends, so that noise needs no range check
        transfer = _transfer(_WIDE_LSB * has_e11)
        self._steps = len(transfer)
        self._per_volt = self._steps / reference_v
        self.words = [0] * self._margin + transfer + [0xFFFF] * self._margin
        start = random.randrange(len(_noise()))
        self.noise = cycle(_noise()[start:] + _noise()[:start]).__next__

    def level(self, volts: float) -> float:
        """A conversion of `volts` gives `words[int(level + noise())]`."""
        return min(max(volts * self._per_volt, 0.0), self._steps) + self._margin
