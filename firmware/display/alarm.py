"""The LED and the buzzer. A fault is a steady light and long beeps; done is a wink and two chirps."""

import asyncio

from firmware.policy.reasons import FINISHED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.display.panel import Panel
    from firmware.hal.indicator import Indicator

_POLL_MS = 250
_LONG_MS = 500
_SHORT_MS = 60
_WINK_EVERY_MS = 2000


class Alarm:
    def __init__(self, panel: "Panel", led: "Indicator", buzzer: "Indicator") -> None:
        self._panel = panel
        self._led = led
        self._buzzer = buzzer

    async def run(self) -> None:
        bms = self._panel.tester.channel.bms
        sounded: object = None
        polls = 0
        while True:
            fault, result = bms.fault, self._panel.unread_result()
            self._led.set(bool(fault))
            if fault:
                # A stuck switch needs someone to come, so that alarm goes on while it is stuck.
                if fault != sounded or bms.cause.endswith("_stuck"):
                    await _pulse(self._buzzer, _LONG_MS, 3)
                sounded = fault
            elif result.get("end") in FINISHED:
                if result is not sounded:
                    await _pulse(self._buzzer, _SHORT_MS, 2)
                sounded = result
                polls = (polls + 1) % (_WINK_EVERY_MS // _POLL_MS)
                if not polls:
                    await _pulse(self._led, _SHORT_MS, 1)
            else:
                sounded = None
            await asyncio.sleep_ms(_POLL_MS)


async def _pulse(indicator: "Indicator", ms: int, times: int) -> None:
    for _ in range(times):
        for on in (True, False):
            indicator.set(on)
            await asyncio.sleep_ms(ms)
