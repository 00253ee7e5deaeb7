"""Hazard: a current sensor that is wired the wrong way round, so that a charge counts as a discharge."""

from firmware.channel.check import SUSPECT, Check, Finding
from firmware.hal.sample import LOAD, OPEN, Sample
from firmware.tables.lithium import MOVED_MV


class ReversedSensor(Check):
    """The voltage has gone the way that the closed switch should take it, and the current the other way."""

    def __init__(self, on_the_load_ma: int, on_charge_ma: int) -> None:
        """A sound sensor may show so much in the wrong direction."""
        self._on_the_load_ma = on_the_load_ma
        self._on_charge_ma = on_charge_ma

    def update(self, sample: Sample) -> Finding | None:
        if sample.answer_mv >= MOVED_MV and self._is_backwards(sample, sample.clean_ma):
            return Finding(SUSPECT, "sensor_reversed", "backwards")
        return None

    def _is_backwards(self, sample: Sample, ma: int) -> bool:
        if sample.switch == OPEN or not sample.is_settled:
            return False
        return ma > self._on_the_load_ma if sample.switch == LOAD else ma < -self._on_charge_ma
