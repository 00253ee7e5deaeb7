"""The TP4056's two open-drain status pins. Left unwired, they are simply silent."""

from machine import Pin

from firmware.hal.sample import CHARGING, FULL, SILENT


class Tp4056:
    def __init__(self, wiring: dict) -> None:
        self._chrg = Pin(wiring["chrg_pin"], Pin.IN, Pin.PULL_UP)
        self._stdby = Pin(wiring["stdby_pin"], Pin.IN, Pin.PULL_UP)

    def read(self) -> int:
        chrg, stdby = self._chrg.value(), self._stdby.value()
        if chrg == stdby:  # both low is a blink over an empty holder
            return SILENT
        return FULL if chrg else CHARGING
