"""Turns raw readings into calibrated ones, and picks the best measure of the current."""

from firmware.policy.calibration import UNITY, Calibration
from firmware.policy.mean import Mean
from firmware.policy.sample import CHARGE, LOAD, NO_CELL_MV, OPEN, Sample

# Jumps this large are not noise: they start the long mean, and the short one, afresh.
_STEP_MV = 50
_JUMP_MV = 200


class Meter:
    """A Hall sensor's zero moves with its supply and with a relay coil nearby.

    So its zero is followed whenever no current can flow, and on a resistor load the current is
    V/R, with the sensor as a check. A shunt sensor is believed as it is.
    """

    def __init__(self, calibration: Calibration, shunt: bool, charger_ma: int) -> None:
        self._calibration = calibration
        self._shunt = shunt
        self._charger_ma = charger_ma
        self._switch = OPEN
        self._smooth_mv = Mean(4)
        self._smooth_ma = Mean(8)
        # Long means of the readings before calibration, to calibrate against.
        self.raw_mv = Mean(32)
        self.raw_ma = Mean(32)
        self.raw_dc = Mean(32)
        self.zero_ma = Mean(64)

    def recalibrated(self) -> None:
        """The stored zero serves until the real one has been seen."""
        if self._switch == OPEN and not self.zero_ma.count:
            self.zero_ma = Mean(64, self._calibration.values["zero_ma"])

    def update(self, sample: Sample, switch: int, no_current: bool) -> None:
        """`no_current` is the BMS's word that the switches are open and have obeyed."""
        if switch != self._switch:
            self._switch = switch
            for mean in (self._smooth_mv, self._smooth_ma, self.raw_mv, self.raw_ma, self.zero_ma):
                mean.restart()
        values = self._calibration.values
        if abs(sample.mv - self.raw_mv.value) > _STEP_MV:
            self.raw_mv.restart()
        self.raw_mv.add(sample.mv)
        mv = sample.mv = (sample.mv * values["volt_gain"] + UNITY // 2) // UNITY
        if sample.temp_dc is not None:
            self.raw_dc.add(sample.temp_dc)
            sample.temp_dc += values["temp_offset_dc"]

        sensor_ma = sample.sensor_ma
        if sensor_ma is not None:
            self.raw_ma.add(sensor_ma)
            if no_current:
                self.zero_ma.add(sensor_ma)
            sensor_ma -= self.zero_ma.value
            sensor_ma = sample.sensor_ma = (sensor_ma * values["amp_gain"] + UNITY // 2) // UNITY

        if no_current:
            sample.ma = 0
        elif switch == LOAD and (sensor_ma is None or not self._shunt):
            mohm = values["load_mohm"]
            sample.ma = -((mv * 1000 + mohm // 2) // mohm)
        elif sensor_ma is not None:
            sample.ma = sensor_ma
        else:
            # Nothing measures it. The charger's rating overstates it, which errs towards stopping.
            sample.ma = self._charger_ma if switch == CHARGE and mv >= NO_CELL_MV else 0
        if abs(mv - self._smooth_mv.value) > _JUMP_MV:
            self._smooth_mv.restart()
        if no_current:
            self._smooth_ma.restart()
        sample.smooth_mv = self._smooth_mv.add(mv)
        sample.smooth_ma = self._smooth_ma.add(sample.ma)
