"""A slot's corrections, and the bounds outside which a part is wrong, not merely inexact."""

from firmware.numbers import divide

UNITY = 10_000  # a gain of one

TAP_GAINS = ("tap1_gain", "tap2_gain", "tap3_gain", "tap4_gain")

_BOUNDS = {
    "volt_gain": (9600, 10_400),  # two 1 % resistors, and an ESP32's ADC at its worst
    "temp_offset_dc": (-40, 40),
    "zero_ma": (-1500, 1500),  # an ACS712-05 on a rail of 4.5 to 5.5 V
    "amp_gain": (7000, 15_000),  # a rail that sags under the charger looks like low gain
    "lead_mohm": (0, 300),
}
_LOAD_PERCENT = (85, 125)  # resistor tolerance, plus contacts and wires


class Calibration:
    def __init__(self, resistor_mohm: int, shunt: bool, taps: int = 0) -> None:
        self._nominal = {
            "volt_gain": UNITY,
            "temp_offset_dc": 0,
            "zero_ma": 0,
            "amp_gain": UNITY,
            "load_mohm": resistor_mohm,
            "lead_mohm": 0,
        }
        voltages = TAP_GAINS[:taps] or ("volt_gain",)
        self._nominal.update({name: UNITY for name in voltages})
        self._needed = voltages + ("amp_gain" if shunt or not resistor_mohm else "load_mohm",)
        self.measured: dict = {}
        self.values = dict(self._nominal)

    def calibrated(self) -> bool:
        """True once everything that a capacity depends on has been measured."""
        return all(name in self.measured for name in self._needed)

    def bounds(self, name: str) -> tuple:
        if name == "load_mohm":
            return tuple(self._nominal[name] * percent // 100 for percent in _LOAD_PERCENT)
        if name not in self._nominal:
            raise ValueError("no calibration value named " + name)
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
