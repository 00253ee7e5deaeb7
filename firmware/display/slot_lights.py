"""A light at each holder: it winks while a program runs, stays lit when done, and flickers at a fault."""

import asyncio

from firmware.bench.tester import Tester
from firmware.hal.indicator import Indicator
from firmware.tables.reasons import FINISHED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

_BEAT_MS, _BEATS = 200, 10  # a wink every two seconds


def task_for(testers: list[Tester], lights: list[Indicator]) -> "Callable[[], Awaitable[None]]":
    async def show() -> None:
        while True:
            for beat in range(_BEATS):
                for index in range(len(testers)):
                    lights[index].set(_is_lit(testers[index], beat))
                await asyncio.sleep_ms(_BEAT_MS)

    return show


def _is_lit(tester: Tester, beat: int) -> bool:
    if tester.run and not tester.channel.bms.fault:
        return not beat
    if tester.channel.bms.fault or tester.unread and tester.result.end not in FINISHED + ("stopped",):
        return beat % 2 == 0
    return tester.unread and tester.result.end in FINISHED
