"""Goncalves's line of eight values, and the task that offers it to a second controller on I2C."""

import asyncio

from firmware.channel.channel import Channel
from firmware.text.numbers import divide, fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.hal.i2c import Bus

_EVERY_MS = 7900  # so that it is due at each 8 s wake
_ABSENT_MS = 60_000  # a listener that is not there is asked seldom


def line(channel: Channel) -> str:
    """SoC in %, current in A, charge used in Ah, temperature in C, and four cells in V."""
    sample, gauge = channel.sample, channel.gauge
    used_mah = gauge.capacity_mah * (100 - gauge.soc()) // 100
    cells_mv = ((sample.cells_mv or [sample.smooth_mv]) + [0, 0, 0])[:4]
    hundredths = [fixed(divide(value, 10), 2) for value in [sample.smooth_ma, used_mah] + cells_mv]
    temp_c = "" if sample.clean_dc is None else str(divide(sample.clean_dc, 10))
    return ",".join([str(gauge.soc())] + hundredths[:2] + [temp_c] + hundredths[2:])


def offer(channel: Channel, i2c: "Bus", address: int) -> "Callable[[], Awaitable[None]]":
    async def task() -> None:
        while True:
            await asyncio.sleep_ms(_EVERY_MS)
            try:
                i2c.writeto(address, (line(channel) + "\n").encode())
            except OSError:
                await asyncio.sleep_ms(_ABSENT_MS)

    return task
