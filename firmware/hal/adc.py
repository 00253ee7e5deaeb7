"""The RP2040's ADC, and a resistor divider in front of it."""

from machine import ADC, Pin

_READS = 16  # one read has only 8.7 effective bits
_UV_PER_256_COUNTS = 12_888  # 3.3 V over read_u16's range
_RAIL_UV = 3_280_000

# The Pico's reference is about 30 mV low, so until calibration a full cell reads 38 mV high.
# The over-voltage limit allows for most of that, or a sound charger would often trip it.
CELL_READS_HIGH_MV = 30


class Adc:
    def __init__(self, pin: int) -> None:
        # By Pin, not by channel number: only this form removes the pin's pull-down.
        self._read = ADC(Pin(pin)).read_u16

    def read_uv(self) -> int:
        read = self._read
        total = 0
        for _ in range(_READS):
            total += read()
        return (total // _READS * _UV_PER_256_COUNTS) >> 8


class Divider:
    def __init__(self, wiring: dict) -> None:
        self._adc = Adc(wiring["pin"])
        bottom = wiring["bottom_ohm"]
        self._ratio_4096 = (wiring["top_ohm"] + bottom) * 4096 // bottom

    def read_uv(self) -> int | None:
        """The voltage at the top; None when the pin is at the rail, where it could be anything."""
        uv = self._adc.read_uv()
        if uv >= _RAIL_UV:
            return None
        return (((uv + 50) // 100 * self._ratio_4096) >> 12) * 100

    def read_mv(self) -> int | None:
        uv = self.read_uv()
        return None if uv is None else (uv + 500) // 1000
