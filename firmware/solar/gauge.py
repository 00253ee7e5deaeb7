"""A coulomb counter that corrects itself: at full, at rest, and all the time if it has a cell model.

Each correction is shared out between the count, the sensor's offset and the capacity, by how far each
could be wrong. A surprise that none of them can explain means that the belief itself is wrong, and it is
dropped. It goes by the lowest cell, since that one decides what the pack can give.
"""

import math

from firmware.channel.gauge import Gauge
from firmware.solar import model as models
from firmware.solar.kalman import Kalman

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.sample import Sample

# The filter's states. Charge is a share of the capacity, and current is in capacities an hour.
_SOC, _OFFSET, _GAIN, _OHMIC, _SLOW, _BIAS = range(6)
_DEVIATIONS = (0.25, 0.005, 0.1, 0.8, 0.6, 20.0)
# Wear and cold raise the ohmic and the slow resistance together. Only the first shows at a change of current,
# and an error in the second would pass for one in the charge.
_TOGETHER = 0.9
_JOINING_S = 20.0  # the fastest of a cell's responses. Until then, what flowed before decides the drop
_JOINING_DROPS = 2.0  # a surprise of more than so many times the drop is no error of that
_KNOWN_GAIN = 0.02  # for the very cell that the model was fitted to
_DRIFT_S = 30 * 86_400.0  # offset and capacity change over weeks
_RESISTANCE_S = 20_000.0  # resistance changes over hours, with warmth and charge
_STRAIN_S = 1800.0  # a worked cell evens out over this long
_BIAS_S = 200.0  # what the model leaves out lasts about this long
_BIAS_MV, _BIAS_SHARE = 8.0, 0.5  # how large that is: at rest, and of the slow drop
_NOISE_MV, _NOISE_SHARE = 10.0, 0.5  # of one reading: at rest, and of the whole drop
_KNEE_SOC, _KNEE = 0.5, 20.0  # below that charge, the model's error grows by this factor of it
_SPAN_MV = 30.0  # the curve's slope is taken over at least this much each way
_COUNT_NOISE = 0.005  # an hour

_STEP_MS = 1000  # with a model, whose fastest response takes some seconds
_SLOW_STEP_MS = 60_000  # without one, or at rest, to save power
_RESTED_MS = 1_800_000  # the voltage is then within a few millivolts of its last
_REST_EVERY_MS = 7_200_000  # a generic curve errs the same way each time, so more readings add little
_GENERIC_MV, _GENERIC_SOC = 25.0, 0.02  # how far one kind of cell's curve lies from another's
_BOOT_MV = 70.0  # how far from rest a pack may be that has just been at work
_FULL_MS = 180_000  # a tail of current that lasts this long is no cloud
_LEVEL_MV = 80  # groups this near each other are all full
_STEADY_MV = 20  # between two readings at rest
_WRONG_SOC, _WRONG_DEVIATIONS = 0.1, 2.0  # a surprise beyond both contradicts the belief
_MEASURED_GAIN = 0.03
_LEAST_SHARE, _MOST_SHARE = 0.3, 1.3  # of the rating, or of a capacity that has been measured
_MOST_OFFSET = 1 / 30  # in capacities an hour: any more is a fault, and not an offset


