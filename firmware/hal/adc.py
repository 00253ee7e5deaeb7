"""The microcontroller's ADC, and a resistor divider in front of it."""

import sys

from machine import ADC, Pin

from firmware.hal.chip import IS_RP2350

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.sensors import Reader

_READS = 16  # one read has only 8.7 effective bits
_PICO_RAIL_UV = 3_280_000  # a reading this near the reference is a wire on the supply
_PICO_UV_PER_256_STEPS = 12_791  # 3.3 V over 16 reads of 4128 steps
_PICO_2_UV_PER_256_STEPS = 12_891  # and of 4096
_ESP32_LOWEST_UV = 150_000  # it gives more than 0 for ground
_ESP32_HIGHEST_UV = 2_600_000  # above this its ADC is no longer linear


def reader_uv(pin: int) -> "Reader":
    """It gives None at the top of the range."""
    return _Adc(pin).read_uv


class _PicoAdc:
    def __init__(self, pin: int) -> None:
        # By Pin, not by channel number: only this form removes the pin's pull-down.
        self._read = ADC(Pin(pin)).read_u16

    def read_uv(self, quick: bool) -> int | None:
        """The RP2040's codes 512, 1536, 2560 and 3584 are each about nine steps wide (erratum E11).

        One of them lies at 4.09 V of a cell, and would take 13 mV out of a resistance pulse.
        """
        read, steps, left = self._read, 0, 1 if quick else _READS
        while left:  # a `for` would put the frame on the heap, and a rack has no time for that
            code = read() >> 4
            steps += (((code + 511 >> 10) + (code + 512 >> 10)) << 2) + code
            left -= 1
        uv = (steps * _READS if quick else steps) * _PICO_UV_PER_256_STEPS >> 8
        return uv if uv < _PICO_RAIL_UV else None


class _Pico2Adc(_PicoAdc):
    def read_uv(self, quick: bool) -> int | None:
        steps = 0
        for _ in range(1 if quick else _READS):
            steps += self._read() >> 4
        uv = (steps * _READS if quick else steps) * _PICO_2_UV_PER_256_STEPS >> 8
        return uv if uv < _PICO_RAIL_UV else None


class _Esp32Adc:
    def __init__(self, pin: int) -> None:
        self._read = ADC(Pin(pin), atten=ADC.ATTN_11DB).read_uv  # type: ignore[attr-defined,call-arg]

    def read_uv(self, quick: bool) -> int | None:
        total, reads = 0, 1 if quick else _READS
        for _ in range(reads):
            total += self._read()
        uv = total // reads
        return None if uv > _ESP32_HIGHEST_UV else uv if uv >= _ESP32_LOWEST_UV else 0


def _this_chips() -> "type[_PicoAdc | _Esp32Adc]":
    return _Esp32Adc if sys.platform == "esp32" else _Pico2Adc if IS_RP2350 else _PicoAdc


_Adc = _this_chips()  # chosen once, so that the build can let go of the others


class Divider:
    def __init__(self, wiring: dict) -> None:
        self._read_uv = reader_uv(wiring["pin"])
        self._ratio_4096 = ratio_4096(wiring)

    def read_uv(self, quick: bool) -> int | None:
        """The voltage at the top; None at the end of the range, where it could be anything."""
        uv = self._read_uv(quick)
        return None if uv is None else multiplied(uv, self._ratio_4096)


def ratio_4096(wiring: dict) -> int:
    bottom = wiring["bottom_ohm"]
    return ((wiring["top_ohm"] + bottom) * 4096 + bottom // 2) // bottom


def multiplied(uv: int, by_4096: int) -> int:
    """In two halves, so that no product leaves the small integers."""
    return (uv >> 12) * by_4096 + ((uv & 4095) * by_4096 >> 12)
