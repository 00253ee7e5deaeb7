"""LM35 temperature sensor, with a pull-down so that an unplugged one reads near 0 V."""

from firmware.policy.sample import BELOW_RANGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.adc import Divider
    from firmware.hal.mux import Input

_LOWEST_DC = 20  # on a single supply it cannot read less
_HIGHEST_DC = 1500


class Lm35:
    def __init__(self, adc: "Divider | Input") -> None:
        self._adc = adc

    def read_dc(self) -> int | None:
        uv = self._adc.read_uv()
        if uv is None or uv > _HIGHEST_DC * 1000:
            return None
        return (uv + 500) // 1000 if uv >= _LOWEST_DC * 1000 else BELOW_RANGE  # 10 mV per degree
