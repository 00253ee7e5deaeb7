"""The panel and the battery of a solar light, after Goncalves (2017)."""

import math
from dataclasses import dataclass

from cellbench.device import lights
from cellbench.errors import Cure, Words
from cellbench.pack.parts import CHARGE_C
from firmware.tables.settings import PACK, rows

_RESERVE_PERCENT = 20  # what a board would rather keep for its controller
_HEADROOM = 1.25  # of a limit over the current that is expected
_EMPTY_SHARE = 0.8  # a cell's voltage at the cut-off, over its nominal one
_LFP_UNDER_V = 3.4
RADIO_W = 0.2  # what a board takes from the pack while its HC-05 is on
# Each of the needs: its lowest and highest value, and its usual one if it has one.
RANGES: dict[str, tuple[float, float, float | None]] = {
    "load_w": (0.001, 1e6, None),
    "hours": (0.001, 24, None),
    "sun_hours": (0.01, 24, None),
    "days": (0.001, 1e6, None),
    "controller_ma": (0, 1e5, 0),
    "cell_v": (1, 5, 3.7),
    "wiring": (0.01, 1, 0.98),
    "battery": (0.01, 1, 0.95),
    "converter": (0.01, 1, 0.90),
    "depth": (0.01, 1, 0.7),
    "cold": (0.01, 1, 0.9),
}
_IN_WORDS = {
    "discharge_max_ma": "{} mA for the lamp",
    "charge_max_ma": "{} mA of charge",
    "rated_mah": "a pack of {} mAh",
    "light_min": "{} minutes of light",
}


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

    def settings(self) -> dict[str, int]:
        """With which a solar board delivers this, as far as its bounds allow."""
        return lights.within_reach(self._wanted())

    @property
    def chemistry(self) -> str:
        return "lfp" if self.cell_v < _LFP_UNDER_V else "li-ion"

    @property
    def pack_ma(self) -> float:
        """The safe current of a pack that feeds the lamp, and takes all that the panel gives."""
        return max(self.load_w, self.panel_w / CHARGE_C) * 1000 / (self.series * self.cell_v * _EMPTY_SHARE)

    @property
    def suits_a_board(self) -> bool:
        settings = self.settings()
        return self.series <= lights.MOST_GROUPS and all(
            v <= settings[name] for name, v in self._wanted().items()
        )

    def warnings(self) -> list[str]:
        """Why a board with those settings may still fall short."""
        settings, found = self.settings(), []
        if self.series > lights.MOST_GROUPS:
            found.append(f"A solar board runs at most {lights.MOST_GROUPS} groups in series.")
        found += [
            Words(
                f"It needs {name} {value}, and a board allows {settings[name]}.",
                f"It needs {_IN_WORDS.get(name, '{}').format(value)}, and a board allows {settings[name]}.",
            )
            for name, value in self._wanted().items()
            if value > settings[name]
        ]
        wanted_ma = max(self.load_w, self.panel_w) * self._ma_per_w
        if self.suits_a_board and (
            small := [name for name, ma in lights.most_ma().items() if ma < wanted_ma]
        ):
            found.append(f"That is more current than {' or '.join(small)} takes. Use another board.")
        if self.chemistry == "lfp":
            found.append(
                "For LFP cells, "
                + Words("send SET chemistry lfp first.", "first set the board's chemistry, in Settings.")
            )
        spare_wh = self.daily_wh / self.efficiency / self.cold - self.daily_wh
        if not self.controller_ma and spare_wh < RADIO_W * 24:
            ma = math.ceil(RADIO_W * 1000 / (self.series * self.cell_v))
            found.append(
                "A board with an HC-05 takes more than this has to spare. "
                + Words(
                    f"Add --controller-ma {ma}.",
                    f"Allow {ma} mA for it.",
                    Cure(f"Allow {ma} mA", {"controller_ma": str(ma)}),
                )
            )
        return found

    @property
    def _ma_per_w(self) -> float:
        return 1000 * _HEADROOM / (self.series * self.cell_v * _EMPTY_SHARE)

    def _wanted(self) -> dict[str, int]:
        usual = {row[0]: row[2] for row in rows(PACK, {})}
        points = max(math.ceil(round(self.depth * 100, 6)), usual["soc_max"] - usual["soc_min"])
        soc_max = min(100, max(usual["soc_max"], _RESERVE_PERCENT + points))
        return {
            "rated_mah": math.ceil(self.battery_ah * 1000),
            "soc_max": soc_max,
            "soc_min": soc_max - points,
            "light_min": math.ceil(round(self.hours * 60, 6)),
            "discharge_max_ma": max(usual["discharge_max_ma"], math.ceil(self.load_w * self._ma_per_w)),
            "charge_max_ma": max(usual["charge_max_ma"], math.ceil(self.panel_w * self._ma_per_w)),
        }
