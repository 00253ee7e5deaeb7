"""Cells that were fitted to laboratory recordings, and so behave like real ones. The README has credits.

Each is an open-circuit curve with a lagging surface, a resistance, two RC pairs and hysteresis, all by state
of charge.
"""

import json
import math
from importlib import resources
from typing import Any

from cellbench.sim.models.cell import COOLING_K_PER_W, HEAT_J_PER_K, Cell, interpolate

_STORED = json.loads((resources.files("cellbench") / "data/fitted_cells.json").read_text(encoding="utf-8"))
FITS: dict[str, dict[str, Any]] = _STORED["cells"]
OCV_AT, OHM_AT = _STORED["ocv_at"], _STORED["r_at"]  # the states of charge of each fit's tables
SURFACE_S = 300
HYSTERESIS_SHARE = 0.04  # of the capacity, over which it changes sides


class FittedCell(Cell):
    def __init__(self, fit: dict[str, Any], soc: float = 0.5, scale: float = 1) -> None:
        """A `scale` of 5 makes it hold a fifth, with its slow parts five times as fast, to save time."""
        self.fit, self.scale = fit, scale
        self._surface = self._side = self._fast_amps = self._slow_amps = 0.0
        rated_mah = fit["rated_mah"]
        super().__init__(rated_mah / scale, fit["mah"] / rated_mah, soc, temp_c=fit["room_c"])

    def step(self, amps: float, seconds: float, ambient_c: float) -> None:
        fit, slow_s, moved_mah = self.fit, seconds * self.scale, amps * seconds / 3.6
        lead = amps * fit["lead_s"] / 3.6 / fit["mah"]
        self._surface += (lead - self._surface) * -math.expm1(-slow_s / SURFACE_S)
        turned = abs(moved_mah) / self.capacity_mah / HYSTERESIS_SHARE
        self._side += (math.copysign(1, amps) - self._side) * -math.expm1(-turned)
        self._fast_amps += (amps - self._fast_amps) * -math.expm1(-seconds / fit["fast_s"])
        self._slow_amps += (amps - self._slow_amps) * -math.expm1(-slow_s / fit["slow_s"])

        ocv = max(0.0, interpolate(self.soc + self._surface, OCV_AT, fit["ocv"]))
        within = min(max(self.soc, 0), 1)
        r0, r1, r2, hysteresis_v = (
            interpolate(within, OHM_AT, fit[key]) for key in ("r0", "r1", "r2", "hysteresis")
        )
        lagged_v = self._fast_amps * r1 + self._slow_amps * r2
        self.source_v, self.ohm = ocv + lagged_v + self._side * hysteresis_v, r0

        watts = abs(amps * (amps * r0 + lagged_v))
        self.temp_c += (watts - (self.temp_c - ambient_c) / COOLING_K_PER_W) * slow_s / HEAT_J_PER_K
        self.soc += (moved_mah / max(1, fit["takes"]) if amps > 0 else moved_mah) / self.capacity_mah
        if amps > 0:
            self.charged_mah += moved_mah
        else:
            self.discharged_mah -= moved_mah
            self.discharged_mwh -= moved_mah * (self.source_v + amps * r0)
