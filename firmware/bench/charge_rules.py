"""When a charge is over, and when it must stop. A TP4056 has no timer and no thermometer.

The absolute limits on voltage, current and temperature are the BMS's, and apply as well.
"""

from firmware.channel.channel import Channel
from firmware.channel.contact import ALIVE_MV, MOVED_MV
from firmware.channel.limit import Debounce
from firmware.channel.mean import Mean
from firmware.hal.sample import CHARGE, CHARGING, FULL, Sample

TOP_MV = 4100  # from here on the charger holds its voltage
RECOVERED_MV = 3000
DEEP_MV = 2500
KNEE_PERCENT = 70  # of the highest current
_FULL_MV = 4150  # a charger that stops lower leaves a capacity 5 % short
_LAST_PERCENT = 13  # of its current, at which a TP4056 stops
_CURRENT_FLOWS_MV = 3100  # the trickle is over
_TRICKLE_RISE_DC = 50
_OWN_HEAT_DC = 40
_SAME_DC = 20
_LOW_SLACK_MV = 30
_TRICKLE_MAX_MA = 500  # far above the TP4056's 130 mA, far below its full current
_NO_CURRENT_MA = 50
_PLATEAU_READINGS = 10
_MINUTE_MS = 60_000
_PROGRESS_MV = 8
_TAIL_DROP_MV = 25  # a current that drops no more than this is a charge's tail, whatever the sensor says
_MOST_MOHM = 600


