"""The cross-checks while the load is on: the current sensor against the load, and the voltage's pace."""

from firmware.channel.calibration import UNITY
from firmware.channel.channel import Channel
from firmware.channel.mean import Mean
from firmware.hal.sample import Sample

_SLACK_PERMILLE = 35  # so that no capacity is 5 % off
_UNCALIBRATED_PERMILLE = 110  # a 5 % resistor, its contacts, and the sensor
_LEAST_SLACK_MA = 32  # a Hall sensor's noise, and a sink's offset
_LEAST_HALL_SLACK_MA = 60  # with a coil whose pull was not measured against a meter
MOST_COIL_MA = 600
_NEW_LEVEL_MA = 100
_HOLDING_MA = 30
_STEP_MV = 8
_LEAST_PACE_UAH = 1000
_STILL_PACES = 6


def as_calibrated(channel: Channel, raw_ma: int) -> int:
    """A Hall sensor's reading of the load. Its gain follows its supply, and so does its zero, which tells."""
    values, half_ma = channel.calibration.values, channel.slot.hall_zero_ma
    return (
        raw_ma * (half_ma + values["zero_ma"]) // (half_ma + channel.meter.zero_ma.value) + values["coil_ma"]
    )


class LoadCheck:
    """What the load should draw is V/R on a resistor, and what was set on a sink.

    A relay's coil pulls on a Hall sensor, always by the same amount. Calibration measures that; without it,
    it is taken from the first closing with each cell, and only a later change shows.
    """

    def __init__(self) -> None:
        self.expected_ma = self.sensed_ma = 0
        self.dropped_out = False  # with no current sensor, only a rise of the voltage shows that
        self._excess = Mean(16)  # of the sensor over the load
        self._coil_ma: int | None = None
        self._values: dict | None = None
        self._pace_uah = _LEAST_PACE_UAH
        self._level_mv = self._level_ma = self._uah = 0

    def closed(self) -> None:
        self._excess.restart()
        self._level_mv, self.dropped_out = 0, False

    def disagrees(self, channel: Channel) -> bool:
        values, excess = channel.calibration.values, self._excess
        if values is not self._values:  # it has just been calibrated
            self._values, self._coil_ma = values, None
            excess.restart()
        if not channel.regulator:
            self.expected_ma = channel.sample.clean_mv * 1000 // values["load_mohm"]
        elif self._has_stepped(channel.regulator.set_to_ma * values["sink_gain"] // UNITY):
            excess.restart()  # the filtered current is a sample late
            return False
        if channel.sample.sensor_ma is None:
            return False
        ma = -channel.sample.clean_ma
        if channel.slot.hall_zero_ma:  # its gain was set on charge, where the supply sags
            ma = as_calibrated(channel, ma * UNITY // values["amp_gain"]) + (self._coil_ma or 0)
        self.sensed_ma = ma
        excess.add(ma - self.expected_ma)
        return excess.settled() and abs(excess.value) > self._slack_ma(channel)

    def _has_stepped(self, set_ma: int) -> bool:
        """Follows what a sink is set to."""
        last_ma, self.expected_ma = self.expected_ma, set_ma
        if abs(set_ma - self._level_ma) > _HOLDING_MA:  # it may be holding the voltage still
            self._level_ma, self._uah = set_ma, 0
        return abs(set_ma - last_ma) > _NEW_LEVEL_MA

    def _slack_ma(self, channel: Channel) -> int:
        measured, hall, spare_ma = channel.calibration.measured, channel.slot.hall_zero_ma, 0
        if hall and "coil_ma" not in measured:
            if self._coil_ma is None and abs(self._excess.value) <= MOST_COIL_MA:
                self._coil_ma = -self._excess.value
                self._excess.restart()
                return MOST_COIL_MA
            return max(_LEAST_HALL_SLACK_MA, self.expected_ma * _SLACK_PERMILLE // 1000)
        if hall:  # the coil's pull depends on its supply too
            moved_ma = channel.meter.zero_ma.value - channel.calibration.values["zero_ma"]
            spare_ma = abs(measured["coil_ma"] * moved_ma) // channel.slot.hall_zero_ma
        known = "sink_gain" in measured or "load_mohm" in measured
        permille = _SLACK_PERMILLE if known else _UNCALIBRATED_PERMILLE
        return max(_LEAST_SLACK_MA, self.expected_ma * permille // 1000) + spare_ma

    def stands_still(self, sample: Sample, moved_uah: int) -> bool:
        """The next 8 mV have taken six times the charge that the last ones did.

        A cell's curve steepens towards empty, so by its own pace this is soon enough for a cell of any size.
        """
        self._uah -= moved_uah
        fall_mv = self._level_mv - sample.smooth_mv
        if fall_mv >= _STEP_MV:
            self._pace_uah = max(self._uah, self._pace_uah * 3 // 4, _LEAST_PACE_UAH)
        elif fall_mv > -_STEP_MV:
            if self._uah <= self._pace_uah * _STILL_PACES:
                return False
            self._pace_uah *= 2  # if the sensor proves sound, this is a plateau
            return True
        self.dropped_out = sample.sensor_ma is None and self._level_mv > 0 > fall_mv
        self._level_mv, self._uah = sample.smooth_mv, 0
        return self.dropped_out
