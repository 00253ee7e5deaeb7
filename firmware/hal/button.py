"""A push button to ground, with three gestures."""

import asyncio
import time

from machine import Pin

PRESS, HOLD, DOUBLE = "press", "hold", "double"

_POLL_MS = 20  # longer than the contacts bounce
_HOLD_MS = 800  # longer than any press
_DOUBLE_MS = 300  # between two presses. A single one waits this long to be known


class Button:
    has_worked = False  # it has gone down, after being up

    def __init__(self, wiring: dict) -> None:
        self._pin = Pin(wiring["pin"], Pin.IN, Pin.PULL_UP)
        self._fell = asyncio.ThreadSafeFlag()
        self._pin.irq(lambda _: self._fell.set(), Pin.IRQ_FALLING)

    def down(self) -> bool:
        return not self._pin.value()

    def is_held(self) -> bool:
        """As by a wiring mistake, and not by a finger."""
        return self.down() and not self.has_worked

    async def gesture(self) -> str:
        """A hold is reported while the button is still down."""
        while self.down():  # the end of the last gesture, or a button that is stuck
            await asyncio.sleep_ms(_POLL_MS)
        while not self.down():
            await self._fell.wait()
            await asyncio.sleep_ms(_POLL_MS)
        self.has_worked = True
        if await self._stays(True, _HOLD_MS):
            return HOLD
        await asyncio.sleep_ms(_POLL_MS)
        return PRESS if await self._stays(False, _DOUBLE_MS) else DOUBLE

    async def _stays(self, down: bool, ms: int) -> bool:
        """By the clock, since on a busy board each look comes late."""
        began = time.ticks_ms()
        while time.ticks_diff(time.ticks_ms(), began) < ms:
            await asyncio.sleep_ms(_POLL_MS)
            if self.down() != down:
                return False
        return True
