"""An NTC thermistor to ground, under a resistor from 3.3 V. Unlike an LM35, it can read frost."""

import math

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.sensors import Reader

_SUPPLY_UV = 3_300_000  # the Pico's and the ESP32's
_COLDEST_C, _HOTTEST_C, _STEP_C = -40, 120, 5  # its range, in steps that keep the error under 0.3 C


class Ntc:
    _last_uv: list[int] = []  # a board's thermistors are mostly alike, and share their table

    def __init__(self, wiring: dict, read_uv: "Reader") -> None:
        self._read_uv = read_uv
        # Worked out once, since every float costs heap.
        self._uv = []
        for celsius in range(_COLDEST_C, _HOTTEST_C + 1, _STEP_C):
            ohm = wiring["ohm_at_25c"] * math.exp(wiring["beta"] * (1 / (celsius + 273.15) - 1 / 298.15))
            self._uv.append(int(_SUPPLY_UV * ohm / (ohm + wiring["top_ohm"])))
        self._uv = Ntc._last_uv = Ntc._last_uv if self._uv == Ntc._last_uv else self._uv

    def read_dc(self, quick: bool) -> int | None:
        """None when it is open or shorted."""
        uv, table = self._read_uv(quick), self._uv
        if uv is None or not table[-1] < uv <= table[0]:
            return None
        index = 0
        while table[index + 1] >= uv:
            index += 1
        span = table[index] - table[index + 1]
        return (_COLDEST_C + index * _STEP_C) * 10 + ((table[index] - uv) * _STEP_C * 10 + span // 2) // span
