"""Hazard: a charge that never ends, because the cell burns what it is given.

A large cell or a slow charger meets these limits too, so an inquiry follows the first two.
"""

from firmware.bench.charge_curve import ChargeCurve
from firmware.channel.check import END, Check, Finding
from firmware.hal.sample import CHARGE, Sample


class OverdueCharge(Check):
    def __init__(self, settings: dict[str, int], curve: ChargeCurve) -> None:
        self._settings = settings
        self._curve = curve

    def update(self, sample: Sample) -> Finding | None:
        settings, curve = self._settings, self._curve
        if sample.switch != CHARGE:
            return None
        if curve.top_ms > settings["cv_max_min"] * 60_000:
            return Finding(END, "cv_time", "time")
        room_uah = settings["charge_max_mah"] * 10 * curve.room_percent
        if sample.sensor_ma is not None and curve.taken_uah > room_uah:
            return Finding(END, "excess_charge", "charge")
        if curve.on_ms > settings["charge_max_min"] * 60_000:
            return Finding(END, "timeout", "time")
        return None
