"""The taps of a series pack, each through a divider to one input of an ADS1115."""

from ads1115 import ADS1115
from firmware.hal.adc import multiplied, ratio_4096
from firmware.hal.sample import MOST_LEAD_MOHM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.i2c import Bus
    from ina219 import INA219
    from ina226 import INA226

_MOST_PERCENT = 3  # by which two sound voltmeters differ, even with 1 % resistors
_UNWIRED_UV = 1_000_000  # no pack is this low, so the second reading is not wired
# A protection board that has cut its + lead puts a diode ahead of the INA, until every group is over 3.0 V.
_RELEASE_MV, _CUT_OFF_UV = 3000, 900_000


class Taps:
    def __init__(self, wiring: dict, i2c: "Bus", ina: "INA219 | INA226 | None") -> None:
        """`ina` gives a second reading of the whole pack, from the far end of its + lead."""
        self._ina = ina
        self._chip = ADS1115(i2c, wiring["address"])  # type: ignore[arg-type]
        self._ratios = [ratio_4096(tap) for tap in wiring["taps"]]
        self.mv = [0] * len(self._ratios)  # each from the pack's negative end

    def read_uv(self, _quick: bool) -> int | None:
        """Reads every tap, and returns the top one; or None if the second reading contradicts that."""
        uv = 0
        for index in range(len(self._ratios)):
            uv = multiplied(max(0, self._chip.read_uv(index)), self._ratios[index])
            self.mv[index] = (uv + 500) // 1000
        return None if self._is_contradicted(uv) else uv

    def _is_contradicted(self, uv: int) -> bool:
        if not self._ina:
            return False
        try:
            second_uv = self._ina.read_uv(True)
            unexplained_uv = abs(uv - second_uv) - second_uv // 100 * _MOST_PERCENT
            if second_uv <= _UNWIRED_UV or unexplained_uv <= 0:
                return False
            ma = self._ina.read_ma(True)
        except OSError:  # such as a short, beyond the sensor's range: the current's reading reports it
            return False
        if unexplained_uv <= abs(ma) * MOST_LEAD_MOHM:
            return False
        return abs(uv - second_uv) > _CUT_OFF_UV or not self._is_flat()

    def _is_flat(self) -> bool:
        below_mv = 0
        for mv in self.mv:
            if mv - below_mv < _RELEASE_MV:
                return True
            below_mv = mv
        return False
