"""One battery with its sensors and switches. `bms_task` calls `guard` often, and `process` for each sample."""

import time

from firmware.channel.bms import Bms
from firmware.channel.calibration import Calibration
from firmware.channel.contact import Contact
from firmware.channel.fault import Fault
from firmware.channel.gauge import Gauge
from firmware.channel.holder import Holder
from firmware.channel.meter import Meter
from firmware.hal.sample import LOAD, OPEN, Sample
from firmware.hal.slot import Slot
from firmware.system.events import CHANGED, FAULT, Events

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from firmware.channel.regulator import Regulator

    class Witness(Protocol):
        """Checks the readings against one another, and tells the BMS what disagrees."""

        no_current: bool  # the switches are open, and nothing says otherwise
        at_zero: bool  # so surely that the current sensor's zero may be taken from it

        def update(self, channel: "Channel") -> None: ...

        def doubt(self, channel: "Channel", fault: str) -> None:
            """Have the load tried again after a pause; if it has been already, this is the fault."""


PERIOD_MS = 125  # between samples


class Channel:
    may_sleep = False  # a pack's test takes days, and the board may sleep between its samples

    def __init__(
        self, number: int, slot: Slot, settings: dict[str, int], bms: Bms, witness: "Witness", events: Events
    ) -> None:
        self.number = number
        self.slot = slot
        self.settings = settings
        self.bms = bms
        self.events = events
        self.sample = Sample()
        taps_mv, shunt = slot.sensors.taps_mv, slot.shunt_uohm > 0
        self.calibration = Calibration(slot.resistor_mohm, shunt, len(taps_mv))
        self.meter = Meter(self.calibration, shunt, slot.charger_ma, taps_mv)
        self.gauge = Gauge(settings["rated_mah"])
        self.holder = Holder(slot.ina_voltage)
        self.contact = Contact()
        self.regulator: Regulator | None = None
        self.controllers: list[Callable[[], None]] = []  # called in order after each sample
        self.busy = False  # a program is running
        self.wants_a_sample = False  # a controller is confirming something, and wants the next sample soon
        self.unsure = False  # a sensor may be about to prove wild, which would explain a fault
        self.sampled = False  # and not yet digested
        self.protected = False  # set whenever the limits are applied; the watchdog clears it
        self.witness = witness
        self._between = Sample()  # for the readings between samples, which only the BMS sees
        self.crashed_at = ""  # the file and line at which the firmware last failed this channel
        self._told = self._told_latched = ""
        self.sample_ticks = self.check_ticks = time.ticks_ms()
        self.calibrate({})

    def calibrate(self, measured: dict[str, int]) -> None:
        self.calibration.replace(measured)
        self.meter.recalibrated()
        self.bms.reads_high_mv = 0 if "volt_gain" in measured else self.slot.reads_high_mv
        self.tune()

    def tune(self) -> None:
        """Bring the BMS up to date with the settings and the calibration."""
        self.bms.tune(self.calibration.guarded(self.settings, self.slot))

    def protect(self, take_sample: bool) -> None:
        """One pass of the BMS. Between samples it is a quick look, unless that finds something."""
        now = time.ticks_ms()
        if take_sample and not self.sampled:
            self._take_sample(now)
        elif take_sample or self.bms.confirming or self._alarmed():
            self._check(self._between, now)

    def process(self) -> None:
        """The slower work on a sample: filter it, cross-check it, count it, and act on it."""
        sample, bms, witness = self.sample, self.bms, self.witness
        self.sampled = False
        self.meter.smooth(sample, witness.no_current, witness.at_zero)
        witness.update(self)
        self._follow_battery()
        self.gauge.update(sample)
        if self.regulator:
            self.regulator.update(bms.load_ma, -sample.ma, bms.switch_ms if bms.switch == LOAD else 0)
        for controller in self.controllers:
            controller()

    def report(self) -> None:
        """Tell the rest of the board when a fault has come or gone."""
        bms = self.bms
        if not (bms.fault or self._told):
            return
        if bms.fault and bms.fault != self._told:
            self.events.post(FAULT, self.fault_entry(bms.fault, bms.at_fault))
        if bms.latched_fault() != self._told_latched:
            self.events.post(CHANGED)
        self._told, self._told_latched = bms.fault, bms.latched_fault()

    def fault_entry(self, fault: str, readings: tuple[int, int, int | None]) -> Fault:
        entry = Fault(self.number, fault, self.holder.cell.id if self.holder.cell else "", readings)
        if fault == "crashed":
            entry.at = self.crashed_at
        return entry

    def _alarmed(self) -> bool:
        return self.bms.switch != OPEN and self.bms.alarmed_by(self._read(self._between, True))

    def _take_sample(self, now: int) -> None:
        sample = self.sample
        self._check(sample, now)
        self.bms.grant()
        sample.dt_ms, self.sample_ticks = time.ticks_diff(now, self.sample_ticks), now
        self.sampled, self.wants_a_sample = True, False
        self._between.uv = sample.uv  # in case the next reading fails

    def _read(self, sample: Sample, quick: bool) -> Sample:
        sample.switch = self.bms.switch
        self.slot.sensors.read(sample, quick)
        self.meter.calibrate(sample)
        return sample

    def _check(self, sample: Sample, now: int) -> None:
        """Read properly, and apply the limits."""
        self.bms.check(self._read(sample, False), time.ticks_diff(now, self.check_ticks))
        self.check_ticks, self.protected = now, True

    def _follow_battery(self) -> None:
        """Keep up with what is in the holder."""
        holder = self.holder
        cell = holder.cell
        holder.update(self.sample, self.sample.switch, self.bms.switch_ms)
        self.bms.may_float = holder.may_float
        if holder.cell is not cell and holder.cell:
            self.gauge.restart(self.settings["rated_mah"], self.sample.smooth_mv)
