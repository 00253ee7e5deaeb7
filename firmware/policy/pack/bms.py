"""The BMS of a pack that nobody watches: most faults bar one direction only, and end by themselves."""

from firmware.policy.bms import Bms
from firmware.policy.limit import Limit
from firmware.policy.sample import CHARGE, LOAD, OPEN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.policy.sample import Sample

_BOTH = CHARGE | LOAD
_FROZEN_DC = -200
_DEAD_MV = 2000  # a cell that has been lower may have grown a short
_RECOVER_MS = 60_000
_DISOBEYED_MS = 3000
_SETTLE_MS = 400
_WRONG_WAY_MA = 200
# What may seem to flow with both switches open. The controller's own draw is outwards.
_SHUNT_STRAY_MA = (-400, 60)
_HALL_STRAY_MA = (-400, 250)
_UNZEROED_STRAY_MA = (-800, 800)
_ZERO_MS = 60_000


class _Steady(Limit):
    """Trips at once, but releases only when all has been well for a minute."""

    def update(self, excess: int, dt_ms: int, applies: bool = True) -> bool:
        self.delay_ms = _RECOVER_MS if self.tripped else 100
        return super().update(excess, dt_ms, applies)


class PackBms(Bms):
    def __init__(self, settings: dict, move: "Callable[[int], None]", has_shunt: bool) -> None:
        super().__init__(settings, move)
        self._has_shunt = has_shunt
        self._stray_ma = _SHUNT_STRAY_MA if has_shunt else _UNZEROED_STRAY_MA
        self._blind = 0
        self._disobeyed = Limit(0, _DISOBEYED_MS)
        self._disobedience = self._sensor_fault = ""
        self._overload = Limit(100)
        # name, the switches that it bars, limit: in the order of `_excesses`
        self._limits = (
            ("", _BOTH, _Steady()),
            ("hot", _BOTH, _Steady(50)),
            ("hot", CHARGE, _Steady(30)),
            ("cold", CHARGE, _Steady(20)),
            ("cold", LOAD, _Steady(20)),
            ("over_voltage", CHARGE, _Steady(100)),
            ("too_low", CHARGE, _Steady(100)),
            ("under_voltage", LOAD, _Steady(300)),
        )

    def ask(self, switch: int, ma: int = 0) -> None:
        if not self._latched:
            self._renew(switch)

    def _excesses(self, sample: "Sample") -> tuple:
        settings, dc = self._settings, sample.temp_dc
        # An LM35 cannot tell frost from a broken wire. That bars charging, but leaves the lamp alone.
        failed = sample.failed and not (sample.failed == "sensor_temp" and sample.below_range)
        if failed:
            self._sensor_fault = sample.failed
        if dc is None:
            dc = 0 if sample.below_range else 200
        return (
            1 if failed else 0,
            dc - settings["hot_c"] * 10,
            dc - settings["charge_hot_c"] * 10,
            settings["cold_c"] * 10 - dc,
            _FROZEN_DC - dc,
            sample.high_mv - settings["over_mv"],
            _DEAD_MV - sample.low_mv,
            settings["under_mv"] - sample.low_mv,
        )

    def _guard(self, sample: "Sample") -> bool:
        barred, soft, relevant = 0, "", self._wanted | self.switch
        self.confirming = False
        for (name, bars, limit), excess in zip(self._limits, self._excesses(sample)):
            if limit.update(excess, sample.dt_ms):
                barred |= bars
                if not soft and (bars == _BOTH or bars & relevant or name == "over_voltage"):
                    soft = name or self._sensor_fault
            elif limit.pending and bars & relevant:
                self.confirming = True
        hard = self._hard_fault(sample)
        self.cause = hard or ("" if self._latched else soft)
        if hard:
            self.trip(hard)
        elif not self._latched and soft != self.fault:
            self.fault, self.at_fault = soft, (sample.mv, sample.ma, sample.temp_dc)
        if barred & self.switch:
            self._set(OPEN)
        return not self._latched and not barred & self._wanted

    def _hard_fault(self, sample: "Sample") -> str:
        """Those that wait for someone to come."""
        ma, settings, switch = sample.sensor_ma or 0, self._settings, self.switch
        most_ma = settings["charge_max_ma" if ma > 0 else "discharge_max_ma"]
        overloaded = self._overload.update(
            abs(ma) - most_ma * 99 // 100, sample.dt_ms
        )  # to reach it is enough
        # A short is beyond the sensor's range: its reading fails, and is back once the switch is open.
        overloaded = overloaded or switch == OPEN and self._blind > 1 and sample.sensor_ma is not None
        self._blind = self._blind + 1 if switch != OPEN and sample.failed == "sensor_current" else 0
        suspect = ""
        if self.switch_ms >= _SETTLE_MS:
            if switch == OPEN and not self._stray_ma[0] <= ma <= self._stray_ma[1]:
                suspect = "load_stuck" if ma < 0 else "charger_stuck"
            elif switch != OPEN and (ma if switch == LOAD else -ma) > _WRONG_WAY_MA:
                suspect = "sensor_reversed"
        self._disobedience = suspect or self._disobedience
        disobeyed = self._disobeyed.update(1 if suspect else 0, sample.dt_ms)
        # A shunt also sees the controller's own draw, which counts. A Hall sensor needs its zero found.
        self.no_current = (
            switch == OPEN and self.switch_ms >= _SETTLE_MS and not suspect and not self._has_shunt
        )
        if self.at_zero:
            self._stray_ma = _HALL_STRAY_MA
        # But not all day, or it would follow the sunrise through a switch that is stuck.
        self.at_zero = self.no_current and (
            self.switch_ms < _ZERO_MS or sample.panel_mv < settings["night_mv"]
        )
        self.confirming = self.confirming or self._overload.pending
        return "over_current" if overloaded else self._disobedience if disobeyed else ""
