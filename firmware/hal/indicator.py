"""An LED or an active buzzer, on when its pin is high. It need not be fitted."""

from machine import Pin


class Indicator:
    def __init__(self, wiring: dict | None) -> None:
        self._pin = Pin(wiring["pin"], Pin.OUT, value=0) if wiring else None

    def set(self, on: bool) -> None:
        if self._pin is not None:
            self._pin.value(on)
