"""One battery with its sensors and switches, and the task that samples and protects it."""

import asyncio
import time

from firmware.policy.calibration import Calibration
from firmware.policy.frozen import Frozen
from firmware.policy.gauge import Gauge
from firmware.policy.holder import Holder
from firmware.policy.meter import Meter
from firmware.policy.sample import LOAD, Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable

    from firmware.hal.slot import Slot
    from firmware.policy.bms import Bms
    from firmware.policy.regulator import Regulator

# A limit is noticed within one period, then confirmed by several readings at the fast rate.
PERIOD_MS = 125
_FAST_MS = 25


class Channel:
    regulator: "Regulator | None" = None

    def __init__(self, number: int, slot: "Slot", settings: dict, bms: "Bms") -> None:
        self.number = number
        self.slot = slot
        self.settings = settings
        self.bms = bms
        self.sample = Sample()
        taps_mv, shunt = slot.sensors.taps_mv, slot.shunt_uohm > 0
        self.calibration = Calibration(slot.resistor_mohm, shunt, len(taps_mv))
        self.meter = Meter(self.calibration, shunt, slot.charger_ma, taps_mv)
        self.gauge = Gauge(settings["rated_mah"])
        self.holder = Holder()
        self.sampled = asyncio.Event()  # pulses after every sample
        self.protected = False  # set by each sample that reached the BMS; the watchdog clears it
        self._frozen = Frozen()
        self._hurry = False
        self.calibrate({})

    def calibrate(self, measured: dict) -> None:
        self.calibration.replace(measured)
        self.meter.recalibrated()
        self.bms.reads_high_mv = 0 if "volt_gain" in measured else self.slot.reads_high_mv

    def hurry(self) -> None:
        """Take the next sample soon: a task is confirming a limit of its own."""
        self._hurry = True

    async def run(self) -> None:
        await asyncio.sleep_ms((self.number - 1) * PERIOD_MS // 8)  # so that slots do not queue up
        last = time.ticks_ms()
        while True:
            now = time.ticks_ms()
            self._take_sample(time.ticks_diff(now, last))
            last = now
            self._hurry = self.bms.confirming
            self.sampled.set()
            self.sampled.clear()
            # The tasks just woken run during this first sleep, and may ask for haste.
            await asyncio.sleep_ms(max(1, _FAST_MS - time.ticks_diff(time.ticks_ms(), now)))
            if not self._hurry:
                await self._wait(time.ticks_diff(time.ticks_ms(), now))

    def _wait(self, spent_ms: int) -> "Awaitable[None]":
        return asyncio.sleep_ms(PERIOD_MS - spent_ms)

    def _take_sample(self, dt_ms: int) -> None:
        sample, bms = self.sample, self.bms
        sample.dt_ms = dt_ms
        self.slot.sensors.read(sample)
        self.meter.update(sample, bms.switch, bms.no_current, bms.at_zero)
        self._follow()
        self.gauge.update(sample)
        bms.update(sample)
        self.protected = True
        self._inspect()

    def _follow(self) -> None:
        """Keep up with what is in the holder."""
        cell = self.holder.cell
        self.holder.update(self.sample, self.bms.switch, self.bms.switch_ms)
        if self.holder.cell is not cell and self.holder.cell:
            self.gauge.restart(self.settings["rated_mah"], self.sample.smooth_mv)
            self._frozen = Frozen()

    def _inspect(self) -> None:
        bms = self.bms
        if self.regulator:
            self.regulator.update(bms.load_ma, -self.sample.ma, bms.switch_ms if bms.switch == LOAD else 0)
        if self._frozen.update(self.sample, self.gauge.moved_uah):
            bms.trip("sensor_frozen")
