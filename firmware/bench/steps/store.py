"""The step that leaves a cell fit to be put away."""

from firmware.bench.steps.charge import Charging
from firmware.bench.steps.discharge import Cutoff
from firmware.bench.steps.step import GO_ON, MINUTE_MS, NEXT, sink_ma
from firmware.bench.worksheet import Worksheet
from firmware.hal.sample import CHARGE, LOAD, OPEN
from firmware.tables.lithium import NEARLY_FULL_MV, rest_permille

_NEAR_MV = 10  # about 2 % of the charge
_REST_MS = MINUTE_MS  # shows most of what the voltage will fall back
_LAST_REST_MS = 4 * MINUTE_MS  # a worn cell goes on falling back for that long
_BURST_MIN_MS = 10_000  # any shorter, and the rests would be all that it does
_BURST_AT_TOP_MS = MINUTE_MS  # the charger's voltage stops rising, so it may never get there
_RESTS_S = 420  # of a usual one, in all


class Store(Charging):
    """Brings the rest voltage to the storage level, from either side.

    Under current the voltage is off by an amount that depends on the cell. So it works in bursts,
    rests after each, and aims the next one further by as much as the voltage fell back.
    """

    name = "store"

    @classmethod
    def forecast(cls, sheet: Worksheet, soc: int) -> tuple[int, int]:
        points = abs(rest_permille(sheet.settings["storage_mv"]) // 10 - soc)
        return points * sheet.channel.gauge.capacity_mah * 36 // cls.current_ma(sheet) + _RESTS_S, soc

    def begin(self) -> None:
        super().begin()
        channel = self.channel
        mv = channel.sample.smooth_mv
        self._sign = 1 if mv < self.settings["storage_mv"] else -1
        self._cutoff = Cutoff(self.settings["cutoff_mv"])
        self._ended_mv = mv
        self._beyond_mv = 0
        self._burst_ms = 0
        self._resting_ms = _REST_MS

    def go_on(self) -> None:
        if self._sign > 0 and not self._resting_ms:
            self.charger.start()

    def update(self) -> str:
        channel = self.channel
        sample = channel.sample
        if self.result.cycle != self.result.cycles:  # the next one begins with a charge anyway
            return NEXT
        if self.charger.is_waiting():
            self.ms -= sample.dt_ms
        if self.ms > self.settings["charge_max_min"] * MINUTE_MS:
            return "timeout"
        short_mv = (self.settings["storage_mv"] - sample.smooth_mv) * self._sign
        if self._resting_ms:
            self._resting_ms += sample.dt_ms
            if self._resting_ms < _REST_MS:
                return GO_ON
            if short_mv <= _NEAR_MV:
                if self._burst_ms and self._resting_ms < _LAST_REST_MS:
                    return GO_ON
                self.result.rest_mv = sample.smooth_mv
                return NEXT
            self._beyond_mv = (self._ended_mv - sample.smooth_mv) * self._sign
            self._resting_ms = self._burst_ms = 0
            self.go_on()
        if channel.bms.switch != OPEN:
            self._burst_ms += sample.dt_ms
        over = self._burst_ms >= _BURST_MIN_MS and short_mv + self._beyond_mv <= 0
        if self._sign > 0:
            reason = self.charger.update()
            if reason or self.charger.end.full_by:
                return reason or (NEXT if self.charger.curve.top_ms else "short")
            at_top = sample.smooth_mv > NEARLY_FULL_MV and self._burst_ms >= _BURST_AT_TOP_MS
            over = (over or at_top) and channel.bms.switch == CHARGE
        else:
            self._cutoff.mv = self.settings["cutoff_mv"]
            over = self._cutoff.reached(sample.mv, sample.dt_ms, channel.bms.switch == LOAD) or over
            if self._cutoff.limit.pending:
                channel.supervisor.wants_a_sample = True
            channel.bms.ask(LOAD, sink_ma(self.sheet))
        if over:
            self.charger.stop()
            self._ended_mv = sample.smooth_mv
            self._resting_ms = 1
        return GO_ON

    def left_s(self) -> int:
        channel = self.channel
        short = abs(rest_permille(self.settings["storage_mv"]) - channel.gauge.soc() * 10)
        return 60 + channel.gauge.capacity_mah * short // 1000 * 3600 // self.charger.end.ma
