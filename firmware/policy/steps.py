"""The steps that programs are made of. Each takes one sample at a time and keeps its own state."""

from firmware.numbers import divide
from firmware.policy.charge_rules import TOP_MV, ChargeRules, Warming
from firmware.policy.gauge import rest_permille
from firmware.policy.limit import Limit
from firmware.policy.sample import CHARGE, LOAD, NO_CELL_MV, OPEN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.policy.charger import Charger
    from firmware.policy.channel import Channel

# `update` returns GO_ON, NEXT, or the reason for which the whole program ends.
GO_ON = ""
NEXT = "next"

REVIVED_MV = 1500
PULSE_MS = 20_000
_MINUTE_MS = 60_000
_CHECK_MAX_MS = 4000
_VERIFY_MS = 3000
_COOL_MS = 5 * _MINUTE_MS
_TAPER_S = 1800  # what constant voltage adds to a typical charge


def objection(mv: int, settings: dict, charges: bool) -> str:
    """Why a cell resting at `mv` may not be charged (or else loaded), or ""."""
    if mv < NO_CELL_MV:
        return "no_cell"
    if charges:
        return "too_low" if mv < settings["found_min_mv"] else ""
    return "flat" if mv <= settings["cutoff_mv"] else ""


class Step:
    name = ""

    def __init__(self, channel: "Channel", charger: "Charger", result: dict) -> None:
        self.channel = channel
        self.charger = charger
        self.result = result
        self.ms = 0
        self._start_in_uah = channel.gauge.uah.into
        self._start_out_uah = channel.gauge.uah.out
        self.begin()

    def begin(self) -> None:
        """Set up the step's own state."""

    def update(self) -> str:
        raise NotImplementedError

    def left_s(self) -> int:
        """An estimate, where it depends on the cell."""
        raise NotImplementedError

    def moved_mah(self) -> int:
        uah = self.channel.gauge.uah
        return divide(abs(uah.into - self._start_in_uah - uah.out + self._start_out_uah), 1000)


class Check(Step):
    """Waits for a steady cell, and judges its voltage."""

    name = "check"

    def update(self) -> str:
        channel = self.channel
        cell = channel.holder.cell
        if not cell and self.ms < _CHECK_MAX_MS or self.ms < 1000:
            return GO_ON
        if not cell:
            return "no_cell" if channel.sample.mv < NO_CELL_MV else "unsteady"
        self.result["found_mv"] = cell.found_mv
        charges = self.result["program"] != "discharge"
        end = objection(channel.sample.smooth_mv, channel.settings, charges)
        if not end and cell.found_mv < REVIVED_MV:
            self.result["revived"] = 1
        return end or NEXT

    def left_s(self) -> int:
        return 1


