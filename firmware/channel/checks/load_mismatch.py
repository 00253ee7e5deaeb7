"""Hazard: a load or a current sensor that has changed since calibration, which would spoil a capacity.

The two are compared all the time: the load should draw V/R, or what a sink was set to.
"""

from firmware.channel.check import RETRY, Check, Finding
from firmware.channel.mean import Mean
from firmware.hal.current_sensor import CurrentSensor
from firmware.hal.sample import LOAD, OPEN, Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.channel.calibration import Calibration

LOAD_DISAGREES = "mismatch"
_NOISE_SHARE = 8  # of a noisy sensor's band: what is left of it in its zero and in that mean
# Which part is to blame, by the reading in percent of what was expected.
_DEAD_PERCENT, _DEAD_MA = 12, 30  # less than any other range of sensor would show
_LOAD_FROM, _LOAD_TO = 70, 140  # another range of sensor would be further off than this
_CHARGER_FROM, _CHARGER_TO = 60, 125  # what a sound TP4056 gives, of its rated current


class LoadMismatch(Check):
    def __init__(self, sensor: CurrentSensor, calibration: "Calibration", charger_ma: int) -> None:
        self._sensor = sensor
        self._calibration = calibration
        self._charger_ma = charger_ma
        self._excess_ma = Mean(16)  # of the sensor's reading over what the load should draw
        self._peak_charge_ma = 0

    def update(self, sample: Sample) -> Finding | None:
        if sample.switch == OPEN or not sample.is_settled or sample.sensor_ma is None:
            return None
        if sample.switch != LOAD:
            self._peak_charge_ma = max(self._peak_charge_ma, sample.flowed_ma)
        elif sample.is_new_level:  # and the filtered current is a sample late
            self._excess_ma.restart()
        else:
            self._excess_ma.resize(16 + sample.noise_ma // 2)
            excess_ma = self._excess_ma.add(-sample.flowed_ma - sample.expected_ma)
            measured = self._calibration.measured
            slack_ma = self._sensor.slack_ma(sample.expected_ma, measured, sample.zero_shift_ma)
            if abs(excess_ma) > slack_ma + sample.noise_ma // _NOISE_SHARE and self._excess_ma.settled():
                return Finding(RETRY, self._likeliest_fault(sample), LOAD_DISAGREES)
        return None

    def _likeliest_fault(self, sample: Sample) -> str:
        percent = -sample.flowed_ma * 100 // (sample.expected_ma or 1)
        if percent < _DEAD_PERCENT or abs(sample.clean_ma) < _DEAD_MA:
            return "sensor_current"
        if self._sensor.supply_sags(sample.zero_shift_ma):
            return "supply"
        # A sensor that read the charger rightly is sound, so it is the load that has changed.
        read_the_charger = _CHARGER_FROM <= self._peak_charge_ma * 100 // self._charger_ma <= _CHARGER_TO
        return "load_changed" if _LOAD_FROM <= percent <= _LOAD_TO or read_the_charger else "sensor_scale"
