"""One battery with its sensors and switches, and the task that samples and protects it."""

import asyncio
import time

from firmware.policy.bms import Bms
from firmware.policy.calibration import Calibration
from firmware.policy.frozen import Frozen
from firmware.policy.gauge import Gauge
from firmware.policy.holder import Holder
from firmware.policy.meter import Meter
from firmware.policy.sample import Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.slot import Slot

# A limit is noticed within one period, then confirmed by several readings at the fast rate.
PERIOD_MS = 150
_FAST_MS = 25


class Channel:
    def __init__(self, number: int, slot: "Slot", settings: dict) -> None:
        self.number = number
        self.slot = slot
        self.settings = settings
        self.sample = Sample()
        self.calibration = Calibration(slot.resistor_mohm, slot.shunt)
        self.meter = Meter(self.calibration, slot.shunt, slot.charger_ma)
        self.gauge = Gauge(settings["rated_mah"])
        self.bms = Bms(settings, slot.switches.move)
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
                await asyncio.sleep_ms(PERIOD_MS - time.ticks_diff(time.ticks_ms(), now))

    def _take_sample(self, dt_ms: int) -> None:
        sample, bms, holder = self.sample, self.bms, self.holder
        sample.dt_ms = dt_ms
        self.slot.sensors.read(sample)
        self.meter.update(sample, bms.switch, bms.response.no_current)
        self.gauge.update(sample)
        cell = holder.cell
        holder.update(sample, bms.switch, bms.switch_ms)
        bms.update(sample)
        self.protected = True
        if self._frozen.update(sample, self.gauge.moved_uah):
            bms.trip("sensor_frozen")
        if holder.cell is not cell and holder.cell:
            self.gauge.restart(self.settings["rated_mah"], sample.smooth_mv)
            self._frozen = Frozen()
