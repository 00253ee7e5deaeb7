"""Cells that can open their own circuit."""

from dataclasses import dataclass

from cellbench.sim.models.cell import Cell

_OPEN_OHM = 20_000.0  # what is left beside an open valve or transistor
_RELEASED_BY_A = 1e-5  # any charger pushes this much through it


@dataclass
class ProtectedCell(Cell):
    """Its chip cuts it off at a low voltage. Some let go when the load does, and others need a charger."""

    cut_off_v: float = 2.95
    needs_a_charger: bool = True
    is_cut_off: bool = False

    def step(self, amps: float, seconds: float, ambient_c: float) -> None:
        if self.is_cut_off and (amps > _RELEASED_BY_A or amps == 0 and not self.needs_a_charger):
            self.is_cut_off = False
        super().step(amps, seconds, ambient_c)
        self.is_cut_off |= amps < 0 and self.source_v + amps * self.ohm < self.cut_off_v
        if self.is_cut_off:
            self.source_v, self.ohm = 0.01, _OPEN_OHM


@dataclass
class VentingCell(Cell):
    """Gas lifts its pressure valve once it has taken so much. That breaks its circuit for good."""

    opens_at_mah: float = 50

    def step(self, amps: float, seconds: float, ambient_c: float) -> None:
        super().step(amps, seconds, ambient_c)
        if self.charged_mah >= self.opens_at_mah:
            self.source_v, self.ohm = 0.3, _OPEN_OHM
