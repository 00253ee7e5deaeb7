"""Hazard: a counterfeit charger that gives a very flat cell its full current, which plates lithium."""

from firmware.channel.check import END, Check, Finding
from firmware.channel.limit import Debounce
from firmware.hal.sample import CHARGE, Sample
from firmware.tables.lithium import DEEP_MV

_TRICKLE_MAX_MA = 500  # far above the TP4056's 130 mA, far below its full current
_CONFIRM_MS = 10_000  # longer than any spike, and too short to do harm


class NoTrickle(Check):
    def __init__(self) -> None:
        self._too_fast = Debounce(_CONFIRM_MS)

    def update(self, sample: Sample) -> Finding | None:
        if sample.switch != CHARGE or sample.sensor_ma is None:
            return None
        if self._too_fast.update(
            sample.smooth_ma - _TRICKLE_MAX_MA, sample.dt_ms, sample.smooth_mv < DEEP_MV
        ):
            return Finding(END, "no_trickle", "current")
        return None
