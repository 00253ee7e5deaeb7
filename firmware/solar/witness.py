"""Checks that a pack's readings agree with its switches and with one another.

A reading that is in doubt is marked as failed, so that the gauge never sees it.
"""

from firmware.channel.channel import Channel
from firmware.channel.limit import Debounce
from firmware.channel.wild import Wild
from firmware.hal.sample import CHARGE, LOAD, OPEN
from firmware.solar.bms import PackBms
from firmware.solar.stillness import StillCurrent, StillTemperature, StillVoltage
from firmware.solar.stray import FALSE, REAL, UNKNOWN, Stray

_REVERSED_MS = 3000
_SETTLE_MS = 400
_WRONG_WAY_MA = 200
# What may seem to flow with both switches open. The controller's own draw is outwards.
_SHUNT_STRAY_MA = (-400, 60)
_HALL_STRAY_MA = (-400, 250)
_UNZEROED_STRAY_MA = (-800, 800)
# A change of current that is more than the sensor's noise.
_SHUNT_FLOW_MA, _HALL_FLOW_MA = 8, 60
_ZERO_MS = 60_000
_ZERO_EVERY_MS = 300_000
_ZERO_PAUSE_MS = 6000
_KNEE_MV = 300  # above the cut-off


class PackWitness:
    def __init__(self, bms: PackBms, has_shunt: bool) -> None:
        self.no_current = self.at_zero = False
        self.flows = False  # the closed switch has changed the current
        self.is_blind = False  # the current sensor has been switched off
        self._bms = bms
        self._has_shunt = has_shunt
        self._stray_ma = _SHUNT_STRAY_MA if has_shunt else _UNZEROED_STRAY_MA
        self._blind_samples = self._idle_ma = 0
        self._reversed = Debounce(_REVERSED_MS)
        self._stray, self._wild = Stray(not has_shunt), Wild()
        self._voltage, self._current, self._temperature = StillVoltage(), StillCurrent(), StillTemperature()

    def update(self, channel: Channel) -> None:
        sample, bms = channel.sample, self._bms
        settled = bms.switch_ms >= _SETTLE_MS
        # A short is beyond the sensor's range: its reading fails, and is back once the switch is open.
        shorted = sample.switch == OPEN and self.may_be_a_short() and sample.sensor_ma is not None
        blind = sample.switch != OPEN and sample.failed == "sensor_current"
        self._blind_samples = self._blind_samples + 1 if blind else 0

        ma = sample.sensor_ma or 0
        strays = sample.switch == OPEN and settled and not self._stray_ma[0] <= ma <= self._stray_ma[1]
        wrong_way = (
            sample.switch != OPEN and settled and (ma if sample.switch == LOAD else -ma) > _WRONG_WAY_MA
        )
        is_reversed = self._reversed.update(1 if wrong_way else 0, sample.dt_ms)
        self._follow_flow(channel)
        if sample.failed != "sensor_voltage":
            self._compare(channel, strays)

        lie = self._wild.fault or self._stray.fault()
        fault = "over_current" if shorted else lie or ("sensor_reversed" if is_reversed else "")
        explains = fault.startswith("sensor_") and bms.fault.endswith("_stuck") and not bms.is_stuck()
        bms.keep_open(fault, self.is_blind or self._voltage.is_asking, explains)
        self._follow_zero(channel, sample.switch == OPEN and settled and not strays)
        if self._voltage.is_suspect or self._wild.fault == "sensor_voltage":
            sample.failed = "sensor_voltage"
        elif wrong_way or strays and not bms.is_stuck() or self._wild.fault == "sensor_current":
            sample.failed = sample.failed or "sensor_current"

    def doubt(self, channel: Channel, fault: str) -> None:
        """A pack has no holder, so there is nothing to try again at once."""
        channel.bms.trip(fault)

    def may_be_a_short(self) -> bool:
        """The next sample will tell."""
        return self._blind_samples > 1

    def suspect(self) -> str:
        """A sensor that has stood still, and has not moved since; or ""."""
        if self._voltage.is_suspect:
            return "sensor_voltage"
        if self._current.is_suspect:
            return "sensor_current"
        return "sensor_frozen" if self._temperature.is_suspect() else ""

    def _follow_flow(self, channel: Channel) -> None:
        sample = channel.sample
        if sample.switch == OPEN:
            # At most the controller's own draw, which the sun takes over as it rises.
            self._idle_ma, self.flows = min(0, sample.clean_ma), False
            return
        least_ma = _SHUNT_FLOW_MA if self._has_shunt else _HALL_FLOW_MA
        self.flows = (
            self._idle_ma - sample.clean_ma if sample.switch == LOAD else sample.clean_ma
        ) >= least_ma

    def _compare(self, channel: Channel, strays: bool) -> None:
        sample, bms, stray = channel.sample, self._bms, self._stray
        steep = sample.low_mv < channel.settings["cutoff_mv"] + _KNEE_MV
        self._wild.update(sample, False)
        stray.update(sample, strays, bms.switch_ms, channel.gauge.capacity_mah, steep)
        if self._wild.fault == "sensor_current":
            stray.finding, bms.proved_stuck = FALSE, False
        elif bms.is_stuck() and not self._has_shunt and stray.fault() not in ("", bms.fault):
            stray.finding = FALSE  # a Hall sensor has taken some of the stuck switch's current for its zero
        elif stray.finding == REAL:
            bms.proved_stuck = True
        if not stray.is_present():
            stray.finding = UNKNOWN
        self._temperature.update(sample)
        if self._voltage.update(channel, steep):
            bms.trip("sensor_voltage")
        if self._current.update(sample, self.flows, steep):
            bms.trip("sensor_current")

    def _follow_zero(self, channel: Channel, is_quiet: bool) -> None:
        """A shunt also sees the controller's own draw, which counts. A Hall sensor needs its zero found."""
        if self._has_shunt:
            return
        sample, bms = channel.sample, self._bms
        if self.at_zero and not self.is_blind:
            self._stray_ma = _HALL_STRAY_MA
        self.no_current = is_quiet
        # But not all day, or it would follow the sunrise through a switch that is stuck.
        dark = sample.panel_mv < channel.settings["night_mv"]
        self.at_zero = is_quiet and (bms.switch_ms < _ZERO_MS or dark)
        lowest_ma, highest_ma = channel.calibration.bounds("zero_ma")
        if self._stray.finding == FALSE:  # it is the zero that has moved
            self.at_zero = sample.switch == OPEN and lowest_ma <= channel.meter.raw_ma.value <= highest_ma
        if bms.switch == CHARGE and bms.switch_ms > _ZERO_EVERY_MS:  # a pause in the charge goes unnoticed
            bms.pause(_ZERO_PAUSE_MS)
