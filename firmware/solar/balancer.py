"""Bleeds the fuller cells of a resting pack down to the emptiest.

Only near the top of the window: unequal cells cannot be level at both ends, and to chase both wastes charge.
"""

from firmware.channel.calibration import TAP_GAINS
from firmware.hal.bleed import Bleed
from firmware.solar import states
from firmware.solar.keeper import Keeper

_FROM_MV, _TO_MV = 35, 15  # above the emptiest. Both are more than the taps' noise
_UNCALIBRATED_MV = 35  # more: so far may the dividers' tolerance set two level cells apart
_NEAR_THE_TOP_PERCENT = 10  # what a pack may lose by resting, after its charge
_ABOVE_CUTOFF_MV = 200  # a cell that is failing must not take the others down with it


class Balancer:
    def __init__(self, keeper: Keeper, bleed: Bleed) -> None:
        self._keeper = keeper
        self._bleed = bleed
        self._bleeding = [False] * 4

    def update(self) -> None:
        """Follows every sample."""
        sample, bleeding, may = self._keeper.channel.sample, self._bleeding, self._may_bleed()
        measured = self._keeper.channel.calibration.measured
        level_mv = sample.low_mv + (0 if all(gain in measured for gain in TAP_GAINS) else _UNCALIBRATED_MV)
        for index, mv in enumerate(sample.cells_mv):
            bleeding[index] = may and mv - level_mv > (_TO_MV if bleeding[index] else _FROM_MV)
        self._bleed.close(bleeding)

    def status(self) -> str:
        cells = [str(index + 1) for index, is_on in enumerate(self._bleeding) if is_on]
        return " bleeding=" + ("/".join(cells) or "none")

    def _may_bleed(self) -> bool:
        keeper = self._keeper
        channel = keeper.channel
        sample, settings = channel.sample, channel.settings
        if sample.failed or channel.bms.fault or channel.supervisor.suspect() or not channel.gauge.rested():
            return False
        is_high = channel.gauge.soc() >= settings["soc_max"] - _NEAR_THE_TOP_PERCENT
        is_cool = sample.temp_dc is not None and sample.temp_dc < settings["charge_hot_c"] * 10
        is_at_the_top = keeper.state == states.FULL or keeper.state == states.WAITING and is_high
        return is_at_the_top and is_cool and sample.low_mv > settings["cutoff_mv"] + _ABOVE_CUTOFF_MV
