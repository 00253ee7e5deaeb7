"""A push button to ground."""

import asyncio

from machine import Pin

_DEBOUNCE_MS = 20


class Button:
    def __init__(self, wiring: dict) -> None:
        self._pin = Pin(wiring["pin"], Pin.IN, Pin.PULL_UP)
        self._fell = asyncio.ThreadSafeFlag()
        self._pin.irq(lambda _: self._fell.set(), Pin.IRQ_FALLING)

    async def press(self) -> None:
        """Wait for a press and its release."""
        while True:
            await self._fell.wait()
            await asyncio.sleep_ms(_DEBOUNCE_MS)
            if not self._pin.value():
                break
        while not self._pin.value():
            await asyncio.sleep_ms(_DEBOUNCE_MS)
