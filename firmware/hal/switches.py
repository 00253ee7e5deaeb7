"""A slot's pair of switches."""

from firmware.hal.mosfet import Mosfet
from firmware.hal.relay import Relay
from firmware.policy.sample import CHARGE, LOAD


class Switches:
    """Both are open once this is made."""

    def __init__(self, wiring: dict) -> None:
        self._charger = Mosfet(wiring["charger"])
        self._load = (Relay if wiring["load"]["part"] == "relay" else Mosfet)(wiring["load"])

    def move(self, switch: int) -> None:
        self._charger.open()
        self._load.open()
        if switch == CHARGE:
            self._charger.close()
        elif switch == LOAD:
            self._load.close()