class Charge(Step):
    """Charges until full, then waits a moment to see that there is still a cell."""

    name = "charge"

    def begin(self) -> None:
        channel = self.channel
        self.rules = ChargeRules(channel.settings, channel.gauge, channel.sample.smooth_mv)
        self.charger.start(self.rules)

    def update(self) -> str:
        if self.channel.sample.sensor_ma is not None:
            self.result["in_mah"] = self.moved_mah()
        end = self.charger.end
        if end != "full":
            return end
        if self.channel.bms.switch_ms < _VERIFY_MS:
            return GO_ON
        self.result["full_by"] = self.rules.full_by
        self.channel.gauge.mark_full()
        return NEXT

    def left_s(self) -> int:
        sample, gauge = self.channel.sample, self.channel.gauge
        if self.rules.top_ms:
            return max(60, _TAPER_S * 3 // 2 * sample.smooth_ma // self.channel.slot.charger_ma)
        room_mah = gauge.capacity_mah * max(0, 80 - gauge.soc()) // 100
        return room_mah * 3600 // self.channel.slot.charger_ma + _TAPER_S * 3 // 2


class Rest(Step):
    """Lets the voltage settle. A bad cell may begin to heat only now."""

    name = "rest"

    def begin(self) -> None:
        self._length_ms = self.channel.settings["rest_min"] * _MINUTE_MS
        self._warming = Warming()

    def update(self) -> str:
        if self._warming.exceeds(self.channel.sample, self.channel.settings["rise_max_c"] * 10):
            return "heater"
        return NEXT if self.ms >= self._length_ms else GO_ON

    def left_s(self) -> int:
        return max(0, self._length_ms - self.ms) // 1000


class Cool(Rest):
    """Between a discharge and the charge that follows it."""

    name = "cool"

    def begin(self) -> None:
        super().begin()
        self._length_ms = _COOL_MS

    def update(self) -> str:
        end = super().update()
        temp_dc = self.channel.sample.temp_dc
        warm = temp_dc is not None and temp_dc > (self.channel.settings["charge_hot_c"] - 5) * 10
        return GO_ON if end == NEXT and warm and self.ms < 6 * _COOL_MS else end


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
        self._start_uwh = self.channel.gauge.uwh.out
        self._counted_uah = self._start_out_uah
        self._earlier_uah = self.result.get("uah", 0)
        self._earlier_uwh = self.result.get("uwh", 0)
        self.result["uah"], self.result["uwh"] = self._earlier_uah, self._earlier_uwh

    def drain(self) -> bool:
        """Keep the load on for one more sample; False at the cut-off."""
        channel = self.channel
        gauge, sample = channel.gauge, channel.sample
        if gauge.uah.out != self._counted_uah:
            self._counted_uah = gauge.uah.out
            self.result["uah"] = self._earlier_uah + gauge.uah.out - self._start_out_uah
            self.result["uwh"] = self._earlier_uwh + gauge.uwh.out - self._start_uwh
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

    def update(self) -> str:
        channel = self.channel
        sample = channel.sample
        if channel.bms.switch == LOAD:
            self._on_ms += sample.dt_ms
            self._ma_ms -= sample.ma * sample.dt_ms
        if not self.drain():
            return NEXT
        if self._on_ms < PULSE_MS:
            return GO_ON
        ma = max(1, divide(self._ma_ms, self._on_ms))
        lead_mohm = channel.calibration.values["lead_mohm"]
        self.result.update(
            mohm=max(0, divide((self._rest_mv - sample.smooth_mv) * 1000, ma) - lead_mohm),
            ir_s=PULSE_MS // 1000,
            ir_ma=ma,
            ir_soc=self._soc,
            lead_mohm=lead_mohm,
        )
        if sample.temp_dc is not None:
            self.result["ir_dc"] = sample.temp_dc
        return NEXT

    def left_s(self) -> int:
        return max(0, PULSE_MS - self._on_ms) // 1000


class Discharge(_Loaded):
    name = "discharge"

    def update(self) -> str:
        channel, result = self.channel, self.result
        if "cutoff_mv" not in result and self.drain():
            return "timeout" if self.ms > channel.settings["discharge_max_min"] * _MINUTE_MS else GO_ON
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


class Store(Step):
    """Brings the rest voltage to the storage level, from either side.

    Under current the voltage is off by an amount that depends on the cell. So it works in bursts,
    rests after each, and aims the next one further by as much as the voltage fell back.
    """

    name = "store"
    _NEAR_MV = 10
    _REST_MS = _MINUTE_MS
    _BURST_MIN_MS = 10_000
    _BURST_AT_TOP_MS = _MINUTE_MS  # the charger's voltage stops rising, so it may never get there

    def begin(self) -> None:
        channel = self.channel
        mv = channel.sample.smooth_mv
        self._sign = 1 if mv < channel.settings["storage_mv"] else -1
        self.rules = ChargeRules(channel.settings, channel.gauge, mv)
        self._cutoff = Cutoff(channel.settings)
        self._ended_mv = mv
        self._beyond_mv = 0
        self._burst_ms = 0
        self._resting_ms = self._REST_MS

    def update(self) -> str:
        channel = self.channel
        sample = channel.sample
        if self.ms > channel.settings["charge_max_min"] * _MINUTE_MS:
            return "timeout"
        short_mv = (channel.settings["storage_mv"] - sample.smooth_mv) * self._sign
        if self._resting_ms:
            self._resting_ms += sample.dt_ms
            if self._resting_ms < self._REST_MS:
                return GO_ON
            if short_mv <= self._NEAR_MV:
                return NEXT
            self._beyond_mv = (self._ended_mv - sample.smooth_mv) * self._sign
            self._resting_ms = self._burst_ms = 0
            if self._sign > 0:
                self.charger.start(self.rules)
        if channel.bms.switch != OPEN:
            self._burst_ms += sample.dt_ms
        over = self._burst_ms >= self._BURST_MIN_MS and short_mv + self._beyond_mv <= 0
        if self._sign > 0:
            if self.charger.end:
                return NEXT if self.charger.end == "full" else self.charger.end
            at_top = sample.smooth_mv > TOP_MV and self._burst_ms >= self._BURST_AT_TOP_MS
            over = (over or at_top) and channel.bms.switch == CHARGE
        else:
            over = self._cutoff.reached(sample.mv, sample.dt_ms, channel.bms.switch == LOAD) or over
            if self._cutoff.limit.pending:
                channel.hurry()
            channel.bms.ask(LOAD)
        if over:
            self.charger.stop()
            self._ended_mv = sample.smooth_mv
            self._resting_ms = 1
        return GO_ON

    def left_s(self) -> int:
        channel = self.channel
        short = abs(rest_permille(channel.settings["storage_mv"]) - channel.gauge.soc() * 10)
        return 60 + channel.gauge.capacity_mah * short // 1000 * 3600 // channel.slot.charger_ma
