"""When a charge is over, and when it must stop. A TP4056 has no timer and no thermometer.

The absolute limits on voltage, current and temperature are the BMS's, and apply as well.
"""

from firmware.channel.gauge import Gauge
from firmware.channel.limit import Debounce
from firmware.channel.mean import Mean
from firmware.hal.sample import CHARGING, FULL, Sample

TOP_MV = 4100  # no charge counts as full below this
RECOVERED_MV = 3000
DEEP_MV = 2500
_TRICKLE_RISE_DC = 50
_SAME_DC = 20
_LOW_SLACK_MV = 30
_TRICKLE_MAX_MA = 500  # far above the TP4056's 130 mA, far below its full current
_NO_CURRENT_MA = 50
_PLATEAU_READINGS = 10
_MINUTE_MS = 60_000


class Warming:
    """How far the cell has warmed above its coolest."""

    def __init__(self) -> None:
        self.limit = Debounce()
        self.rise_dc = 0
        self._smooth_dc = Mean(16)
        self.lowest_dc = 10_000

    def exceeds(self, sample: Sample, most_dc: int) -> bool:
        if sample.temp_dc is None or sample.clean_dc is None:
            return False
        self.lowest_dc = min(self.lowest_dc, self._smooth_dc.add(sample.clean_dc))
        self.rise_dc = sample.temp_dc - self.lowest_dc
        return self.limit.update(self.rise_dc - most_dc, sample.dt_ms)


class Plateau:
    """Pesse's rule: over 4.1 V, and ten readings a minute apart without a new highest."""

    def __init__(self) -> None:
        self._highest_mv = 0
        self._readings = 0
        self._due_ms = 0

    def reached(self, mv: int, dt_ms: int) -> bool:
        if self._highest_mv:  # the minutes count from the first reading
            self._due_ms -= dt_ms
        if self._due_ms <= 0:
            self._due_ms += _MINUTE_MS
            self._readings += 1
            if mv > self._highest_mv:
                self._highest_mv = mv
                self._readings = 0
        return self._highest_mv > TOP_MV and self._readings >= _PLATEAU_READINGS


class ChargeRules:
    """The rules for one charge, made when it begins."""

    def __init__(self, settings: dict, gauge: Gauge, rest_mv: int) -> None:
        self._settings = settings
        self._gauge = gauge
        self._taken_uah = 0
        # A part-charged cell has less room; 20 points allow for a state of charge read wrongly.
        self._room_percent = min(100, 120 - gauge.soc())
        self.trickling = rest_mv < DEEP_MV
        self.warming = Warming()
        self.full_by = ""
        self.top_ms = 0
        self._on_ms = 0
        self._collapsed = Debounce(1000)
        self._pins = Debounce(2000)
        self._taper = Debounce(_MINUTE_MS)
        self._plateau = Plateau()
        self._dead = Debounce(2 * _MINUTE_MS)
        self._too_fast = Debounce(10_000)

    def save(self) -> list:
        """What a reset must not start afresh, or resets could stretch a charge past its limits."""
        warming = self.warming
        kept = [self._taken_uah, self._room_percent, int(self.trickling), self.top_ms, self._on_ms]
        return kept + [warming.lowest_dc, warming.rise_dc]

    def restore(self, saved: list, now_dc: int | None) -> None:
        self._taken_uah, self._room_percent, self.trickling, self.top_ms, self._on_ms, lowest_dc, rise_dc = (
            saved
        )
        # After a long power cut the room may be another, and the cell's warming is history.
        if now_dc is not None and abs(now_dc - lowest_dc - rise_dc) <= _SAME_DC:
            self.warming.lowest_dc = lowest_dc

    def update(self, sample: Sample, charging: bool) -> str:
        """The reason to end, or "". `charging` is False while the switch is open."""
        rise_dc = self._settings["rise_max_c"] * 10
        if self.warming.exceeds(sample, min(rise_dc, _TRICKLE_RISE_DC) if self.trickling else rise_dc):
            return "heater"
        if not charging:
            return ""
        self._on_ms += sample.dt_ms
        return self._overdue(sample) or self._charger_fault(sample) or self._full(sample)

    def _overdue(self, sample: Sample) -> str:
        settings = self._settings
        if self._collapsed.update(settings["found_min_mv"] - _LOW_SLACK_MV - sample.smooth_mv, sample.dt_ms):
            return "too_low"
        if self.trickling:
            self.trickling = sample.smooth_mv < RECOVERED_MV
            if self._on_ms > settings["trickle_max_min"] * _MINUTE_MS:
                return "no_recovery"
        if sample.smooth_mv > TOP_MV:
            self.top_ms += sample.dt_ms
            if self.top_ms > settings["cv_max_min"] * _MINUTE_MS:
                return "cv_time"
        self._taken_uah += self._gauge.moved_uah
        most_uah = settings["charge_max_mah"] * 10 * self._room_percent
        if sample.sensor_ma is not None and self._taken_uah > most_uah:
            return "excess_charge"
        return "timeout" if self._on_ms > settings["charge_max_min"] * _MINUTE_MS else ""

    def _charger_fault(self, sample: Sample) -> str:
        if sample.sensor_ma is None:
            return ""
        mv, ma, dt_ms = sample.smooth_mv, sample.smooth_ma, sample.dt_ms
        if self._dead.update(_NO_CURRENT_MA - ma, dt_ms, mv <= TOP_MV and sample.charger != CHARGING):
            return "no_charge"
        return "no_trickle" if self._too_fast.update(ma - _TRICKLE_MAX_MA, dt_ms, mv < DEEP_MV) else ""

    def _full(self, sample: Sample) -> str:
        mv, dt_ms = sample.smooth_mv, sample.dt_ms
        if self._pins.update(1 if sample.charger == FULL else 0, dt_ms):
            # A worn cell falls well back when the current stops, so it counts that it got there.
            if not self.top_ms:
                return "no_charge"
            self.full_by = "pins"
        elif sample.sensor_ma is not None:
            if self._taper.update(self._settings["taper_ma"] - sample.smooth_ma, dt_ms, mv > TOP_MV):
                self.full_by = "taper"
        elif sample.charger != CHARGING and self._plateau.reached(mv, dt_ms):
            self.full_by = "plateau"
        return "full" if self.full_by else ""
