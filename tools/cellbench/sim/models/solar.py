"""A solar light: panel, MPPT charger, balancing protection board, unequal cells, lamp and controller."""

import math
from collections.abc import Callable
from random import Random
from typing import Any

from cellbench.sim.models.cell import Cell
from cellbench.sim.models.controller import CONVERTER_AMPS, Controller
from cellbench.sim.models.parts import Parts
from cellbench.sim.models.protection import HIGH_V, ProtectionBoard
from cellbench.sim.models.slot import Slot

_PANEL_W, _PANEL_BEST_V, _PANEL_OPEN_V = 10.0, 17.1, 21.8
_CHARGER_EFFICIENCY = 0.93
_CHARGER_LEAST_W = 0.15
_BALANCE_FROM_V, _BALANCE_AMPS = 4.19, 0.06
_BUCK_LEAST_V, _BOOST_LEAST_V = 5.0, 2.0  # for the controller's converter
_BLEED_OHM = 100.0
_DAY_S = 86_400
_LEAST_STEP_S = 0.015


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


class Seasons:
    """A year at 50 degrees north, with dull days and cold spells. It begins at noon, on `day` of the year."""

    def __init__(self, seed: int, day: int = 1) -> None:
        self._seed, self._offset_s = seed, (day - 0.5) * _DAY_S
        self._spell = -1
        self._clearness = self._mean_c = self._day_h = self._noon_sun = 0.0

    def __call__(self, now_s: float) -> tuple[float, float]:
        """As `Winter`: the degrees are above the year's mean, which is about 10 C there."""
        day, second = divmod(now_s + self._offset_s, _DAY_S)
        spell = int((now_s + self._offset_s) // 1200)
        if spell != self._spell:
            summer = -math.cos(2 * math.pi * (day + 10) / 365)
            today = Random(f"{self._seed} day {day}").choice((0.15, 0.5, 0.8, 0.9))
            self._spell, self._clearness = spell, today * Random(f"{self._seed} {spell}").uniform(0.5, 1.1)
            self._day_h, self._noon_sun = 12 + 4 * summer, 0.85 + 0.15 * summer
            days = (now_s + self._offset_s) / _DAY_S
            self._mean_c = -9 * math.cos(2 * math.pi * (days - 20) / 365) + 4 * math.sin(
                days / 1.7 + self._seed
            )
        hour = second / 3600
        height = math.cos(math.pi * (hour - 12) / self._day_h) if abs(hour - 12) < self._day_h / 2 else 0.0
        return height * self._noon_sun * self._clearness, self._mean_c - 5 * math.cos(
            math.pi * (hour - 2) / 12
        )


class SolarSlot(Slot):
    """`cell` is the first of `cells`, each of which stands for a parallel group."""

    MAX_STEP_S = 8.5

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
        self.is_covered = False
        self.stray_light: Callable[[SolarSlot], float] = lambda _: 0.0
        self.warmer_c = 0.0
        self.lamp_w = 10.0
        self.controller: Controller | None = None
        self.controller_amps: float | None = None  # a steady draw, in place of what its parts take
        self.on_usb: Callable[[], bool] = lambda: False
        self.feeds_controller = True
        self.protection = ProtectionBoard(parts, count)
        self._minus_v = 0.0  # how far B- lies above the controller's ground
        self.tap_ohms = [tap["top_ohm"] + tap["bottom_ohm"] for tap in wiring["voltage"].get("taps", ())]
        self.level: Callable[[int], bool | None] = lambda _: None  # of a pin
        self._bleed_pins = [pin for key, pin in sorted(wiring.get("balance", {}).items()) if key != "part"]
        self.panel_v = 0.0
        self.cell_volts = [cell.source_v for cell in self.cells]
        self.volts = sum(self.cell_volts)
        self.charged_mah = self.discharged_mah = 0.0

    @property
    def soc(self) -> float:
        return min(cell.soc for cell in self.cells)

    @property
    def is_cut_off(self) -> bool:
        return self.protection.is_cut_off

    def tap_volts(self, index: int) -> float:
        """As a meter shows it, from B-."""
        return sum(self.cell_volts[: index + 1])

    def at_the_taps_wire_v(self, index: int) -> float:
        """As the controller sees it. Its input's diode keeps it from going below ground."""
        return max(0.0, self._minus_v + self.tap_volts(index))

    def insert(self, cell: Cell, reversed: bool = False) -> None:
        """The cells are welded in."""

    def remove(self) -> None:
        """The cells are welded in."""

    def advance(self, to_s: float) -> None:
        """Nothing here changes within one round of readings, and a year has millions of those."""
        if to_s - self.now_s >= _LEAST_STEP_S or min(self.load.moves_at_s, self.supply.moves_at_s) < math.inf:
            super().advance(to_s)

    def _pass(self, seconds: float) -> None:
        if self.room:
            self.ambient_c = self.room(self.now_s)
        # A tap's divider drains every cell below it, and no current sensor sees that.
        tap_v, tap_amps = sum(self.cell_volts), 0.0
        for index in range(len(self.cells) - 1, -1, -1):
            volts = self.cell_volts[index]
            if self.tap_ohms and not self.is_cut_off:
                tap_amps += tap_v / self.tap_ohms[index]
            tap_v -= volts
            bleeding = volts > _BALANCE_FROM_V and len(self.cells) > 1
            amps = self.amps - tap_amps - _BALANCE_AMPS * bleeding
            if self._bleed_pins and self.level(self._bleed_pins[index]):
                amps -= volts / _BLEED_OHM
            self.cells[index].step(amps, seconds, self.ambient_c + self.warmer_c)
        self.charged_mah += max(0.0, self.amps) * seconds / 3.6
        self.discharged_mah -= min(0.0, self.amps) * seconds / 3.6

    def _solve(self, seconds: float) -> None:
        if self.weather:
            self.sun, self.warmer_c = self.weather(self.now_s)
        cells = self.cells
        sources_v = [cell.source_v for cell in cells]
        source_v, ohm = sum(sources_v), sum(cell.ohm for cell in cells) + self.protection.ohm
        self.protection.follow(min(sources_v))
        sun = 0.0 if self.is_covered else self.sun + self.stray_light(self)
        self.panel_v = max(0.0, _PANEL_OPEN_V + 2.5 * math.log(sun)) if sun > 1e-3 else 0.0
        panel_w, own_w = _PANEL_W * sun, self.controller.watts(self.now_s) if self.controller else 0.0

        # Whichever of USB, the panel and the pack has the highest voltage feeds the controller.
        amps, fed_elsewhere = 0.0, self.on_usb()
        if self.controller_amps is not None:
            amps = -self.controller_amps * (not self.is_cut_off)
        elif not fed_elsewhere and panel_w >= own_w and self._panel_is_highest(source_v):
            panel_w, fed_elsewhere = panel_w - own_w, True
        elif not (fed_elsewhere or self.is_cut_off):
            amps = -own_w / source_v - CONVERTER_AMPS

        # The feed from the panel and the wake circuit come together: an older build has neither.
        wake_v = self.panel_v if self.controller and self.controller.fed_by_panel else 0.0
        if wake_amps := self.protection.wake_amps(source_v, wake_v):
            amps += wake_amps
            self.protection.follow(min(sources_v), is_charging=True)

        watts = panel_w * _CHARGER_EFFICIENCY
        if self.supply.closed and watts > _CHARGER_LEAST_W and max(self.cell_volts) < HIGH_V:
            amps += max(
                0.0, min(watts / max(source_v, 1.0), (self.charger.float_v * len(cells) - source_v) / ohm)
            )
            self.panel_v = min(self.panel_v, _PANEL_BEST_V)
            self.protection.follow(min(sources_v), is_charging=True)
        if self.load.closed and not self.is_cut_off:
            amps -= self.lamp_w / max(self.volts, source_v / 2) + source_v / (self.load_ohm + ohm)
        self.amps = amps
        self.cell_volts = [cell.source_v + amps * cell.ohm for cell in cells]
        pack_v = sum(self.cell_volts)
        self._minus_v, plus_v = self.protection.drops_v(pack_v, amps, wake_v > pack_v)
        self.volts = self._minus_v + pack_v + plus_v
        least_v = _BUCK_LEAST_V if len(cells) > 1 else _BOOST_LEAST_V
        self.feeds_controller = fed_elsewhere or not self.is_cut_off and self.volts >= least_v
        self.rail_v = self.parts.rail_v * (1 + 0.0004 * self.warmer_c)  # a regulator drifts too

    def _panel_is_highest(self, pack_v: float) -> bool:
        has_diode = bool(self.controller and self.controller.fed_by_panel)
        return has_diode and self.panel_v > max(0.0 if self.is_cut_off else pack_v, _BUCK_LEAST_V)
