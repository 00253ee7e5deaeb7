"""A solar light: panel, MPPT charger, balancing protection board, unequal cells and a lamp."""

import math
from collections.abc import Callable
from random import Random
from typing import Any

from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from cellbench.sim.models.slot import Slot

_PANEL_W, _PANEL_BEST_V, _PANEL_OPEN_V = 10.0, 17.1, 21.8
_CHARGER_EFFICIENCY = 0.93
_CHARGER_LEAST_W = 0.15
_BALANCE_FROM_V, _BALANCE_AMPS = 4.19, 0.06
_BOARD_HIGH_V, _BOARD_LOW_V = 4.28, 2.55
_DAY_S = 86_400


class Winter:
    """Short days with passing clouds, some of them overcast throughout. It begins at `hour`."""

    def __init__(self, seed: int, hour: float = 12.0) -> None:
        self._seed, self._offset_s = seed, hour * 3600
        self._spell = -1
        self._clearness = self._mild_c = 0.0

    def __call__(self, now_s: float) -> tuple[float, float]:
        """The sun as a share of full, and the degrees above the mean."""
        day, second = divmod(now_s + self._offset_s, _DAY_S)
        spell = int((now_s + self._offset_s) // 1200)
        if spell != self._spell:
            today = Random(f"{self._seed} day {day}")
            self._spell, self._mild_c = spell, 3 * math.sin(now_s / (1.1 * _DAY_S) + self._seed)
            self._clearness = today.choice((0.15, 0.5, 0.8, 0.9)) * Random(f"{self._seed} {spell}").uniform(
                0.3, 1.2
            )
        hour = second / 3600
        sun = max(0.0, math.sin(math.pi * (hour - 7.5) / 9)) if 7.5 < hour < 16.5 else 0.0
        return sun * self._clearness, self._mild_c - 5 * math.cos(2 * math.pi * (hour - 2) / 24)


class SolarSlot(Slot):
    """`cell` is the first of `cells`, each of which stands for a parallel group."""

    MAX_STEP_S = 4.0

    def __init__(self, wiring: dict[str, Any], parts: Parts, random: Random, rated_mah: float) -> None:
        super().__init__(wiring, parts)
        count = len(wiring["voltage"].get("taps", "1"))
        self.cells = [
            Cell(rated_mah, random.uniform(0.82, 1.0), random.uniform(0.5, 0.53), random.uniform(0.035, 0.06))
            for _ in range(count)
        ]
        self.cell = self.cells[0]
        self.weather: Callable[[float], tuple[float, float]] | None = None
        self.sun = 0.7
        self.warmer_c = 0.0
        self.lamp_w = 10.0
        self.controller_amps = 0.004
        self.panel_v = 0.0
        self.cell_volts = [cell.source_v for cell in self.cells]
        self.charged_mah = self.discharged_mah = 0.0

    @property
    def soc(self) -> float:
        return min(cell.soc for cell in self.cells)

    def tap_volts(self, index: int) -> float:
        return sum(self.cell_volts[: index + 1])

    def insert(self, cell: Cell, reversed: bool = False) -> None:
        """The cells are welded in."""

    def remove(self) -> None:
        """The cells are welded in."""

    def _pass(self, seconds: float) -> None:
        for cell, volts in zip(self.cells, self.cell_volts, strict=True):
            bleeding = volts > _BALANCE_FROM_V and len(self.cells) > 1
            cell.step(self.amps - _BALANCE_AMPS * bleeding, seconds, self.ambient_c + self.warmer_c)
        self.charged_mah += max(0.0, self.amps) * seconds / 3.6
        self.discharged_mah -= min(0.0, self.amps) * seconds / 3.6

    def _solve(self, seconds: float) -> None:
        if self.weather:
            self.sun, self.warmer_c = self.weather(self.now_s)
        cells = self.cells
        source_v, ohm = sum(cell.source_v for cell in cells), sum(cell.ohm for cell in cells)
        amps = -self.controller_amps
        self.panel_v = max(0.0, _PANEL_OPEN_V + 2.5 * math.log(self.sun)) if self.sun > 1e-3 else 0.0
        watts = _PANEL_W * self.sun * _CHARGER_EFFICIENCY
        if self.supply.closed and watts > _CHARGER_LEAST_W and max(self.cell_volts) < _BOARD_HIGH_V:
            amps += max(0.0, min(watts / source_v, (self.charger.float_v * len(cells) - source_v) / ohm))
            self.panel_v = min(self.panel_v, _PANEL_BEST_V)
        if self.load.closed and min(cell.source_v for cell in cells) > _BOARD_LOW_V:
            amps -= self.lamp_w / max(self.volts, source_v / 2) + source_v / (self.load_ohm + ohm)
        self.amps = amps
        self.cell_volts = [cell.source_v + amps * cell.ohm for cell in cells]
        self.volts = source_v + amps * ohm
        self.rail_v = self.parts.rail_v * (1 + 0.0004 * self.warmer_c)  # a regulator drifts too
