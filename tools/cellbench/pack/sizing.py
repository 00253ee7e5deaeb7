"""The panel and the battery of a solar light, after Goncalves (2017)."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Needs:
    load_w: float
    hours: float
    sun_hours: float  # a day, in the worst month
    series: int
    days: float  # without sun
    controller_ma: float
    cell_v: float
    wiring: float  # three efficiencies
    battery: float
    converter: float
    depth: float  # the share of the capacity that is used
    cold: float  # and that is left in winter

    @property
    def daily_wh(self) -> float:
        return self.load_w * self.hours + self.controller_ma / 1000 * 24 * self.series * self.cell_v

    @property
    def efficiency(self) -> float:
        return self.wiring * self.battery * self.converter

    @property
    def panel_w(self) -> float:
        return self.daily_wh / self.sun_hours / self.efficiency

    @property
    def battery_ah(self) -> float:
        return (
            self.days
            * self.daily_wh
            / (self.series * self.cell_v)
            / self.efficiency
            / (self.depth * self.cold)
        )
