"""A light's supervisor: which checks watch a pack. A suspect reading is marked as failed, for the gauge."""

from firmware.channel.calibration import Calibration
from firmware.channel.check import DISTRUST, HOLD, WARN, Finding
from firmware.channel.checks.wild_reading import WildReading
from firmware.channel.meter import Meter
from firmware.channel.supervisor import Supervisor
from firmware.hal.current_sensor import CurrentSensor
from firmware.hal.sample import CHARGE, LOAD, OPEN, SETTLE_MS, Sample
from firmware.solar.bms import PackBms
from firmware.solar.checks.frozen_thermometer import FrozenPackThermometer
from firmware.solar.checks.pack import Pack
from firmware.solar.checks.reversed_sensor import ReversedPackSensor
from firmware.solar.checks.short_circuit import ShortCircuit
from firmware.solar.checks.still_current import StillCurrent
from firmware.solar.checks.still_voltage import StillPackVoltage
from firmware.solar.checks.stuck_switch import FALSE, REAL, UNKNOWN, StuckPackSwitch

_ZERO_MS = 60_000  # by day, a zero that is followed for longer would follow the sun through a stuck switch
_ZERO_EVERY_MS = 300_000  # it drifts little in that, and a pause in the charge goes unnoticed
_ZERO_PAUSE_MS = 6000  # enough samples for a mean


class PackSupervisor(Supervisor):
    _bms: PackBms

    def __init__(
        self, bms: PackBms, sample: Sample, sensor: CurrentSensor, pack: Pack, meter: Meter, of: Calibration
    ) -> None:
        super().__init__(bms, sample)
        self.pack = pack
        self.is_blind = False  # the current sensor has been switched off
        self.short = ShortCircuit()
        self._sensor, self._meter, self._zero_bounds = sensor, meter, of.bounds("zero_ma")
        self._stuck = StuckPackSwitch(sensor, pack)
        self._voltage, self._current = StillPackVoltage(pack), StillCurrent(pack)
        self._checks = (self.short, self._stuck, ReversedPackSensor())
        self._checks_with_a_voltage = (WildReading(), FrozenPackThermometer(), self._voltage, self._current)
        self._idle_ma = 0
        self._warning = self._distrusted = ""

    def update(self, is_busy: bool) -> None:
        sample, bms = self._sample, self._bms
        sample.is_settled, self._distrusted = sample.switch_ms >= SETTLE_MS, ""
        self._follow_the_flow(sample)
        self._pause_if_due()
        self.consult(self._checks)
        if sample.failed != "sensor_voltage":
            self._warning = ""
            self.consult(self._checks_with_a_voltage)
            self._count_jumps()
            self._judge_the_stuck_switch()
        held = self._held
        finding = held if held and held.fault == "over_current" else self._wild or held
        only_seemed_stuck = bms.fault.endswith("_stuck") and not bms.is_stuck()
        explains = only_seemed_stuck and finding is not None and finding.fault.startswith("sensor_")
        self._hold(finding, self.is_blind or self._voltage.is_asking, explains)
        if self._sensor.zero_drifts:  # a shunt needs none, and also sees the controller's own draw
            self._follow_the_zero(sample)
        self._mark_what_has_failed(sample, finding.fault if finding else "")

    def act(self, finding: Finding) -> None:
        if finding.action == DISTRUST:
            self._distrusted = finding.fault
        elif finding.action == WARN:
            self._warning = finding.fault
        else:
            super().act(finding)

    def suspect(self) -> str:
        """A sensor that has stood still, and has not moved since; or ""."""
        if self._voltage.is_suspect:
            return "sensor_voltage"
        return "sensor_current" if self._current.is_suspect else self._warning

    def _follow_the_flow(self, sample: Sample) -> None:
        if sample.switch == OPEN:
            # At most the controller's own draw, which the sun takes over as it rises.
            self._idle_ma, self.pack.flows = min(0, sample.clean_ma), False
        else:
            ma = self._idle_ma - sample.clean_ma if sample.switch == LOAD else sample.clean_ma
            self.pack.flows = ma >= self._sensor.least_flow_ma

    def _judge_the_stuck_switch(self) -> None:
        """The proof stands, unless the current sensor has been found out in another way."""
        stuck, bms, held = self._stuck, self._bms, self._held
        blames_the_other = held and held.fault.endswith("_stuck") and held.fault != bms.fault
        if self._wild and self._wild.fault == "sensor_current":
            stuck.evidence, bms.proved_stuck = FALSE, False
        elif bms.is_stuck() and self._sensor.zero_drifts and blames_the_other:
            # It has taken some of the stuck switch's current for its zero.
            stuck.evidence, self._held = FALSE, Finding(HOLD, "sensor_current", "zero")
        elif stuck.evidence == REAL:
            bms.proved_stuck = True
        if not stuck.is_present():
            stuck.evidence = UNKNOWN

    def _follow_the_zero(self, sample: Sample) -> None:
        stuck, bms = self._stuck, self._bms
        if sample.at_zero and not self.is_blind:
            stuck.has_its_zero = True
        sample.no_current = sample.switch == OPEN and sample.is_settled and not stuck.strays
        is_dark = sample.panel_mv < self.pack.settings["night_mv"]
        sample.at_zero = sample.no_current and (bms.switch_ms < _ZERO_MS or is_dark)
        if stuck.evidence == FALSE:  # it is the zero that has moved
            lowest_ma, highest_ma = self._zero_bounds
            sample.at_zero = sample.switch == OPEN and lowest_ma <= self._meter.raw_ma.value <= highest_ma
        if bms.switch == CHARGE and bms.switch_ms > _ZERO_EVERY_MS:
            bms.pause(_ZERO_PAUSE_MS)

    def _mark_what_has_failed(self, sample: Sample, held_for: str) -> None:
        wild = self._wild.fault if self._wild else ""
        is_unproved = self._stuck.strays and not self._bms.is_stuck()
        if self._voltage.is_suspect or wild == "sensor_voltage":
            sample.failed = "sensor_voltage"
        elif self._distrusted or is_unproved or wild == "sensor_current" or held_for == "sensor_reversed":
            sample.failed = sample.failed or "sensor_current"
