"""An 18650 as an equivalent circuit: open-circuit voltage, a resistance and two RC pairs."""

import math
from bisect import bisect
from dataclasses import dataclass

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

_FAST_S, _SLOW_S = 12.0, 240.0
_HEAT_J_PER_K = 45.0
_COOLING_K_PER_W = 20.0
_RESISTANCE_PER_K = -0.015
_SELF_DISCHARGE_PER_S = 0.02 / (30 * 86_400)
_FADE_PER_CYCLE = 0.0004
_LEAK_FROM_V, _LEAK_FULL_V = 3.9, 4.1


def _interpolate(x: float, xs: tuple[float, ...], ys: tuple[float, ...]) -> float:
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

    def __post_init__(self) -> None:
        self.charged_mah = 0.0  # the true charge through the terminals
        self.discharged_mah = 0.0
        self.discharged_mwh = 0.0
        self._fast_v = self._slow_v = 0.0
        self.step(0.0, 0.0, self.temp_c)

    @classmethod
    def found_at(cls, volts: float, **properties: float) -> "Cell":
        return cls(soc=_interpolate(volts, _VOLTS, _SOCS), **properties)

    @property
    def capacity_mah(self) -> float:
        return self.rated_mah * self.health

    def step(self, amps: float, seconds: float, ambient_c: float) -> None:
        """Pass `amps` (positive into the cell), and update `source_v` and `ohm`."""
        ocv = max(0.0, _interpolate(self.soc, _SOCS, _VOLTS))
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
        self.temp_c += (watts - (self.temp_c - ambient_c) / _COOLING_K_PER_W) * seconds / _HEAT_J_PER_K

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
