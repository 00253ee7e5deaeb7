"""One battery with its sensors and switches. `protect` is called often, and `process` for each sample."""

import time

from firmware.channel.bms import Bms
from firmware.channel.calibration import Calibration
from firmware.channel.charge_rate import ChargeRate
from firmware.channel.contact import Contact
from firmware.channel.fault import Fault
from firmware.channel.gauge import Gauge
from firmware.channel.holder import Holder
from firmware.channel.load import Load
from firmware.channel.meter import Meter
from firmware.channel.recording import Recording
from firmware.channel.supervisor import Supervisor
from firmware.hal.sample import OPEN, Sample
from firmware.hal.slot import Slot
from firmware.system.events import CHANGED, FAULT, Events

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

PERIOD_MS = 125  # between samples


class Channel:
    may_sleep = False  # a pack's test takes days, and the board may sleep between its samples

    supervisor: Supervisor

    def __init__(
        self, number: int, slot: Slot, settings: dict[str, int], bms: Bms, events: Events, slots: int
    ) -> None:
        """`slots` is how many the board has."""
        self.number = number
        self.slot = slot
        self.settings = settings
        self.bms = bms
        self.events = events
        self.sample = Sample()
        taps_mv = slot.sensors.taps_mv
        self.calibration = Calibration(slot.resistor_mohm, slot.current_sensor, len(taps_mv))
        self.meter = self._new_meter(taps_mv)
        self.recording = Recording(taps_mv, slots)
        self.gauge = Gauge(settings["rated_mah"])
        self.holder = Holder(slot.voltage_sensor.may_float)
        self.contact = Contact()
        self.load = Load()
        self.charge_rate = ChargeRate(slot.charger_ma)
        self.controllers: list[Callable[[], None]] = []  # called in order after each sample
        self.charge_queue: list[Channel] = []  # those that want to charge, of all that share its supply
        self.busy = False  # a program is running
        self.sampled = False  # and not yet processed
        self.protected = False  # set whenever the limits are applied; the watchdog clears it
        self._between = Sample()  # for the readings between samples, which only the BMS sees
        self._told = self._told_latched = ""
        self.sample_ticks = self.check_ticks = time.ticks_ms()
        self.calibrate({})

    def calibrate(self, measured: dict[str, int]) -> None:
        self.calibration.replace(measured)
        self.meter.recalibrated()
        self.bms.reads_high_mv = 0 if "volt_gain" in measured else self.slot.voltage_sensor.reads_high_mv
        self.tune()

    def reads_volts_exactly(self) -> bool:
        return self.slot.voltage_sensor.is_exact or "volt_gain" in self.calibration.measured

    def tune(self) -> None:
        """Bring the BMS up to date with the settings and the calibration."""
        self.bms.tune(self.calibration.guarded(self.settings, self.slot.voltage_sensor))

    def protect(self, take_sample: bool) -> None:
        """One pass of the BMS. Between samples it is a quick look, unless that finds something."""
        now = time.ticks_ms()
        if take_sample and not self.sampled:
            self._take_sample(now)
        elif take_sample or self.bms.confirming or self._alarmed():
            self._check(self._between, now)

    def process(self) -> None:
        """The slower work on a sample: filter it, cross-check it, count it, and act on it."""
        sample = self.sample
        self.sampled, sample.switch_ms = False, self.bms.switch_ms
        self.recording.add(sample, self.meter.zero_ma.value, self.load.set_to_ma or sample.panel_mv)
        self.meter.smooth(sample)
        self._supervise()
        self._follow_battery()
        self.gauge.update(sample)
        self.load.update(self.bms.load_ma, sample)
        for controller in self.controllers:
            controller()

    def report(self) -> None:
        """Tell the rest of the board when a fault has come or gone."""
        bms = self.bms
        if not (bms.fault or self._told):
            return
        if bms.fault and bms.fault != self._told:
            entry = self.fault_entry(bms.fault, bms.at_fault)
            self.events.post(FAULT, entry)
            if bms.fault != self.recording.handled:
                self.recording.mark(bms.fault, entry.shown_by)
            self.recording.handled = ""
        if bms.latched_fault() != self._told_latched:
            self.events.post(CHANGED)
        self._told, self._told_latched = bms.fault, bms.latched_fault()

    def fault_entry(self, fault: str, readings: tuple[int, int, int | None]) -> Fault:
        entry = Fault(self.number, fault, self.holder.cell.id if self.holder.cell else "", readings)
        if fault == "crashed":
            entry.at = self.supervisor.crashed_at
        finding = self.supervisor.last_finding
        if finding and finding.fault == fault:
            entry.shown_by, self.supervisor.last_finding = finding.shown_by, None
        return entry

    def _new_meter(self, taps_mv: list[int]) -> Meter:
        return Meter(self.calibration, self.slot.current_sensor, self.slot.charger_ma, taps_mv)

    def _alarmed(self) -> bool:
        return self.bms.switch != OPEN and self.bms.alarmed_by(self.read(self._between, True))

    def _take_sample(self, now: int) -> None:
        sample = self.sample
        self._check(sample, now)
        self.bms.grant()
        sample.dt_ms, self.sample_ticks = time.ticks_diff(now, self.sample_ticks), now
        self.sampled, self.supervisor.wants_a_sample = True, False
        self._between.uv = sample.uv  # in case the next reading fails

    def read(self, sample: Sample, quick: bool) -> Sample:
        sample.switch = self.bms.switch
        self.slot.sensors.read(sample, quick)
        self.meter.calibrate(sample)
        return sample

    def _check(self, sample: Sample, now: int) -> None:
        """Read properly, and apply the limits."""
        self.bms.check(self.read(sample, False), time.ticks_diff(now, self.check_ticks))
        self.check_ticks, self.protected = now, True

    def _supervise(self) -> None:
        self.supervisor.update(self.busy)

    def _follow_battery(self) -> None:
        """Keep up with what is connected."""
        raise NotImplementedError
