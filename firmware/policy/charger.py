"""The charge supervisor: the task that keeps the TP4056 powered for as long as the rules allow."""

import asyncio

from firmware.policy.limit import Limit
from firmware.policy.sample import CHARGE, FULL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.policy.channel import Channel
    from firmware.policy.charge_rules import ChargeRules

_PAUSE_EVERY_MS = 300_000
_PAUSE_MS = 3000
_STEADY_MS = 10_000
_FALL_MA = 200
_JUMP_MV = 200
_SETTLED_MS = 1000


class Charger:
    """It pauses for three seconds every five minutes, and whenever a reading jumps.

    With the charger off the sensor's zero is found again, and an empty holder shows itself: under
    power it looks just like a full cell.
    """

    def __init__(self, channel: "Channel") -> None:
        self._channel = channel
        self.queue: list[Charger] = []  # shared by a rack's slots: the first few may charge
        self.waiting = False
        self._started = asyncio.Event()
        self._rules: ChargeRules | None = None
        self._paused = False
        self._fell = Limit(0, 250)
        self._level_ma = self._last_mv = 0
        self.end = ""

    def start(self, rules: "ChargeRules") -> None:
        self._rules = rules
        self._paused = False
        self.end = ""
        if self not in self.queue:
            self.queue.append(self)
        self._started.set()

    def stop(self) -> None:
        self._channel.bms.release()
        self._rules, self.waiting = None, False
        self._started.clear()
        if self in self.queue:
            self.queue.remove(self)

    async def run(self) -> None:
        while True:
            if not self._rules:
                await self._started.wait()
            await self._channel.sampled.wait()
            if self._rules:
                self._supervise(self._rules)

    def _supervise(self, rules: "ChargeRules") -> None:
        channel = self._channel
        bms, sample = channel.bms, channel.sample
        charging = bms.switch == CHARGE
        end = bms.fault or rules.update(sample, charging)
        if end:
            self.end = end
            self.stop()
            return
        if rules.warming.limit.pending:
            channel.hurry()
        self.waiting = self.queue.index(self) >= channel.settings.get("max_charging", 1)
        if self.waiting:
            bms.release()
        elif self._paused:
            self._paused = bms.switch_ms < _PAUSE_MS
        elif charging and self._wants_pause():
            self._paused = True
            bms.release()
        else:
            bms.ask(CHARGE)

    def _wants_pause(self) -> bool:
        sample, on_ms = self._channel.sample, self._channel.bms.switch_ms
        # In a trickle or a charge's tail, the current is too small to be missed. The voltage jumps, though.
        jump_mv, self._last_mv = sample.clean_mv - self._last_mv, sample.clean_mv
        if abs(jump_mv) > _JUMP_MV and on_ms > _SETTLED_MS:
            if jump_mv < 0 and sample.sensor_ma is not None and self._level_ma < _FALL_MA:
                self._channel.bms.trip("removed")
            return True
        if sample.sensor_ma is None:
            return False
        if not self._fell.pending:
            self._level_ma = sample.smooth_ma
        if self._fell.update(self._level_ma - sample.ma - _FALL_MA, sample.dt_ms, on_ms > _STEADY_MS):
            self._fell.tripped = False
            return True
        return on_ms >= _PAUSE_EVERY_MS and sample.charger != FULL
