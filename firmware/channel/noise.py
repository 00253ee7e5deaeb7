"""A tester's meter, which measures the noise of its own sensors and filters by it.

Every threshold allows for a quiet bench. On a noisier one the means grow longer, and a clean value leaves
its mean only by what it exceeds the noise. The BMS's limits know nothing of this: they take the raw readings.
"""

from firmware.channel.calibration import Calibration
from firmware.channel.mean import Mean
from firmware.channel.meter import RAW_SAMPLES, Meter
from firmware.hal.current_sensor import CurrentSensor
from firmware.hal.sample import SETTLE_MS, Sample

# As `Noise` takes them. A current sensor says its own.
_VOLTAGE = (3, 46, 8)  # 45 mV of hum reads as that RMS, when the samples meet only its crests
_TEMPERATURE = (2, 21, 32)  # a cell's warmth changes far more slowly
_BAND = 4  # times the RMS: one reading in 15,000 strays further
_MEMORY = 32  # samples: the RMS is then known to a tenth
_UNIT = 256  # values are kept in such parts, to stay integers


class Noise:
    """How far one sensor's readings scatter about their mean.

    Noise lies on both sides of that, and a step, a slope or a spike on one. So the smaller side counts.
    """

    rms = band = 0  # the second is what a reading may stray by, beyond the quiet
    _mean = _above = _below = 0
    _side = _strays = 0  # of the last reading that was far out, and how many in a row were

    def __init__(self, kind: tuple[int, int, int]) -> None:
        """`kind` is the RMS of a tidy bench, the most that a test survives, and the samples in its mean."""
        self._kind = kind

    def most(self) -> int:
        return self._kind[1]

    def percent(self) -> int:
        """Of the most that a test survives."""
        return self.rms * 100 // self.most()

    def go_on_from(self, value: int) -> None:
        self._mean, self._strays = value * _UNIT, 0

    def add(self, value: int) -> None:
        quiet, most, pace = self._kind
        if not self._mean:
            self.go_on_from(value)
        error, furthest, memory = value * _UNIT - self._mean, (3 * self.rms + quiet) * _UNIT, _MEMORY
        if -furthest <= error <= furthest:
            self._strays = 0
        else:
            side = 1 if error > 0 else -1
            if side != self._side:  # so this is noise, and is learned fast
                memory, self._strays = _MEMORY // 4, 0
            error, self._side, self._strays = furthest * side, side, self._strays + 1
        self._mean += error // pace
        if self._strays * 2 >= pace:
            self.go_on_from(value)
        above = self._above = self._above + ((error if error > 0 else 0) - self._above) // memory
        below = self._below = self._below + ((-error if error < 0 else 0) - self._below) // memory
        # The RMS of a normal distribution is 2.5 times the mean of one side.
        rms = self.rms = ((above if above < below else below) * 5 + _UNIT) // (2 * _UNIT)
        if rms > quiet or self.band:  # it narrows slowly, since hum comes and goes in beats
            self.band = max(_BAND * (min(rms, 2 * most) - quiet), self.band - 1, 0)


class TestersMeter(Meter):
    is_noisy = False

    def __init__(
        self, calibration: Calibration, sensor: CurrentSensor, charger_ma: int, taps_mv: list[int]
    ) -> None:
        super().__init__(calibration, sensor, charger_ma, taps_mv)
        self.voltage_noise, self.temperature_noise = Noise(_VOLTAGE), Noise(_TEMPERATURE)
        self.current_noise = Noise(sensor.noise_ma)

    def smooth(self, sample: Sample) -> None:
        has_moved, zeros = sample.switch != self._switch, self.zero_ma.count
        super().smooth(sample)
        if has_moved:  # a short pause alone would give a noisy sensor a poor zero
            self.zero_ma.count = min(zeros, sample.noise_ma // 4)
        voltage, current, temperature = self.voltage_noise, self.current_noise, self.temperature_noise
        if sample.switch_ms < SETTLE_MS:
            voltage.go_on_from(sample.mv)
            current.go_on_from(sample.raw_ma or 0)
        else:
            voltage.add(sample.mv)
            current.add(sample.raw_ma or 0)
        if sample.raw_dc is not None:
            temperature.add(sample.raw_dc)
        was_noisy, self.is_noisy = self.is_noisy, bool(voltage.band or current.band or temperature.band)
        if self.is_noisy and not was_noisy:
            self._smooth_dc, self._smooth_sensor_ma = Mean(1), Mean(1)
        if was_noisy or self.is_noisy:
            sample.noise_mv, sample.noise_ma, sample.noise_dc = voltage.band, current.band, temperature.band
            self._lengthen_the_means(sample)
            self._calm(sample, has_moved)

    def _lengthen_the_means(self, sample: Sample) -> None:
        """At the most noise, each is eight times as long as on a quiet bench."""
        times = 1 + min(sample.noise_mv // 10, 7)
        self._smooth_mv.resize(4 * times)
        self.raw_mv.resize(RAW_SAMPLES * min(times, 3))
        times = 1 + min(sample.noise_ma // 30, 7)
        self._smooth_ma.resize(8 * min(times, 4))
        self._smooth_sensor_ma.resize(4 * times)
        self.raw_ma.resize(RAW_SAMPLES * min(times, 3))
        self.zero_ma.resize(64 * min(times, 4))
        self._smooth_dc.resize(1 + sample.noise_dc)

    def _calm(self, sample: Sample, has_moved: bool) -> None:
        sample.clean_mv = _beyond(sample.clean_mv, sample.smooth_mv, sample.noise_mv)
        if has_moved or abs(sample.clean_ma - self._smooth_sensor_ma.value) > sample.noise_ma:
            self._smooth_sensor_ma.restart()
        sample.clean_ma = self._smooth_sensor_ma.add(sample.clean_ma)
        if sample.clean_dc is not None:
            if not sample.noise_dc:
                self._smooth_dc.restart()
            sample.clean_dc = _beyond(sample.clean_dc, self._smooth_dc.add(sample.clean_dc), sample.noise_dc)


def _beyond(value: int, mean: int, band: int) -> int:
    """The mean, and as much of the value's distance from it as the noise cannot explain."""
    return max(value - band, min(mean, value + band))
