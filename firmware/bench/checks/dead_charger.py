"""Hazard: a charger that gives nothing, so that a test waits for hours and then blames the cell."""

from firmware.channel.check import END, Check, Finding
from firmware.channel.limit import Debounce
from firmware.hal.sample import CHARGE, CHARGING, Sample
from firmware.tables.lithium import MOVED_MV, NEARLY_FULL_MV

NO_CURRENT_MA = 50  # under half of a TP4056's trickle
_DEAD_MS = 120_000  # longer than the wait for a full cell, which gives no current either


class DeadCharger(Check):
    is_unseen = False  # the voltage did answer the charger, so it may be the sensor that shows nothing

    def __init__(self) -> None:
        self._dead = Debounce(_DEAD_MS)

    def update(self, sample: Sample) -> Finding | None:
        if sample.switch != CHARGE or sample.sensor_ma is None:
            return None
        should_flow = sample.smooth_mv <= NEARLY_FULL_MV and sample.charger != CHARGING
        if not self._dead.update(NO_CURRENT_MA - sample.smooth_ma, sample.dt_ms, should_flow):
            return None
        self.is_unseen = sample.answer_mv >= MOVED_MV
        return Finding(END, "short" if self.is_unseen else "no_charge", "current")
