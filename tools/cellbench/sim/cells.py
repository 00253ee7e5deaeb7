"""Cells of the kinds that come out of laptop batteries."""

from collections.abc import Callable

from cellbench.sim.models.cell import Cell
from cellbench.sim.models.fitted import FITS, FittedCell
from cellbench.sim.models.protected import ProtectedCell, VentingCell

KINDS: dict[str, Callable[[], Cell]] = {
    "healthy": lambda: Cell(health=0.96),
    "worn": lambda: Cell.found_at(3.3, health=0.58),
    "heater": lambda: Cell.found_at(3.6, health=0.8, leak_ma=300),
    "flat": lambda: Cell.found_at(2.0, health=0.85),
    "dead": lambda: Cell.found_at(0.9, health=0.5),
    "cold": lambda: Cell(health=0.95, temp_c=8),
    "large": lambda: Cell(rated_mah=5000, soc=0.02),
    "resistive": lambda: Cell(new_ohm=2.5),
    "overcharged": lambda: Cell.found_at(4.33),
    "lfp": lambda: Cell(rated_mah=1100, lfp=True),
    "protected": lambda: ProtectedCell(health=0.9),
    "venting": lambda: VentingCell(health=0.7),
    "leaky": lambda: Cell.found_at(3.4, health=0.9, short_ohm=1000),
    "slow": lambda: FittedCell(FITS["nasa_worn"], 0.3),
}

# What a few laptop batteries might yield. A smaller board takes as many as it has slots.
BOX: dict[str, Callable[[], Cell]] = {
    "healthy": lambda: Cell.found_at(3.3, health=0.9),
    "worn": lambda: Cell.found_at(4.1, health=0.58),
    "heater": KINDS["heater"],
    "dead": lambda: Cell.found_at(1.3, health=0.5),
    "used": lambda: Cell.found_at(3.1, health=0.8),
    "spent": lambda: Cell.found_at(3.2, health=0.4),
}
