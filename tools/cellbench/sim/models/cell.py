"""An 18650 as an equivalent circuit: open-circuit voltage, a resistance, two RC pairs and diffusion."""

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

# Open-circuit volts by state of charge. Below 0 is over-discharge, and above 1 is overcharge.
_OCV = (
    (-0.030, 0.00),
    (-0.022, 1.50),
    (-0.012, 2.50),
    (0.000, 3.00),
    (0.020, 3.27),
    (0.050, 3.43),
    (0.100, 3.53),
    (0.200, 3.63),
    (0.350, 3.71),
    (0.500, 3.785),
    (0.650, 3.88),
    (0.800, 4.00),
    (0.900, 4.09),
    (1.000, 4.20),
    (1.200, 4.60),
)
_SOCS, _VOLTS = zip(*_OCV, strict=True)

_LFP = (
    (-0.03, 0),
    (0, 2.6),
    (0.03, 3.0),
    (0.1, 3.19),
    (0.3, 3.27),
    (0.65, 3.305),
    (0.72, 3.325),
    (0.96, 3.34),
    (1, 3.5),
    (1.02, 4.2),
)
_LFP_SOCS, _LFP_VOLTS = zip(*_LFP, strict=True)

# Lithium diffuses through spheres, so their surface runs ahead of their mean. Each mode has a rate and
# a share: the first three of the series, and one for all the rest.
_DIFFUSION_S = 2400.0
_MODES = ((20.19, 0.0330), (59.68, 0.0112), (118.9, 0.0056), (500.0, 0.0169))
_FAST_S, _SLOW_S = 12.0, 240.0
HEAT_J_PER_K = 45.0
COOLING_K_PER_W = 20.0
_RESISTANCE_PER_K = -0.015
_SELF_DISCHARGE_PER_S = 0.02 / (30 * 86_400)
_FADE_PER_CYCLE = 0.0004
_LEAK_FROM_V, _LEAK_FULL_V = 3.9, 4.1


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    index = min(max(bisect(xs, x), 1), len(xs) - 1)
    share = (x - xs[index - 1]) / (xs[index] - xs[index - 1])
    return ys[index - 1] + share * (ys[index] - ys[index - 1])


@dataclass
class Cell:
    rated_mah: float = 2200
    health: float = 1.0  # capacity over rating; it falls as the cell is cycled
    soc: float = 0.5
    new_ohm: float = 0.045  # the ohmic resistance of a new 2200 mAh cell
    leak_ma: float = 0.0  # a soft short that opens near full charge, and heats the cell
    short_ohm: float = math.inf  # a short that is there at any voltage
    temp_c: float = 25.0
    lfp: bool = False

    def __post_init__(self) -> None:
        self.charged_mah = 0.0  # the true charge through the terminals
        self.discharged_mah = 0.0
        self.discharged_mwh = 0.0
        self._fast_v = self._slow_v = 0.0
        self._modes = [0.0] * len(_MODES)
        self.step(0.0, 0.0, self.temp_c)

    @classmethod
    def found_at(cls, volts: float, **properties: Any) -> "Cell":
        return cls(soc=interpolate(volts, _VOLTS, _SOCS), **properties)

    @property
    def capacity_mah(self) -> float:
        return self.rated_mah * self.health

    def step(self, amps: float, seconds: float, ambient_c: float) -> None:
        """Pass `amps` (positive into the cell), and update `source_v` and `ohm`."""
        # A small cell here stands for a fast one: it has an 18650's behaviour at an 18650's currents.
        diffusion_s = _DIFFUSION_S * min(1.0, self.rated_mah / 2200) / self.health**0.5
        lead = amps / (3.6 * self.capacity_mah) * diffusion_s
        modes, passed = self._modes, seconds / diffusion_s
        for index, (rate, share) in enumerate(_MODES):
            modes[index] += (lead * share - modes[index]) * -math.expm1(-rate * passed)
        socs, volts = (_LFP_SOCS, _LFP_VOLTS) if self.lfp else (_SOCS, _VOLTS)
        ocv = max(0.0, interpolate(self.soc + sum(modes), socs, volts))
        # Resistance grows with wear and in the cold, and is higher in a smaller cell.
        ohm = self.new_ohm * (2200 / self.rated_mah) ** 0.5 * (1 + 3 * max(0.0, 1 - self.health))
        ohm *= math.exp(_RESISTANCE_PER_K * (self.temp_c - 25))
        self._fast_v += (amps * 0.35 * ohm - self._fast_v) * -math.expm1(-seconds / _FAST_S)
        self._slow_v += (amps * 0.45 * ohm - self._slow_v) * -math.expm1(-seconds / _SLOW_S)

        leak_amps = ocv / self.short_ohm
        if self.leak_ma and ocv > _LEAK_FROM_V:
            leak_amps += self.leak_ma / 1000 * min(1.0, (ocv - _LEAK_FROM_V) / (_LEAK_FULL_V - _LEAK_FROM_V))
        polarised_v = amps * ohm + self._fast_v + self._slow_v
        watts = abs(amps * polarised_v) + leak_amps * ocv
        watts /= max(1.0, self.rated_mah / 3500)  # a larger one is several in parallel
        self.temp_c += (watts - (self.temp_c - ambient_c) / COOLING_K_PER_W) * seconds / HEAT_J_PER_K

        capacity_mah = self.rated_mah * self.health
        mah = amps * seconds / 3.6
        self.soc += (mah - leak_amps * seconds / 3.6) / capacity_mah - _SELF_DISCHARGE_PER_S * seconds
        self.soc = max(self.soc, _SOCS[0])
        if amps > 0:
            self.charged_mah += mah
        else:
            self.discharged_mah -= mah
            self.discharged_mwh -= mah * (ocv + polarised_v)
            self.health += _FADE_PER_CYCLE * mah / self.rated_mah
        self.source_v = ocv + self._fast_v + self._slow_v
        self.ohm = ohm
