"""Adds to each of a tester's samples how the readings have answered the last move of a switch."""

from firmware.channel.calibration import UNITY, Calibration
from firmware.channel.load import Load
from firmware.channel.mean import Mean
from firmware.hal.current_sensor import CurrentSensor
from firmware.hal.sample import LOAD, OPEN, SETTLE_MS, Sample

_NEW_LEVEL_MA = 100  # a sink's own trimming moves it less than this in a sample


class Response:
    def __init__(self, sensor: CurrentSensor, load: Load, calibration: Calibration) -> None:
        self._sensor = sensor
        self._load = load
        self._calibration = calibration
        self._switch = OPEN
        self._age_ms = self._last_mv = 0
        self.begin_afresh()

    def begin_afresh(self) -> None:
        """With each cell, and each calibration."""
        self._values = self._calibration.values

    def follow(self, sample: Sample) -> None:
        sample.has_just_moved = sample.switch != self._switch
        if sample.has_just_moved:
            self._begin(sample)
        self._last_mv = sample.smooth_mv
        if self._age_ms < SETTLE_MS:
            self._age_ms += sample.dt_ms
            return
        sample.is_new_level, sample.is_settled = not sample.is_settled, True
        if sample.is_new_level or sample.switch_ms < sample.answered_ms():
            rises = sample.was == LOAD if sample.switch == OPEN else sample.switch != LOAD
            sample.answer_mv = (sample.smooth_mv - sample.before_mv) * (1 if rises else -1)
        if sample.switch == LOAD:
            self._follow_the_load(sample)
        elif sample.switch != OPEN:
            sample.flowed_ma = sample.smooth_ma if sample.sensor_ma else 0
            sample.did_flow = self._sensor.shows_a_charge(sample.flowed_ma)

    def _begin(self, sample: Sample) -> None:
        sample.was, self._switch, self._age_ms = self._switch, sample.switch, 0
        sample.before_mv, sample.answer_mv, sample.is_settled = self._last_mv, 0, False
        if sample.switch != OPEN:
            sample.flowed_ma, sample.did_flow = 0, False

    def _follow_the_load(self, sample: Sample) -> None:
        values, last_ma = self._calibration.values, sample.expected_ma
        sample.expected_ma = self._load.expected_ma(sample.clean_mv, values)
        if values is not self._values:  # it has just been calibrated
            self.begin_afresh()
            sample.is_new_level = True
        elif abs(sample.expected_ma - last_ma) > _NEW_LEVEL_MA:
            sample.is_new_level = True
        if sample.sensor_ma is not None:
            raw_ma = -sample.clean_ma * UNITY // values["amp_gain"]
            ma = self._sensor.load_ma(raw_ma, values, sample.zero_shift_ma)
            self._allow_for_the_coil(sample, sample.expected_ma - ma)
            sample.flowed_ma = -ma - sample.coil_ma
            sample.did_flow = self._sensor.shows_a_load(-sample.flowed_ma, sample.expected_ma)

    def _allow_for_the_coil(self, sample: Sample, missing_ma: int) -> None:
        """Most sensors feel none."""


class ResponseNearACoil(Response):
    """A relay's coil always pulls on a Hall sensor by the same amount. Unless that has been calibrated,
    it is taken from the first closing with each cell, and only a later change shows.
    """

    def begin_afresh(self) -> None:
        super().begin_afresh()
        self._coil_ma, self._pull_ma = 0, None if "coil_ma" in self._calibration.measured else Mean(16)

    def _allow_for_the_coil(self, sample: Sample, missing_ma: int) -> None:
        pull_ma = self._pull_ma
        if pull_ma and sample.is_new_level:
            pull_ma.restart()
        elif pull_ma:
            pull_ma.resize(16 + sample.noise_ma // 4)
            pull_ma.add(missing_ma)
            if pull_ma.settled() and abs(pull_ma.value) <= self._sensor.coil_ma:
                self._coil_ma, self._pull_ma, sample.is_new_level = pull_ma.value, None, True
        sample.coil_ma = self._coil_ma


def response_for(sensor: CurrentSensor, load: Load, calibration: Calibration) -> Response:
    if sensor.coil_ma:
        return ResponseNearACoil(sensor, load, calibration)
    return Response(sensor, load, calibration)
