"""A 74HC4051 analogue multiplexer in front of one ADC pin."""

import time

from machine import Pin

from firmware.hal.adc import reader_uv

_SETTLE_US = 60  # an unplugged sensor leaves only its 100 kilohm to charge the pin


class Mux:
    def __init__(self, wiring: dict) -> None:
        self.read_uv = reader_uv(wiring["pin"])
        self.selects = [Pin(wiring[f"s{bit}_pin"], Pin.OUT, value=0).value for bit in range(3)]


class Input:
    def __init__(self, mux: Mux, channel: int) -> None:
        self._mux = mux
        self._channel = channel

    def read_uv(self, quick: bool) -> int | None:
        channel = self._channel
        for select in self._mux.selects:
            select(channel & 1)
            channel >>= 1
        time.sleep_us(_SETTLE_US)
        return self._mux.read_uv(quick)
