"""Hazard: a load that does not come on. Without a shunt its current is worked out, and would be counted."""

from firmware.channel.check import SUSPECT, Check, Finding
from firmware.hal.current_sensor import CurrentSensor
from firmware.hal.sample import LOAD, Sample
from firmware.tables.lithium import MOVED_MV

_LEAST_MA = 20  # a sink is never set under 30 mA, which is too little to move the voltage


class NoLoad(Check):
    """The load's switch is closed, and neither the voltage nor the current has answered."""

    def __init__(self, sensor: CurrentSensor) -> None:
        self._sensor = sensor

    def update(self, sample: Sample) -> Finding | None:
        if sample.switch != LOAD or not sample.is_settled or sample.answer_mv >= MOVED_MV:
            return None
        if sample.did_flow or self._sensor.is_exact and -sample.clean_ma > _LEAST_MA:
            return None
        return Finding(SUSPECT, "no_load", "unmoved")
