"""The taps of a series pack, each through a divider to one input of an ADS1115."""

from ads1115 import ADS1115
from firmware.hal.adc import multiplied, ratio_4096

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.i2c import Bus


class Taps:
    def __init__(self, wiring: dict, i2c: "Bus") -> None:
        self._chip = ADS1115(i2c, wiring["address"])  # type: ignore[arg-type]
        self._ratios = [ratio_4096(tap) for tap in wiring["taps"]]
        self.mv = [0] * len(self._ratios)  # each from the pack's negative end

    def read_uv(self, _quick: bool) -> int:
        """Reads every tap, and returns the top one."""
        uv = 0
        for index in range(len(self._ratios)):
            uv = multiplied(max(0, self._chip.read_uv(index)), self._ratios[index])
            self.mv[index] = (uv + 500) // 1000
        return uv
