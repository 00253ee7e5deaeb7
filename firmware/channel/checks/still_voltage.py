"""Hazard: a voltage sensor that freezes while a switch is closed, so that the cut-off never comes.

Charge has passed, and the voltage has not moved. A flat stretch of the cell's curve does that too, so this
only asks for a pause: a sound sensor then shows the voltage jump back.
"""

from firmware.channel.check import PAUSE, Check, Finding
from firmware.hal.sample import LOAD, SETTLE_MS, Sample
from firmware.text.numbers import divide

_STEP_MV = 8  # more than the noise
_LEAST_PACE_UAH = 1000  # for one step, so that a steep stretch does not bring a pause every few seconds
_STILL_PACES = 6  # a curve does not flatten as abruptly as this
_HOLDING_MA = 30  # a sink whose current changes may be holding the voltage still on purpose
# After such a fall of the current, the cell's recovery cancels its discharge for a minute or two.
_EASED_MA, _EASED_PACE_UAH = 150, 5000


class StillVoltage(Check):
    """The rule itself. A subclass says what a move is, and how much charge may pass without one."""

    _uah = 0  # since the voltage last moved

    def update(self, sample: Sample) -> Finding | None:
        self._uah += divide(sample.ma * sample.dt_ms, 3600)
        if self._has_moved(sample):
            self._uah = 0
        elif self._is_overdue(sample, abs(self._uah)):
            return Finding(PAUSE, "sensor_voltage", "still")
        return None

    def _has_moved(self, sample: Sample) -> bool:
        raise NotImplementedError

    def _is_overdue(self, sample: Sample, uah: int) -> bool:
        raise NotImplementedError


class StillVoltageOnTheLoad(StillVoltage):
    """The next step of the voltage has taken six times the charge that the last ones did.

    A cell's curve steepens towards empty, so by its own pace this is soon enough for a cell of any size.
    """

    _pace_uah = _LEAST_PACE_UAH
    _level_mv = _level_ma = 0

    def _has_moved(self, sample: Sample) -> bool:
        if sample.switch != LOAD or sample.switch_ms < SETTLE_MS:
            self._level_mv = 0
            return True
        fall_mv = self._level_mv - sample.smooth_mv
        step_mv = _STEP_MV + sample.doubt_mv()
        if fall_mv >= step_mv:  # the pace may slow at once, but quickens by a quarter at most
            self._pace_uah = max(-self._uah, self._pace_uah * 3 // 4, _LEAST_PACE_UAH)
        if abs(fall_mv) >= step_mv:
            self._level_mv = sample.smooth_mv
        elif abs(sample.expected_ma - self._level_ma) <= _HOLDING_MA:
            return False
        if self._level_ma - sample.expected_ma >= _EASED_MA:
            self._pace_uah = max(self._pace_uah, _EASED_PACE_UAH)
        self._level_ma = sample.expected_ma
        return True

    def _is_overdue(self, sample: Sample, uah: int) -> bool:
        if uah <= self._pace_uah * _STILL_PACES:
            return False
        self._pace_uah *= 2  # if the sensor proves sound, this is a flat stretch
        return True
