"""LM35 temperature sensor, with a pull-down so that an unplugged one reads near 0 V."""

from firmware.hal.adc import Adc

_LOWEST_DC = 20  # on a single supply it cannot read less
_HIGHEST_DC = 1500


class Lm35:
    def __init__(self, wiring: dict) -> None:
        self._adc = Adc(wiring["pin"])

    def read_dc(self) -> int | None:
        dc = (self._adc.read_uv() + 500) // 1000  # 10 mV per degree
        return dc if _LOWEST_DC <= dc <= _HIGHEST_DC else None
