"""A MOSFET switch, driven directly or through a transistor."""

from machine import Pin


class Mosfet:
    def __init__(self, wiring: dict) -> None:
        self._on_level = int(wiring["active_high"])
        # The level goes in with the mode, or an active-low switch would close for an instant.
        self._pin = Pin(wiring["pin"], Pin.OUT, value=1 - self._on_level)

    def close(self) -> None:
        self._pin.value(self._on_level)

    def open(self) -> None:
        self._pin.value(1 - self._on_level)
