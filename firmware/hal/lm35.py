"""LM35 temperature sensor, with a pull-down so that an unplugged one reads near 0 V."""

from firmware.hal.sample import BELOW_RANGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.sensors import Reader

_LOWEST_DC = 20  # on a single supply it cannot read less
_HIGHEST_DC = 1500  # the end of its range: any more is a wire on the supply


class Lm35:
    def __init__(self, read_uv: "Reader") -> None:
        self._read_uv = read_uv

    def read_dc(self, quick: bool) -> int | None:
        uv = self._read_uv(quick)
        if uv is None or uv > _HIGHEST_DC * 1000:
            return None
        return (uv + 500) // 1000 if uv >= _LOWEST_DC * 1000 else BELOW_RANGE  # 10 mV per degree
