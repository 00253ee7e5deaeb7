"""One slot's power circuit: holder, cell, charger and load."""

import math
from collections.abc import Callable
from typing import Any

from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from cellbench.sim.models.switch import Switch
from cellbench.sim.models.tp4056 import Tp4056

_MAX_STEP_S = 0.5
_CAPACITOR_S = 2.0  # the charger's 10 uF, drained by the voltage divider


class Slot:
    """`volts` is what the sensors see, at the holder's wires; `amps` is positive into the cell."""

    def __init__(self, wiring: dict[str, Any], parts: Parts) -> None:
        load, charger = wiring["load"], wiring["charger"]
        self.wiring = wiring
        self.parts = parts
        self.probes: dict[str, Callable[[], float]] = {}
        self.load = Switch(load["active_high"], relay=load["part"] == "relay")
        self.supply = Switch(charger["active_high"], relay=False)
        self.charger = Tp4056(charger["current_ma"] / 1000 * parts.charger_gain, parts.float_v)
        self.load_ohm: float = load["resistor_mohm"] / 1000 * parts.resistor_gain + parts.contact_ohm
        self.cell: Cell | None = None
        self.reversed = False
        self.ambient_c = 25.0
        self.volts = self.amps = 0.0
        self.rail_v = parts.rail_v
        self.now_s = 0.0
        self.watcher: Callable[[Slot, float], None] | None = None  # told of each stretch of time, in seconds

    @property
    def temp_c(self) -> float:
        return self.cell.temp_c if self.cell else self.ambient_c

    def insert(self, cell: Cell, reversed: bool = False) -> None:
        self.cell, self.reversed = cell, reversed
        self.charger.broken |= reversed

    def remove(self) -> None:
        self.cell = None

    def advance(self, to_s: float) -> None:
        load, supply = self.load, self.supply
        while True:
            end_s = min(to_s, self.now_s + _MAX_STEP_S, load.moves_at_s, supply.moves_at_s)
            seconds = max(0.0, end_s - self.now_s)
            self.now_s += seconds
            if self.watcher:
                self.watcher(self, seconds)
            if self.cell:
                self.cell.step(-self.amps if self.reversed else self.amps, seconds, self.ambient_c)
            if load.moves_at_s <= end_s:
                load.move()
            if supply.moves_at_s <= end_s:
                supply.move()
            self._solve(seconds)
            if end_s >= to_s:
                return

    def _solve(self, seconds: float) -> None:
        cell, charger, parts = self.cell, self.charger, self.parts
        loaded = self.load.closed
        powered = self.supply.closed and not charger.broken
        if not powered:
            charger.unpowered()
        if cell is None:
            self.amps = 0.0
            self.rail_v = parts.rail_v
            if loaded:
                self.volts = 0.0
            elif powered:
                self.volts = charger.empty_v(self.now_s)
            else:
                self.volts *= math.exp(-seconds / _CAPACITOR_S)
            return
        cell_v = -cell.source_v if self.reversed else cell.source_v
        cell_ohm = cell.ohm + parts.lead_ohm
        share = self.load_ohm / (self.load_ohm + cell_ohm) if loaded else 1.0
        given = charger.amps(cell_v * share, cell_ohm * share, self.rail_v, self.ambient_c) if powered else 0
        self.volts = (cell_v + given * cell_ohm) * share
        self.amps = (self.volts - cell_v) / cell_ohm
        self.rail_v = parts.rail_v * (1 - parts.rail_sag_per_amp * given)
