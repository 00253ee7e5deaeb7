"""A 74HC4051 analogue multiplexer in front of one ADC pin."""

import time

from machine import Pin

from firmware.hal.adc import direct

_SETTLE_US = 60  # an unplugged sensor leaves only its 100 kilohm to charge the pin


class Mux:
    def __init__(self, wiring: dict) -> None:
        self._adc = direct(wiring["pin"])
        self._selects = [Pin(wiring[f"s{bit}_pin"], Pin.OUT, value=0) for bit in range(3)]

    def read_uv(self, channel: int) -> int | None:
        for select in self._selects:
            select.value(channel & 1)
            channel >>= 1
        time.sleep_us(_SETTLE_US)
        return self._adc.read_uv()


class Input:
    def __init__(self, mux: Mux, channel: int) -> None:
        self._mux = mux
        self._channel = channel

    def read_uv(self) -> int | None:
        return self._mux.read_uv(self._channel)
