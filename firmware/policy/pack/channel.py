"""A pack with its sensors and switches. It is sampled only as often as it has to be."""

import asyncio

from firmware.policy.channel import PERIOD_MS, Channel
from firmware.policy.holder import Cell
from firmware.policy.pack import model as models
from firmware.policy.pack.bms import PackBms
from firmware.policy.pack.gauge import PackGauge
from firmware.policy.sample import OPEN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.hal.slot import Slot

FLOWING_MS = 1500
IDLE_MS = 8000


class PackChannel(Channel):
    gauge: PackGauge

    def __init__(self, number: int, slot: "Slot", settings: dict) -> None:
        super().__init__(number, slot, settings, PackBms(settings, slot.switches.move, bool(slot.shunt_uohm)))
        self.holder.cell = Cell(0)
        self.holder.cell.id = "pack"
        self.busy = False  # a program wants every sample that a bench would give it
        self.doze: Callable[[int], Awaitable[object]] = asyncio.sleep_ms  # may return early
        self._made_for: tuple = ()
        self._model: dict = {}
        self._fit_gauge()

    def use_model(self, model: dict) -> None:
        self._model, self._made_for = model, ()
        self._fit_gauge()

    def _fit_gauge(self) -> None:
        settings = self.settings
        wanted = (settings["rated_mah"], settings["chemistry"])
        if wanted != self._made_for:
            saved = self.gauge.save() if isinstance(self.gauge, PackGauge) else []
            self.gauge = PackGauge(wanted[0], self._model or models.generic(wanted[1]), settings["full_mv"])
            self.gauge.restore(saved)
            self._made_for = wanted
        self.gauge.full_mv = settings["full_mv"]

    def _follow(self) -> None:
        self._fit_gauge()

    def _inspect(self) -> None:
        """A pack is too large and too lightly loaded for the bench's signs of a frozen sensor."""

    async def _wait(self, spent_ms: int) -> None:
        bms = self.bms
        flowing = abs(self.sample.ma) * 100 > self.gauge.capacity_mah
        if self.busy or bms.about_to_move() or bms.switch != OPEN and bms.switch_ms < 3 * PERIOD_MS:
            await asyncio.sleep_ms(PERIOD_MS - spent_ms)
        else:
            period_ms = FLOWING_MS if flowing or bms.switch_ms < IDLE_MS else IDLE_MS
            bms.lease_ms = period_ms + 1000
            await self.doze(period_ms - spent_ms)
