"""The steps on the load: resistance and capacity."""

from firmware.numbers import divide
from firmware.policy.gauge import rest_permille
from firmware.policy.limit import Limit
from firmware.policy.sample import LOAD, NO_CELL_MV
from firmware.policy.steps.step import GO_ON, MINUTE_MS, NEXT, Step

_PULSE_MS = 20_000


class Cutoff:
    """The end of a discharge, confirmed like any other limit."""

    def __init__(self, settings: dict) -> None:
        self._settings = settings
        self.limit = Limit()

    def reached(self, mv: int, dt_ms: int, loaded: bool) -> bool:
        # An empty holder is not a flat cell: the BMS names that.
        excess_mv = self._settings["cutoff_mv"] - mv
        return self.limit.update(excess_mv, dt_ms, loaded and mv >= NO_CELL_MV)


class _Loaded(Step):
    """A step on the load. Its charge and energy add to the result's."""

    def begin(self) -> None:
        self._cutoff = Cutoff(self.channel.settings)
        for key in ("uah", "uwh"):
            self.result[key] = self.result.get(key, 0)

    def drain(self) -> bool:
        """Keep the load on for one more sample; False at the cut-off."""
        channel = self.channel
        gauge, sample = channel.gauge, channel.sample
        self.result["uah"] -= gauge.moved_uah
        self.result["uwh"] -= gauge.moved_uwh
        if self._cutoff.reached(sample.mv, sample.dt_ms, channel.bms.switch == LOAD):
            channel.bms.release()
            self.result["cutoff_mv"] = channel.settings["cutoff_mv"]
            return False
        if self._cutoff.limit.pending:
            channel.hurry()
        channel.bms.ask(LOAD)
        return True


class Resistance(_Loaded):
    """Hohmann's method: the fall in voltage over 20 s of load, divided by the mean current.

    The load stays on, so that the discharge which follows is one unbroken curve.
    """

    name = "resistance"

    def begin(self) -> None:
        super().begin()
        self._rest_mv = self.channel.sample.smooth_mv
        self._soc = self.channel.gauge.soc()
        self._on_ms = 0
        self._ma_ms = 0

    def restore(self, saved: list) -> None:
        super().restore(saved)
        self._rest_mv = 0  # the cell is no longer rested, so there will be no value

    def update(self) -> str:
        channel = self.channel
        sample = channel.sample
        if channel.bms.switch == LOAD:
            self._on_ms += sample.dt_ms
            self._ma_ms -= sample.ma * sample.dt_ms
        if not self.drain() or not self._rest_mv:
            return NEXT
        if self._on_ms < _PULSE_MS:
            return GO_ON
        ma = max(1, divide(self._ma_ms, self._on_ms))
        lead_mohm = channel.calibration.values["lead_mohm"]
        self.result.update(
            mohm=max(0, divide((self._rest_mv - sample.smooth_mv) * 1000, ma) - lead_mohm),
            ir_s=_PULSE_MS // 1000,
            ir_ma=ma,
            ir_soc=self._soc,
            lead_mohm=lead_mohm,
        )
        if sample.clean_dc is not None:
            self.result["ir_dc"] = sample.clean_dc
        return NEXT

    def left_s(self) -> int:
        return max(0, _PULSE_MS - self._on_ms) // 1000


class Discharge(_Loaded):
    name = "discharge"

    def update(self) -> str:
        channel, result = self.channel, self.result
        if "cutoff_mv" not in result and self.drain():
            return "timeout" if self.ms > channel.settings["discharge_max_min"] * MINUTE_MS else GO_ON
        channel.gauge.mark_empty(result["uah"] // 1000 if "full_by" in result else 0)
        return NEXT

    def moved_mah(self) -> int:
        return divide(self.result["uah"], 1000)

    def left_s(self) -> int:
        """By the rating at first; once the voltage has fallen, by what this cell gave per point."""
        sample, gauge = self.channel.sample, self.channel.gauge
        ma = max(100, sample.smooth_mv * 1000 // self.channel.calibration.values["load_mohm"])
        left_mah = gauge.capacity_mah * gauge.soc() // 100
        if "mohm" in self.result:
            sag_mv = ma * (self.result["mohm"] + self.result["lead_mohm"]) * 5 // 4000
            permille = rest_permille(sample.smooth_mv + sag_mv)
            if permille < 800:
                left_mah = self.moved_mah() * permille // (1000 - permille)
        return max(60, left_mah * 3600 // ma)
