"""Turns raw readings into calibrated ones, and picks the best measure of the current."""

from firmware.numbers import divide
from firmware.policy.calibration import TAP_GAINS, UNITY, Calibration
from firmware.policy.mean import Mean, Median
from firmware.policy.sample import CHARGE, LOAD, NO_CELL_MV, OPEN, Sample

# Jumps this large are not noise: they start the long mean, and the short one, afresh.
_STEP_MV = 50
_JUMP_MV = 200


class Meter:
    """A Hall sensor's zero moves with its supply and with a relay coil nearby.

    So its zero is followed whenever no current can flow, and on a resistor load the current is
    V/R, with the sensor as a check. A shunt sensor is believed as it is.
    """

    def __init__(self, calibration: Calibration, shunt: bool, charger_ma: int, taps_mv: list) -> None:
        self.taps_mv = taps_mv  # before calibration
        self._calibration = calibration
        self._shunt = shunt
        self._charger_ma = charger_ma
        self._switch = OPEN
        self._median_mv, self._median_ma, self._median_dc = Median(), Median(), Median()
        self._smooth_mv = Mean(4)
        self._smooth_ma = Mean(8)
        # Long means of the readings before calibration, to calibrate against.
        self.raw_mv = Mean(32)
        self.raw_ma = Mean(32)
        self.raw_dc = Mean(32)
        self.zero_ma = Mean(64)

    def recalibrated(self) -> None:
        """The stored zero serves until the real one has been seen."""
        if not self.zero_ma.count and (self._switch == OPEN or self._shunt):
            self.zero_ma = Mean(64, self._calibration.values["zero_ma"])

    def update(self, sample: Sample, switch: int, no_current: bool, at_zero: bool) -> None:
        """`no_current` is the BMS's word that the switches are open and have obeyed."""
        if switch != self._switch:
            self._switch = switch
            for mean in (self._smooth_mv, self._smooth_ma, self.raw_mv, self.raw_ma, self.zero_ma):
                mean.restart()
            self._median_mv.restart()
            self._median_ma.restart()
        self._voltage(sample)
        self._temperature(sample)
        self._current(sample, switch, no_current, at_zero)

    def _voltage(self, sample: Sample) -> None:
        values, taps_mv = self._calibration.values, self.taps_mv
        gain = values[TAP_GAINS[len(taps_mv) - 1] if taps_mv else "volt_gain"]
        mv = self._median_mv.add(sample.mv)
        if abs(mv - self.raw_mv.value) > _STEP_MV:
            self.raw_mv.restart()
        self.raw_mv.add(mv)
        sample.mv = sample.low_mv = sample.high_mv = _scaled(sample.mv, gain)
        if taps_mv:
            cells_mv = sample.cells_mv = sample.cells_mv or [0] * len(taps_mv)
            below_mv = 0
            for index in range(len(taps_mv)):
                tap_mv = _scaled(taps_mv[index], values[TAP_GAINS[index]])
                cells_mv[index], below_mv = tap_mv - below_mv, tap_mv
            sample.low_mv, sample.high_mv = min(cells_mv), max(cells_mv)
        mv = sample.clean_mv = _scaled(mv, gain)
        if abs(mv - self._smooth_mv.value) > _JUMP_MV:
            self._smooth_mv.restart()
        sample.smooth_mv = self._smooth_mv.add(mv)

    def _temperature(self, sample: Sample) -> None:
        if sample.temp_dc is None:
            sample.clean_dc = None
            return
        offset_dc = self._calibration.values["temp_offset_dc"]
        dc = self._median_dc.add(sample.temp_dc)
        self.raw_dc.add(dc)
        sample.temp_dc += offset_dc
        sample.clean_dc = dc + offset_dc

    def _current(self, sample: Sample, switch: int, no_current: bool, at_zero: bool) -> None:
        values = self._calibration.values
        sensor_ma, clean_ma = sample.sensor_ma, 0
        if sensor_ma is not None:
            clean_ma = self._median_ma.add(sensor_ma)
            self.raw_ma.add(clean_ma)
            if at_zero:
                self.zero_ma.add(clean_ma)
            clean_ma = _scaled(clean_ma - self.zero_ma.value, values["amp_gain"])
            sensor_ma = sample.sensor_ma = _scaled(sensor_ma - self.zero_ma.value, values["amp_gain"])

        if no_current:
            self._smooth_ma.restart()
            sample.ma = clean_ma = 0
        elif switch == LOAD and values["load_mohm"] and (sensor_ma is None or not self._shunt):
            sample.ma = clean_ma = -divide(sample.clean_mv * 1000, values["load_mohm"])
        elif sensor_ma is not None:
            sample.ma = sensor_ma
        else:
            # Nothing measures it. The charger's rating overstates it, which errs towards stopping.
            charging = switch == CHARGE and sample.mv >= NO_CELL_MV
            sample.ma = clean_ma = self._charger_ma if charging else 0
        sample.smooth_ma = self._smooth_ma.add(clean_ma)


def _scaled(value: int, gain: int) -> int:
    return (value * gain + UNITY // 2) // UNITY
