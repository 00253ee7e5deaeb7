"""A current sink: filtered PWM sets its level, and a separate pin lets it run.

The PWM is never the switch, since it may stop high at a soft reset.
"""

from machine import PWM, Pin

from firmware.hal.mosfet import Mosfet

_HZ = 20_000  # far above what its filter lets through


class Sink(Mosfet):
    def __init__(self, wiring: dict) -> None:
        super().__init__(wiring)
        self._pwm = PWM(Pin(wiring["pwm_pin"]), freq=_HZ, duty_u16=0)
        self._full_ma = wiring["full_ma"]

    def set_ma(self, ma: int) -> None:
        self._pwm.duty_u16(max(0, min(ma * 65535 // self._full_ma, 65535)))
