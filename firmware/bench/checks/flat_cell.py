"""Hazard: a deeply discharged cell with a short inside it. It collapses, or never recovers."""

from firmware.bench.charge_curve import ChargeCurve
from firmware.channel.check import END, Check, Finding
from firmware.channel.limit import Debounce
from firmware.hal.sample import CHARGE, Sample
from firmware.tables.lithium import ALIVE_MV

_SLACK_MV = 30  # one that was found just above the limit must not fail on noise
_COLLAPSED_MS = 1000  # longer than a contact falters


class FlatCell(Check):
    def __init__(self, settings: dict[str, int], curve: ChargeCurve) -> None:
        self._settings = settings
        self._curve = curve
        self._collapsed = Debounce(_COLLAPSED_MS)

    def update(self, sample: Sample) -> Finding | None:
        settings, curve = self._settings, self._curve
        if sample.switch != CHARGE:
            return None
        if self._collapsed.update(settings["found_min_mv"] - _SLACK_MV - sample.smooth_mv, sample.dt_ms):
            return Finding(END, "too_low", "voltage")
        if curve.is_trickling and curve.on_ms > settings["trickle_max_min"] * 60_000:
            has_had_current = curve.answer_mv >= ALIVE_MV  # or else it is the charger that has failed
            return Finding(END, "no_recovery" if has_had_current else "no_charge", "time")
        return None
