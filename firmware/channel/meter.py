"""Turns raw readings into calibrated ones, picks the best measure of the current, and filters them."""

from firmware.channel.calibration import TAP_GAINS, Calibration
from firmware.channel.mean import Mean, Median
from firmware.hal.current_sensor import CurrentSensor
from firmware.hal.sample import CHARGE, LOAD, NO_CELL_MV, OPEN, Sample
from firmware.text.numbers import divide

# Jumps this large are not noise: they start the long mean, and the short one, afresh.
_STEP_MV = 50
_JUMP_MV = 200
RAW_SAMPLES = 32  # in a long mean: four seconds, which is steady enough to calibrate against


class Meter:
    """A Hall sensor's zero moves with its supply and with a relay coil nearby.

    So its zero is followed whenever no current can flow, and on a resistor load the current is
    V/R, with the sensor as a check. A shunt sensor is believed as it is.
    """

    def __init__(
        self, calibration: Calibration, sensor: CurrentSensor, charger_ma: int, taps_mv: list[int]
    ) -> None:
        self.taps_mv = taps_mv  # before calibration
        self._calibration = calibration
        self._volt_gain = TAP_GAINS[len(taps_mv) - 1] if taps_mv else "volt_gain"
        self._is_exact = sensor.is_exact
        self._charger_ma = charger_ma
        self._switch = OPEN
        self._median_mv, self._median_ma, self._median_dc = Median(), Median(), Median()
        self._smooth_mv = Mean(4)
        self._smooth_ma = Mean(8)
        # Long means of the readings before calibration, to calibrate against.
        self.raw_mv = Mean(RAW_SAMPLES)
        self.raw_ma = Mean(RAW_SAMPLES)
        self.raw_dc = Mean(RAW_SAMPLES)
        self.zero_ma = Mean(64)

    def recalibrated(self) -> None:
        """The stored zero serves until the real one has been seen."""
        if not self.zero_ma.count and (self._switch == OPEN or self._is_exact):
            self.zero_ma = Mean(64, self._calibration.values["zero_ma"])

    def calibrate(self, sample: Sample) -> None:
        """Fill in the calibrated values. This remembers nothing, so the BMS may use it at any time."""
        values, ma, dc = self._calibration.values, sample.raw_ma, sample.raw_dc
        mv = _scaled((sample.uv + 500) // 1000, values[self._volt_gain])
        sample.mv = sample.low_mv = sample.high_mv = mv
        if self.taps_mv:
            self._cells(sample)
        sample.temp_dc = None if dc is None else dc + values["temp_offset_dc"]
        if ma is not None:
            ma = _scaled(ma - self.zero_ma.value, values["amp_gain"])
        sample.sensor_ma = ma
        sample.ma = ma if self._is_exact and ma is not None else self._best_ma(sample.switch, mv, ma)

    def smooth(self, sample: Sample) -> None:
        """Fill in the filtered values."""
        if sample.switch != self._switch:
            self._switch, sample.no_current, sample.at_zero = sample.switch, False, False
            for mean in (self._smooth_mv, self._smooth_ma, self.raw_mv, self.raw_ma, self.zero_ma):
                mean.restart()
            self._median_mv.restart()
            self._median_ma.restart()
        self._voltage(sample)
        self._temperature(sample)
        self._current(sample)

    def _cells(self, sample: Sample) -> None:
        values, taps_mv = self._calibration.values, self.taps_mv
        cells_mv = sample.cells_mv = sample.cells_mv or [0] * len(taps_mv)
        below_mv = 0
        for index in range(len(taps_mv)):
            tap_mv = _scaled(taps_mv[index], values[TAP_GAINS[index]])
            cells_mv[index], below_mv = tap_mv - below_mv, tap_mv
        sample.low_mv, sample.high_mv = min(cells_mv), max(cells_mv)

    def _voltage(self, sample: Sample) -> None:
        mv = self._median_mv.add((sample.uv + 500) // 1000)
        if abs(mv - self.raw_mv.value) > _STEP_MV + sample.noise_mv:
            self.raw_mv.restart()
        self.raw_mv.add(mv)
        mv = sample.clean_mv = sample.middle_mv = _scaled(mv, self._calibration.values[self._volt_gain])
        if abs(mv - self._smooth_mv.value) > _JUMP_MV:
            self._smooth_mv.restart()
        sample.smooth_mv = self._smooth_mv.add(mv)

    def _temperature(self, sample: Sample) -> None:
        if sample.raw_dc is None:
            sample.clean_dc = None
            return
        dc = self._median_dc.add(sample.raw_dc)
        self.raw_dc.add(dc)
        sample.clean_dc = dc + self._calibration.values["temp_offset_dc"]

    def _current(self, sample: Sample) -> None:
        clean_ma = sample.raw_ma
        if clean_ma is not None:
            clean_ma = self._median_ma.add(clean_ma)
            self.raw_ma.add(clean_ma)
            if sample.at_zero:
                self.zero_ma.add(clean_ma)
            sample.zero_shift_ma = self.zero_ma.value - self._calibration.values["zero_ma"]
            clean_ma = _scaled(clean_ma - self.zero_ma.value, self._calibration.values["amp_gain"])
        sample.clean_ma = clean_ma or 0
        if sample.no_current:
            self._smooth_ma.restart()
            sample.ma = clean_ma = 0
        elif clean_ma is None or not self._is_exact:
            sample.ma = self._best_ma(sample.switch, sample.clean_mv, sample.sensor_ma)
            clean_ma = self._best_ma(sample.switch, sample.clean_mv, clean_ma)
        sample.smooth_ma = self._smooth_ma.add(clean_ma)

    def _best_ma(self, switch: int, mv: int, hall_ma: int | None) -> int:
        """The current, where no shunt measures it."""
        load_mohm = self._calibration.values["load_mohm"]
        if switch == LOAD and load_mohm:
            return -divide(mv * 1000, load_mohm)
        if hall_ma is not None:
            return hall_ma
        # Nothing measures it. The charger's rating overstates it, which errs towards stopping.
        return self._charger_ma if switch == CHARGE and mv >= NO_CELL_MV else 0


def _scaled(value: int, gain: int) -> int:
    """A gain is in ten-thousandths."""
    return (value * gain + 5000) // 10_000