class Warming:
    """How far the cell has warmed above its coolest. An inquiry finds out why."""

    pauses = 0
    followed_charge = False  # at the last pause it cooled at once, and by nearly all that it had warmed

    def __init__(self) -> None:
        self._smooth_dc = Mean(16)
        self.rise_dc = self.most_dc = 0
        self.start_from(10_000)

    def start_from(self, lowest_dc: int) -> None:
        self.lowest_dc, self.limit = lowest_dc, Debounce()
        self._smooth_dc.restart()

    def exceeds(self, sample: Sample, most_dc: int) -> bool:
        self.most_dc = most_dc
        if sample.temp_dc is None or sample.clean_dc is None:
            return False
        self.lowest_dc = min(self.lowest_dc, self._smooth_dc.add(sample.clean_dc))
        self.rise_dc = sample.temp_dc - self.lowest_dc
        return self.limit.update(
            self.rise_dc - (most_dc * 7 // 10 if self.followed_charge else most_dc), sample.dt_ms
        )

    def may_be_its_own(self, hot_dc: int) -> bool:
        """Whether the cell may have made itself this hot: it had been warming, and did not jump there."""
        dc = self._smooth_dc.value
        return hot_dc - dc < _SAME_DC and (self.pauses > 0 or dc - self.lowest_dc >= _OWN_HEAT_DC)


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

    was_short = is_full = False  # as an inquiry has found
    is_unseen = False  # the voltage answered the charger, and the current sensor shows nothing

    def __init__(self, settings: dict, channel: Channel) -> None:
        self._settings = settings
        self._channel = channel
        # A part-charged cell has less room; 20 points allow for a state of charge read wrongly.
        self._room_percent = min(100, 120 - channel.gauge.soc())
        self.trickling = channel.sample.smooth_mv < DEEP_MV
        self.warming = Warming()
        self.warming.followed_charge = bool(channel.holder.cell and channel.holder.cell.warmed_on_charge)
        is_exact = channel.slot.ina_voltage or "volt_gain" in channel.calibration.measured
        self.full_mv = _FULL_MV if is_exact else TOP_MV + channel.slot.reads_high_mv
        # The charger holds the voltage at its own pin. Its last current loses a little on the way.
        self.last_ma = channel.slot.charger_ma * _LAST_PERCENT // 100
        self.full_mv -= self.last_ma * channel.slot.path_mohm // 1000
        self.top_ms = self._on_ms = self._taken_uah = 0
        self.top_mv = self.knee_mv = self.peak_ma = 0  # the knee is where the current began to fall
        self.answer_mv = 0  # the most by which the voltage rose when the charger came on
        self.tail_ms = 0  # past the knee, with some current left
        self.stalled_ms = self._mark_mv = self._mark_ma = 0
        self._end_mv = self.end_ma = self.end_pins = 0
        self._collapsed = Debounce(1000)
        self._plateau = Plateau()
        self._too_fast = Debounce(10_000)
        self.switch_on()

    def switch_on(self) -> None:
        self.full_by, self._pins, self._taper = "", Debounce(2000), Debounce(_MINUTE_MS)
        self._dead = Debounce(2 * _MINUTE_MS)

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
            return "warming"
        if not charging:
            return ""
        self._on_ms += sample.dt_ms
        self._follow(sample)
        return self._overdue(sample) or self._charger_fault(sample) or self._full(sample)

    def rests_full(self) -> bool:
        """Whether the cell, a few seconds after the charge, bears out that it is full."""
        channel = self._channel
        tail_mv = 20 + min(channel.contact.lowest_mohm or 75, _MOST_MOHM) * 3 // 10
        is_near_top = channel.sample.smooth_mv >= self.top_mv - tail_mv
        return self.is_full or self.top_mv >= self.full_mv and is_near_top and not self.misread()

    def misread(self) -> bool:
        """The voltage fell by more than the tail of current that a Hall sensor had shown."""
        channel, drop_mv = self._channel, self._end_mv - self._channel.sample.smooth_mv
        if self.full_by != "taper" or channel.slot.shunt_uohm:
            return False
        tail_mv = self.answer_mv * (self._settings["taper_ma"] + 150) // channel.slot.charger_ma
        return drop_mv > max(tail_mv, _TAIL_DROP_MV) and self.peak_ma * 2 < channel.slot.charger_ma

    def _follow(self, sample: Sample) -> None:
        mv, ma = sample.smooth_mv, sample.smooth_ma
        self._end_mv, self.end_ma, self.end_pins = mv, ma, sample.charger
        if mv > self.top_mv:
            self.top_mv = mv
        if ma * 100 >= self.peak_ma * KNEE_PERCENT:
            self.knee_mv, self.peak_ma = mv, max(ma, self.peak_ma)
        elif ma > self._settings["taper_ma"]:
            self.tail_ms += sample.dt_ms
        if sample.switch == CHARGE:
            self.answer_mv = max(self.answer_mv, self._channel.contact.answer_mv)
        self.stalled_ms += sample.dt_ms
        if self._channel.bms.switch_ms > 10_000 and (mv > self._mark_mv + _PROGRESS_MV or ma < self._mark_ma):
            self.stalled_ms, self._mark_mv, self._mark_ma = 0, mv, ma * 8 // 10

    def _overdue(self, sample: Sample) -> str:
        settings = self._settings
        if self._collapsed.update(settings["found_min_mv"] - _LOW_SLACK_MV - sample.smooth_mv, sample.dt_ms):
            return "too_low"
        if self.trickling:
            self.trickling = sample.smooth_mv < RECOVERED_MV
            if self._on_ms > settings["trickle_max_min"] * _MINUTE_MS:
                return "no_recovery" if self.answer_mv >= ALIVE_MV else "no_charge"
        if sample.smooth_mv > TOP_MV:
            self.top_ms += sample.dt_ms
            if self.top_ms > settings["cv_max_min"] * _MINUTE_MS:
                return "cv_time"
        self._taken_uah += self._channel.gauge.moved_uah
        most_uah = settings["charge_max_mah"] * 10 * self._room_percent
        if sample.sensor_ma is not None and self._taken_uah > most_uah:
            return "excess_charge"
        return "timeout" if self._on_ms > settings["charge_max_min"] * _MINUTE_MS else ""

    def _charger_fault(self, sample: Sample) -> str:
        if sample.sensor_ma is None:
            return ""
        mv, ma, dt_ms = sample.smooth_mv, sample.smooth_ma, sample.dt_ms
        if self._dead.update(_NO_CURRENT_MA - ma, dt_ms, mv <= TOP_MV and sample.charger != CHARGING):
            self.is_unseen = self._channel.contact.answer_mv >= MOVED_MV
            return "short" if self.is_unseen else "no_charge"
        return "no_trickle" if self._too_fast.update(ma - _TRICKLE_MAX_MA, dt_ms, mv < DEEP_MV) else ""

    def _full(self, sample: Sample) -> str:
        mv, dt_ms = sample.smooth_mv, sample.dt_ms
        if self._pins.update(1 if sample.charger == FULL else 0, dt_ms):
            self.full_by = "pins"
        elif sample.sensor_ma is not None:
            if self._taper.update(
                self._settings["taper_ma"] - sample.smooth_ma, dt_ms, mv > _CURRENT_FLOWS_MV
            ):
                self.full_by = "taper"
        elif sample.charger != CHARGING and self._plateau.reached(mv, dt_ms):
            self.full_by = "plateau"
        return "full" if self.full_by else ""
