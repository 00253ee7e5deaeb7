"""One slot's power circuit: holder, cell, chargers and load."""

import math
from collections.abc import Callable
from typing import Any

from cellbench.sim.models.cell import Cell
from cellbench.sim.models.guards import Backstop, behind_the_guard
from cellbench.sim.models.parts import Parts
from cellbench.sim.models.supply import Supply
from cellbench.sim.models.switch import Switch
from cellbench.sim.models.tp4056 import Tp4056

_CAPACITOR_S = 2.0  # the charger's 10 uF, drained by the voltage divider
_COUPLER_V = 1.3
_SINK_FILTER_S = 0.01
_SINK_LEAST_OHM = 0.2


class Slot:
    """`volts` is what the sensors see, at the holder's wires; `amps` is positive into the cell."""

    MAX_STEP_S = 0.5

    def __init__(self, wiring: dict[str, Any], parts: Parts) -> None:
        load, charger = wiring["load"], wiring["charger"]
        self.wiring = wiring
        self.parts = parts
        self.probes: dict[str, Callable[[], float]] = {}
        self.load = Switch(load["active_high"], relay=load["part"] == "relay")
        self.supply = Switch(charger["active_high"], relay=False)
        self.source_supply = Switch(wiring.get("source", charger)["active_high"], relay=False)
        self.charger = Tp4056(charger.get("current_ma", 0) / 1000 * parts.charger_gain, parts.float_v)
        self.source = Tp4056(wiring.get("source", {}).get("current_ma", 0) / 1000, parts.float_v)
        # A sink or a lamp is no resistor, unless it is shorted.
        self.load_ohm: float = (
            load.get("resistor_mohm", math.inf) / 1000 * parts.resistor_gain + parts.contact_ohm
        )
        self.duty = self._sink_amps = 0.0
        self._full_amps: float = load.get("full_ma", 0) / 1000 * parts.resistor_gain
        self.cell: Cell | None = None
        self.reversed = False
        self.ambient_c = 25.0
        self.volts = self.amps = 0.0
        self.room: Callable[[float], float] | None = None  # the air's temperature at each time
        self.felt_share = 1.0  # of the cell's warmth, by its thermometer
        self.dirt_ohm = 0.0  # of this holder, beside `parts.lead_ohm`
        # From the charger and the load to where the voltage is sensed. A shunt lies on that way.
        self.path_ohm: float = wiring.get("current", {}).get("shunt_uohm", 0) / 1e6
        self.is_guarded = "reversed" in wiring  # against a reversed cell
        self.backstop: Backstop | None = None
        self.floats = wiring["voltage"]["part"] == "ina219"
        self.rail = Supply(parts)
        self.rail_v = parts.rail_v
        self.now_s = 0.0
        self.watcher: Callable[[Any, float], None] | None = None  # told of each stretch of time, in seconds

    @property
    def temp_c(self) -> float:
        return self.cell.temp_c if self.cell else self.ambient_c

    @property
    def felt_c(self) -> float:
        return self.temp_c - (self.temp_c - self.ambient_c) * (1 - self.felt_share)

    @property
    def lights_the_coupler(self) -> bool:
        return bool(self.cell and self.reversed and self.cell.source_v > _COUPLER_V)

    @property
    def switched_on(self) -> bool:
        return self.load.driven or self.supply.driven or self.source_supply.driven

    def insert(self, cell: Cell, reversed: bool = False) -> None:
        self.cell, self.reversed = cell, reversed
        self.charger.broken |= reversed and not self.is_guarded

    def remove(self) -> None:
        self.cell = None

    def advance(self, to_s: float) -> None:
        load, supply = self.load, self.supply
        while True:
            end_s = min(to_s, self.now_s + self.MAX_STEP_S, load.moves_at_s)
            seconds = max(0.0, end_s - self.now_s)
            self.now_s += seconds
            if seconds:
                if self.watcher:
                    self.watcher(self, seconds)
                self._pass(seconds)
            for switch in (load, supply, self.source_supply):
                if switch.moves_at_s <= end_s:
                    switch.move()
            self._solve(seconds)
            if end_s >= to_s:
                return

    def _pass(self, seconds: float) -> None:
        if self.room:
            self.ambient_c = self.room(self.now_s)
        if self.cell:
            self.cell.step(-self.amps if self.reversed else self.amps, seconds, self.ambient_c)

    def _solve(self, seconds: float) -> None:
        cell, charger, parts = self.cell, self.charger, self.parts
        loaded = self.load.closed
        powered = self.supply.closed and not charger.broken
        if backstop := self.backstop:  # it works on the gates, so it cannot open a switch that is shorted
            backstop.update(powered, loaded, self.volts + self.amps * self.path_ohm)
            powered, loaded = (
                powered and (backstop.charging or bool(self.supply.stuck)),
                backstop.loading or bool(self.load.stuck),
            )
        if not powered:
            charger.unpowered()
        rail, rail_v = self.rail, self.rail.volts_without(self)
        holder_v = (-cell.source_v if self.reversed else cell.source_v) if cell else self.volts
        if self.is_guarded and (not holder_v or behind_the_guard(holder_v) != holder_v):
            self.volts, self.amps, self.rail_v = behind_the_guard(holder_v) * bool(cell), 0.0, rail_v
            rail.draw(self, 0.0)
            return
        if cell is None:
            self.amps, self.rail_v = 0.0, rail_v
            rail.draw(self, 0.0)
            if loaded:
                self.volts = 0.0
            elif powered or self.source_supply.closed:
                self.volts = (charger if powered else self.source).empty_v(self.now_s)
            else:
                self.volts = max(
                    self.volts * math.exp(-seconds / _CAPACITOR_S), parts.floating_v * self.floats
                )
            return
        cell_v, cell_ohm = holder_v, cell.ohm + parts.lead_ohm + self.dirt_ohm + self.path_ohm
        share = 1 / (1 + cell_ohm / self.load_ohm) if loaded else 1.0
        given = 0.0
        if powered:
            given = charger.amps(cell_v * share, cell_ohm * share, rail_v, self.ambient_c, rail.ohm)
        rail.draw(self, given)
        self.rail_v = rail_v - rail.ohm * given
        if self.source_supply.closed:
            given += self.source.amps(cell_v, cell_ohm, self.rail_v, self.ambient_c)
        if self._full_amps:
            self._sink_amps += (
                (self.duty * self._full_amps - self._sink_amps) * seconds / (seconds + _SINK_FILTER_S)
            )
            if loaded:
                given -= max(0.0, min(self._sink_amps, cell_v / (cell_ohm + _SINK_LEAST_OHM)))
        self.volts = (cell_v + given * cell_ohm) * share
        self.amps = (self.volts - cell_v) / cell_ohm
        self.volts -= self.amps * self.path_ohm
