"""Lowers a TP4056's current: filtered PWM feeds its PROG pin through a diode.

The chip gives 1200 times the current that it drives out of that pin. Whatever we feed in, it need not drive.
The diode lets us take nothing out, so no level and no broken wire can raise the current.
"""

from machine import PWM, Pin

_HZ = 100_000  # its filter then leaves a ripple of about 10 mA


class Throttle:
    def __init__(self, wiring: dict) -> None:
        self._pwm = PWM(Pin(wiring["pin"]), freq=_HZ, duty_u16=0)

    def set_permille(self, level: int) -> None:
        self._pwm.duty_u16(level * 65535 // 1000)
