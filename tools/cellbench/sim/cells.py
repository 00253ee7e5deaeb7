"""Cells of the kinds that come out of laptop batteries."""

from collections.abc import Callable

from cellbench.sim.models.cell import Cell

KINDS: dict[str, Callable[[], Cell]] = {
    "healthy": lambda: Cell(health=0.96),
    "worn": lambda: Cell.found_at(3.3, health=0.58),
    "heater": lambda: Cell.found_at(3.6, health=0.8, leak_ma=300),
    "flat": lambda: Cell.found_at(2.0, health=0.85),
    "dead": lambda: Cell.found_at(0.9, health=0.5),
}
