"""The LED and the buzzer. A fault is a steady light and long beeps; done is a wink and two chirps."""

import asyncio

from firmware.control.board import Board
from firmware.hal.indicator import Indicator
from firmware.system.events import FAULT, FINISHED, TICK
from firmware.tables import reasons

_LONG_MS = 500  # a beep that is heard in the next room
_SHORT_MS = 60  # a chirp
_WINK_EVERY_TICKS = 4


class Alarm:
    def __init__(self, board: Board, led: Indicator, buzzer: Indicator) -> None:
        self._board = board
        self._led = led
        self._buzzer = buzzer
        self._inbox = board.events.inbox((FAULT, FINISHED, TICK))

    async def run(self) -> None:
        testers = self._board.testers
        self._board.sounding = False
        sounded: list[object] = [None] * len(testers)
        ticks = 0
        while True:
            faulty, done, beep_ms = not testers, False, 0
            for tester in testers:
                bms, index = tester.channel.bms, tester.channel.number - 1
                news: object = None
                if bms.fault:
                    faulty, news = True, bms.fault
                    # A stuck switch needs someone to come, so that alarm goes on while it is stuck.
                    if news != sounded[index] or bms.cause.endswith("_stuck"):
                        beep_ms = _LONG_MS
                elif tester.unread and tester.result.end in reasons.FINISHED:
                    done, news = True, tester.result
                    if news is not sounded[index]:
                        beep_ms = beep_ms or _SHORT_MS
                sounded[index] = news
            in_self_test = any(tester.run and tester.result.report for tester in testers)
            self._led.set(in_self_test or faulty and not any(tester.is_discreet() for tester in testers))
            if beep_ms:
                self._board.sounding = True  # sleep would leave the buzzer on
                await _pulse(self._buzzer, beep_ms, 3 if beep_ms == _LONG_MS else 2)
                self._board.sounding = False
            ticks = (ticks + 1) % _WINK_EVERY_TICKS
            # One that has modes goes on by itself, and nobody is there to see a wink.
            if done and not faulty and not ticks and not testers[0].modes:
                await _pulse(self._led, _SHORT_MS, 1)
            await self._inbox.wait()
            self._inbox.events.clear()


async def _pulse(indicator: Indicator, ms: int, times: int) -> None:
    for _ in range(times):
        for on in (True, False):
            indicator.set(on)
            await asyncio.sleep_ms(ms)
