"""A slot's corrections, and the bounds outside which a part is wrong, not merely inexact."""

from firmware.hal.current_sensor import CurrentSensor
from firmware.hal.voltage_sensor import VoltageSensor
from firmware.tables.lithium import CHARGE_MOST_C, MOST_C
from firmware.text.numbers import divide

UNITY = 10_000  # a gain of one

TAP_GAINS = ("tap1_gain", "tap2_gain", "tap3_gain", "tap4_gain")

_BOUNDS = {
    "volt_gain": (9600, 10_400),  # two 1 % resistors, and an ESP32's ADC at its worst
    "temp_offset_dc": (-40, 40),
    "zero_ma": (-1500, 1500),  # an ACS712-05 on a rail of 4.5 to 5.5 V
    "amp_gain": (7000, 15_000),  # a rail that sags under the charger looks like low gain
    "lead_mohm": (0, 300),
    "coil_ma": (-900, 900),  # a relay's pull on an ACS712
    "sink_gain": (7000, 13_000),  # what a sink draws, over what it is set to
}
_LOAD_PERCENT = (85, 125)  # resistor tolerance, plus contacts and wires
_SOUND_AMP_GAIN = 9000  # no sound sensor reads more than a tenth too high


class Calibration:
    def __init__(self, resistor_mohm: int, sensor: CurrentSensor, taps: int = 0) -> None:
        self._nominal = {
            "volt_gain": UNITY,
            "temp_offset_dc": 0,
            "zero_ma": 0,
            "amp_gain": UNITY,
            "load_mohm": resistor_mohm,
            "lead_mohm": 0,
            "coil_ma": 0,
            "sink_gain": UNITY,
        }
        voltages = TAP_GAINS[:taps] or ("volt_gain",)
        self._nominal.update({name: UNITY for name in voltages})
        self._needed = voltages + ("amp_gain" if sensor.is_exact or not resistor_mohm else "load_mohm",)
        self.measured: dict = {}
        self.values = self._nominal

    def calibrated(self) -> bool:
        """True once everything that a capacity depends on has been measured."""
        return all(name in self.measured for name in self._needed)

    def guarded(self, settings: dict[str, int], sensor: VoltageSensor) -> dict[str, int]:
        """The limits for the BMS. They must hold even if a correction is a mistake.

        So no offset takes a cell outside its true temperatures, and a gain that the part's
        tolerance cannot explain is used for measuring, but loosens no limit.
        """
        safe, values = settings.copy(), self.values
        offset_dc, volt_gain = values["temp_offset_dc"], values["volt_gain"]
        safe["charge_hot_c"] = min(safe["charge_hot_c"], CHARGE_MOST_C + offset_dc // 10)
        safe["hot_c"] = min(safe["hot_c"], MOST_C + offset_dc // 10)
        safe["cold_c"] = max(safe["cold_c"], (offset_dc + 19) // 10)
        if volt_gain < UNITY - sensor.tolerance:
            safe["over_mv"] = (safe["over_mv"] + sensor.reads_high_mv) * volt_gain // UNITY
        elif volt_gain > UNITY + sensor.tolerance:
            safe["under_mv"] = safe["under_mv"] * volt_gain // UNITY
        if values["amp_gain"] < _SOUND_AMP_GAIN:
            for name in ("charge_max_ma", "discharge_max_ma"):
                safe[name] = safe[name] * values["amp_gain"] // UNITY
        return safe

    def bounds(self, name: str) -> tuple:
        if name == "load_mohm":
            return tuple(self._nominal[name] * percent // 100 for percent in _LOAD_PERCENT)
        if name not in self._nominal:
            raise ValueError("no calibration value named " + name + ": CAL lists them")
        return _BOUNDS.get(name, _BOUNDS["volt_gain"])

    def check(self, measured: dict) -> None:
        for name, value in measured.items():
            lowest, highest = self.bounds(name)
            if type(value) is not int or not lowest <= value <= highest:
                raise ValueError(f"{name} would be {value}, outside {lowest} to {highest}")

    def replace(self, measured: dict) -> None:
        """Take `measured` in place of all earlier values, or raise ValueError and keep those."""
        self.check(measured)
        self.measured = dict(measured)
        self.values = dict(self._nominal, **measured)


def gain(true: int, read: int) -> int:
    """The gain that turns `read` into `true`."""
    return divide(abs(true) * UNITY, max(1, abs(read)))