class PackGauge(Gauge):
    def __init__(self, capacity_mah: int, curve: dict, full_mv: int, known: bool = False) -> None:
        """`curve` is a fitted model, or a generic rest curve."""
        super().__init__(capacity_mah)
        self.full_mv = full_mv
        self.full = False
        self.offset_ma = 0.0
        self.is_cut_off = False  # both switches are open, so the pack rests whatever the sensor says
        self.rated_mah = self._nominal_mah = capacity_mah
        self._capacity = float(capacity_mah)
        self._curve = curve
        self._fitted = "mohm" in curve
        self._filter = Kalman(
            _DEVIATIONS[:_GAIN] + (_KNOWN_GAIN if known else _DEVIATIONS[_GAIN],) + _DEVIATIONS[_OHMIC:]
        )
        shared = _TOGETHER * _DEVIATIONS[_OHMIC] * _DEVIATIONS[_SLOW]
        self._filter.p[_OHMIC][_SLOW] = self._filter.p[_SLOW][_OHMIC] = shared
        self._ohmic = self._slow = 1.0  # how the resistances compare with the model's
        self._bias_mv = self._owed_uah = self._joined_s = self._strain_mv = 0.0
        self._rc_amps = [0.0] * len(curve.get("taus_s", ()))
        self._ms = self._ma_ms = self._still_ms = self._full_ms = self._last_mv = 0
        self._believes = False  # it has a state of charge, if only a guess
        self._checked = False  # against the voltage, since boot

    def believe(self, percent: float, sure: bool = False) -> None:
        self._held_uah = int(percent * self.capacity_mah * 10)
        self._believes = self._checked = True
        self._filter.forget_first(0.02 if sure else _DEVIATIONS[_SOC])

    def percent(self) -> float:
        return self._held_uah / self.capacity_mah / 10

    def rested(self) -> bool:
        return self._still_ms >= _RESTED_MS

    def mark_empty(self, measured_mah: int = 0) -> None:
        """A test has found the capacity, and learning goes on from there."""
        if measured_mah:
            self.capacity_mah = self._nominal_mah = measured_mah
            self._capacity = float(measured_mah)
            self._filter.fade(_GAIN, 0.0, _MEASURED_GAIN)
        self.believe(0, sure=True)

    def save(self) -> list:
        if not self._believes:
            return []
        variances = [self._filter.p[index][index] for index in (_SOC, _OFFSET, _GAIN)]
        return (
            [self.rated_mah, self.capacity_mah, self._held_uah, self.offset_ma]
            + variances
            + [self._nominal_mah]
        )

    def restore(self, saved: list) -> None:
        """What cannot be true is passed over. So is another rating, which means another pack."""
        try:
            rated_mah, capacity_mah, held_uah, offset_ma = saved[:4]
            variances, nominal_mah = saved[4:7], (saved + [rated_mah])[7]
            is_sound = (
                rated_mah == self.rated_mah
                and all(type(value) is int for value in (capacity_mah, held_uah, nominal_mah))
                and 10 <= nominal_mah <= 1_000_000
                and nominal_mah * _LEAST_SHARE - 1 <= capacity_mah <= nominal_mah * _MOST_SHARE + 1
                and 0 <= held_uah <= capacity_mah * 1001
                and abs(offset_ma) <= nominal_mah * _MOST_OFFSET + 1
                and all(0 < variance <= 4 for variance in variances)
            )
        except (TypeError, ValueError, IndexError, KeyError):
            return
        if is_sound:
            self.capacity_mah, self._nominal_mah, self._held_uah = capacity_mah, nominal_mah, held_uah
            self._capacity, self.offset_ma, self._believes = float(capacity_mah), offset_ma, True
            for index, variance in enumerate(variances):
                self._filter.p[index][index] = variance

    def update(self, sample: "Sample") -> None:
        if sample.failed in ("sensor_voltage", "sensor_current"):
            self.moved_uah = self.moved_uwh = self._full_ms = self._still_ms = 0
            return
        if not self._checked:
            self._check(sample.low_mv)
        self._count(sample)
        self._ms += sample.dt_ms
        self._ma_ms += sample.ma * sample.dt_ms
        still = abs(sample.smooth_ma) * 40 < self.capacity_mah
        if self._ms >= (_STEP_MS if self._fitted and not (still and self.rested()) else _SLOW_STEP_MS):
            self._step(sample, self._ms, self._ma_ms / self._ms - self.offset_ma)
            self._ms = self._ma_ms = 0
        self._watch_full(sample)

    def _check(self, mv: int) -> None:
        """At boot: a saved state of charge stands unless the voltage contradicts it."""
        rest_mv, self._checked = self._curve["rest_mv"], True
        lowest, highest = models.soc_at(rest_mv, mv - 2 * _BOOT_MV), models.soc_at(rest_mv, mv + 2 * _BOOT_MV)
        if not (self._believes and lowest <= self.percent() / 100 <= highest):
            self.believe(min(max(models.soc_at(rest_mv, mv), 0), 1) * 100)

    def _step(self, sample: "Sample", ms: int, mean_ma: float) -> None:
        kalman, hours = self._filter, ms / 3_600_000
        self._move(-self.offset_ma * hours / self.capacity_mah)
        kalman.feed_first(_OFFSET, -hours)
        kalman.feed_first(_GAIN, mean_ma * hours / self.capacity_mah)
        kalman.p[_SOC][_SOC] += _COUNT_NOISE**2 * hours
        for index in (_OFFSET, _GAIN):
            kalman.p[index][index] += (_DEVIATIONS[index] / 4) ** 2 * ms / 1000 / _DRIFT_S
        # An offset that has been learned wrongly must not hide a rest.
        flowing_ma = min(abs(mean_ma), abs(mean_ma + self.offset_ma))
        is_steady, self._last_mv = abs(sample.low_mv - self._last_mv) <= _STEADY_MV, sample.low_mv
        is_still = is_steady and (flowing_ma * 40 < self.capacity_mah or self.is_cut_off)
        self._still_ms = self._still_ms + ms if is_still else 0
        if self._still_ms >= _RESTED_MS + _REST_EVERY_MS:
            self._still_ms -= _REST_EVERY_MS
        is_due = _RESTED_MS <= self._still_ms < _RESTED_MS + ms
        if is_due:
            self._test_the_belief(sample.low_mv)
        if self._fitted:
            self._by_model(sample, ms / 1000, mean_ma)
        elif is_due:
            self._correct(sample.low_mv, _GENERIC_MV, 0.0, 0.0, 0.0)

    def _test_the_belief(self, rest_mv: int) -> None:
        """If the rest voltage contradicts the belief, forget that, and be less sure of what led to it."""
        kalman = self._filter
        off_mv, per_mv = self._surprise(rest_mv)
        deviation = math.sqrt(kalman.p[_SOC][_SOC] + (_GENERIC_MV * per_mv) ** 2 + _GENERIC_SOC**2)
        if abs(off_mv * per_mv) > max(_WRONG_SOC, _WRONG_DEVIATIONS * deviation):
            self.offset_ma = 0.0
            kalman.forget_first(1.0)
            kalman.fade(_OFFSET, 0.0, _DEVIATIONS[_OFFSET])
            # Twice as unsure each time, until a capacity that is far off can be learned.
            kalman.fade(_GAIN, 0.0, min(max(2 * math.sqrt(kalman.p[_GAIN][_GAIN]), _DEVIATIONS[_GAIN]), 1.0))

    def _surprise(self, rest_mv: float) -> tuple[float, float]:
        """How far this is from the rest voltage that is expected, and the charge for each millivolt of it."""
        table = self._curve["rest_mv"]
        expected_mv = models.at(table, self.percent() / 100)
        # The slope is taken across the whole surprise, so that a large one is not misjudged.
        low_mv, high_mv = min(rest_mv, expected_mv) - _SPAN_MV, max(rest_mv, expected_mv) + _SPAN_MV
        per_mv = (models.soc_at(table, high_mv) - models.soc_at(table, low_mv)) / (high_mv - low_mv)
        return rest_mv - expected_mv, per_mv

    def _by_model(self, sample: "Sample", seconds: float, mean_ma: float) -> None:
        curve, kalman, soc = self._curve, self._filter, self.percent() / 100
        scale = curve["capacity_mah"] / self.rated_mah / 1000  # to the amps of one cell like the model's
        mohms = models.resistances(curve, soc, sample.temp_dc)
        # What flowed before the gauge joined is unknown: the best guess is what has flowed since.
        self._joined_s = min(self._joined_s + seconds, 1e5)
        slow_mv = 0.0
        for index, tau_s in enumerate(curve["taus_s"]):
            share = max(1 - math.exp(-seconds / tau_s), seconds / self._joined_s)
            self._rc_amps[index] += (mean_ma * scale - self._rc_amps[index]) * share
            slow_mv += self._rc_amps[index] * mohms[index + 1]
        ohmic_mv = (sample.ma - self.offset_ma) * scale * mohms[0]
        drop_mv = ohmic_mv * self._ohmic + slow_mv * self._slow
        # Towards empty, a loaded cell's surface runs out before its bulk, which no RC pair describes.
        knee = 1 + _KNEE * max(0.0, _KNEE_SOC - soc)
        # It takes long to even out again, too.
        self._strain_mv += (abs(slow_mv) - self._strain_mv) * min(
            1.0, seconds / min(self._joined_s, _STRAIN_S)
        )
        unsure_mv = max(abs(slow_mv), self._strain_mv * knee)
        keep = math.exp(-seconds / _BIAS_S)
        self._bias_mv *= keep
        kalman.fade(_BIAS, keep, _BIAS_MV + _BIAS_SHARE * unsure_mv)
        for index in (_OHMIC, _SLOW):
            kalman.p[index][index] += _DEVIATIONS[index] ** 2 * seconds / _RESISTANCE_S
        rest_mv, share = sample.low_mv - drop_mv - self._bias_mv, _NOISE_SHARE * knee
        if abs(rest_mv - models.at(curve["rest_mv"], soc)) < _JOINING_DROPS * abs(drop_mv):
            share *= 1 + _JOINING_S / self._joined_s
        error_mv = _NOISE_MV + share * (abs(ohmic_mv) + unsure_mv)
        self._correct(rest_mv, error_mv, ohmic_mv, slow_mv, 1.0)

    def _correct(
        self, rest_mv: float, error_mv: float, ohmic_mv: float, slow_mv: float, biased: float
    ) -> None:
        """On a flat curve, an error in millivolts is a large one in charge, and little is corrected."""
        off_mv, per_mv = self._surprise(rest_mv)
        weights = (1.0, 0.0, 0.0, ohmic_mv * per_mv, slow_mv * per_mv, biased * per_mv)
        variance = (error_mv * per_mv) ** 2 + (1 - biased) * _GENERIC_SOC**2
        self._apply(self._filter.measure(weights, off_mv * per_mv, variance))

    def _apply(self, change: list) -> None:
        self._move(change[_SOC])
        most_ma = self._nominal_mah * _MOST_OFFSET
        self.offset_ma = min(max(self.offset_ma + change[_OFFSET] * self.capacity_mah, -most_ma), most_ma)
        learned_mah = self._capacity / (1 + max(change[_GAIN], -0.5))
        self._capacity = min(
            max(learned_mah, self._nominal_mah * _LEAST_SHARE), self._nominal_mah * _MOST_SHARE
        )
        capacity_mah = round(self._capacity)
        self._held_uah += self._held_uah // self.capacity_mah * (capacity_mah - self.capacity_mah)
        self.capacity_mah = capacity_mah
        self._ohmic = min(max(self._ohmic + change[_OHMIC], 0.2), 10.0)
        self._slow = min(max(self._slow + change[_SLOW], 0.2), 10.0)
        self._bias_mv += change[_BIAS]

    def _move(self, share: float) -> None:
        """The count is whole microamp-hours; what is less than one waits."""
        self._owed_uah += share * self.capacity_mah * 1000
        whole = int(self._owed_uah)
        self._owed_uah -= whole
        self._held_uah = max(0, min(self._held_uah + whole, self.capacity_mah * 1000))

    def _watch_full(self, sample: "Sample") -> None:
        """A cloud lowers the current too, but then the voltage falls with it."""
        tail = -self.capacity_mah // 40 < sample.smooth_ma < self.capacity_mah // 20
        self._full_ms = (
            min(self._full_ms + sample.dt_ms, _FULL_MS) if tail and sample.high_mv >= self.full_mv else 0
        )
        was_full, self.full = self.full, self._full_ms == _FULL_MS
        # With one cell full and another far behind, the pack is as full as it gets, but not at 100 %.
        if self.full and not was_full and sample.high_mv - sample.low_mv <= _LEVEL_MV:
            self._apply(
                self._filter.measure((1.0, 0.0, 0.0, 0.0, 0.0, 0.0), 1 - self.percent() / 100, 0.015**2)
            )
            self.mark_full()
