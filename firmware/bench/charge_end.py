"""When a charge is over, and whether the cell is then really full."""

from firmware.bench.charge_curve import ChargeCurve
from firmware.channel.channel import Channel
from firmware.channel.limit import Debounce
from firmware.hal.sample import CHARGING, FULL, Sample
from firmware.tables.lithium import FULL_MV, LAST_CHARGE_PERCENT, NEARLY_FULL_MV, USUAL_MOHM

_PINS_MS = 2000  # over an empty holder they blink faster than this
_TAPER_MS = 60_000  # longer than a dip of the supply
_MOST_LINGERING_MS = 3_600_000  # a sound cell's current falls to 0.02C in half of that
_CURRENT_FLOWS_MV = 3100  # the trickle is over, whose current is as low as a taper's
_PLATEAU_READINGS, _PLATEAU_EVERY_MS = 10, 60_000  # Pesse's rule
# At rest a full cell falls back by its noise, and by what the last current dropped, up to 0.3 A.
_NOISE_MV, _MOST_TAIL_MA = 20, 300
_MOST_MOHM = 600  # any more, and that would let a half-full cell pass
_HALL_ERROR_MA = 150  # that may flow while a sound Hall sensor shows none of it
_TAIL_DROP_MV = 25  # a current that drops no more than this is a charge's tail, whatever the sensor says


class Plateau:
    """For a bench with no other sign: over 4.1 V, and ten readings a minute apart without a new highest."""

    _highest_mv = _readings = _due_ms = 0

    def reached(self, mv: int, dt_ms: int) -> bool:
        if self._highest_mv:  # the minutes count from the first reading
            self._due_ms -= dt_ms
        if self._due_ms <= 0:
            self._due_ms += _PLATEAU_EVERY_MS
            self._readings += 1
            if mv > self._highest_mv:
                self._highest_mv = mv
                self._readings = 0
        return self._highest_mv > NEARLY_FULL_MV and self._readings >= _PLATEAU_READINGS


class ChargeEnd:
    _lingered_ms = 0

    def __init__(self, channel: Channel, settings: dict[str, int], curve: ChargeCurve) -> None:
        self._channel = channel
        self._settings = settings
        self._curve = curve
        self._plateau = Plateau()
        self.look_afresh()

    def aim(self, ma: int, end_ma: int) -> None:
        """For a charge at `ma`. With an `end_ma`, the charger does not stop by itself, and this has to."""
        channel, self.ma, self.is_ours = self._channel, ma, end_ma > 0
        self.last_ma = end_ma or ma * LAST_CHARGE_PERCENT // 100
        self.taper_ma = end_ma or self._settings["taper_ma"]
        uncalibrated_mv = NEARLY_FULL_MV + channel.slot.voltage_sensor.reads_high_mv
        self.full_mv = FULL_MV if channel.reads_volts_exactly() else uncalibrated_mv
        # The charger holds the voltage at its own pin. Its last current loses a little on the way.
        self.full_mv -= self.last_ma * channel.slot.path_mohm // 1000

    def look_afresh(self) -> None:
        self.full_by, self._pins, self._taper = "", Debounce(_PINS_MS), Debounce(_TAPER_MS)

    def update(self, sample: Sample) -> None:
        """For each sample with the charger on. `full_by` says what has shown that it is over."""
        mv, dt_ms = sample.smooth_mv, sample.dt_ms
        if self._pins.update(1 if sample.charger == FULL else 0, dt_ms):
            self.full_by = "pins"
        elif sample.sensor_ma is not None:
            has_tapered = self._taper.update(self.taper_ma - sample.smooth_ma, dt_ms, mv > _CURRENT_FLOWS_MV)
            if has_tapered or self.is_ours and self._has_lingered(sample):
                self.full_by = "taper"
        elif sample.charger != CHARGING and self._plateau.reached(mv, dt_ms):
            self.full_by = "plateau"

    def _has_lingered(self, sample: Sample) -> bool:
        """Past the usual end the cell is full. So time that is spent there must never count against it."""
        is_past_it = (
            sample.smooth_ma * 100 < self.ma * LAST_CHARGE_PERCENT and sample.smooth_mv >= self.full_mv
        )
        if not (is_past_it and sample.is_settled):
            return False
        self._lingered_ms += sample.dt_ms
        curve, settings = self._curve, self._settings
        left_ms = min(
            settings["cv_max_min"] * 60_000 - curve.top_ms, settings["charge_max_min"] * 60_000 - curve.on_ms
        )
        return self._lingered_ms > _MOST_LINGERING_MS or left_ms < _TAPER_MS

    def rests_full(self) -> bool:
        """Whether the cell, a few seconds after the charge, bears out that it is full."""
        channel, top_mv = self._channel, self._curve.top_mv
        mohm = min(channel.contact.lowest_mohm or USUAL_MOHM, _MOST_MOHM)
        slack_mv = _NOISE_MV + channel.sample.noise_mv // 2 + mohm * max(_MOST_TAIL_MA, self.last_ma) // 1000
        is_near_top = channel.sample.smooth_mv >= top_mv - slack_mv
        return top_mv >= self.full_mv and is_near_top and not self.was_misread()

    def was_misread(self) -> bool:
        """On a sagging supply a Hall sensor shows a tail while much more flows, so the voltage falls."""
        slot, curve = self._channel.slot, self._curve
        if self.full_by != "taper" or not slot.current_sensor.zero_drifts:
            return False
        tail_mv = curve.answer_mv * (self.taper_ma + _HALL_ERROR_MA) // self.ma
        drop_mv = curve.end_mv - self._channel.sample.smooth_mv
        return drop_mv > max(tail_mv, _TAIL_DROP_MV) and curve.peak_ma * 2 < self.ma
