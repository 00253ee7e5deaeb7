"""The steps of the laboratory procedures. Their discharges need a current sink."""

from firmware.bench.steps.charge import Charge
from firmware.bench.steps.discharge import ABOVE_UNDER_MV, Discharge
from firmware.bench.steps.step import GO_ON, Step, sink_ma
from firmware.hal.sample import LOAD
from firmware.tables.lithium import DEEP_MV, EMPTY_MV

_MODEL_MAX_MIN = 1440  # twice what C/10 should take
_CYCLE = ((20, 100), (680, 0), (1400, 50), (2600, 0))  # until which second, at what percent of C
_HOLD_MV = 3600  # Urbano's
_MA_PER_MV = 1  # of correction at each sample: stable for a cell of up to 1 ohm


class ReferenceCharge(Charge):
    """Hohmann's: C/2 to 4.2 V, and down to C/10."""

    percents = (50, 10)


class DirectCharge(Charge):
    """Urbano's: 0.7C to 4.2 V, and down to 0.02C."""

    percents = (70, 2)


class Reference(Discharge):
    """Hohmann's reference capacity: C/3 down to 2.5 V, or as near as `under_mv` allows."""

    percent = 33

    def cutoff_mv(self) -> int:
        return max(DEEP_MV, self.channel.settings["under_mv"] + ABOVE_UNDER_MV)

    def follow(self, step: Step) -> None:
        """Its current is not that of a quick test, so it has nothing to teach one."""


class Direct(Discharge):
    """Urbano's direct test: 0.7C down to 3.6 V, that voltage until 0.2C, then 0.2C down to 3.0 V."""

    percent = 40  # on average

    def begin(self) -> None:
        super().begin()
        self._fast_ma = self.ma = sink_ma(self.sheet, 70)
        self._slow_ma = sink_ma(self.sheet, 20)

    def cutoff_mv(self) -> int:
        return max(EMPTY_MV, self.channel.settings["under_mv"] + ABOVE_UNDER_MV)

    def update(self) -> str:
        channel = self.channel
        if channel.bms.switch == LOAD:
            lead_mv = self.ma * channel.calibration.values["lead_mohm"] // 1000
            above_mv = channel.sample.clean_mv + lead_mv - _HOLD_MV
            self.ma = max(self._slow_ma, min(self.ma + above_mv * _MA_PER_MV, self._fast_ma))
        return super().update()


class Slow(Reference):
    """C/10, whose voltage is near the rest voltage: the first half of a cell model."""

    percent = 10
    limit_min = _MODEL_MAX_MIN


class Pulses(Slow):
    """The second half. Over and over: 20 s at 1C, a rest, a tenth of the rating at C/2, and a rest."""

    percent = 14  # on average

    def update(self) -> str:
        second = self.ms // 1000 % _CYCLE[-1][0]
        for until_s, percent in _CYCLE:
            if second < until_s:
                self.ma = sink_ma(self.sheet, percent)
                break
        if percent:
            return super().update()
        self.channel.bms.release()
        return GO_ON

    def left_s(self) -> int:
        return (self.channel.gauge.soc() // 10 + 1) * _CYCLE[-1][0]
