"""ACS712 Hall current sensor on 5 V, read through a divider."""

from firmware.hal.adc import Divider
from firmware.hal.current_sensor import AGREES_PERMILLE, CurrentSensor

_UV_PER_MA = {5: 185, 20: 100, 30: 66}  # by its range in amps, from the datasheet
_ZERO_UV = 2_500_000  # half its supply
_SWING_UV = 2_200_000  # further from the middle than the output can go: a wire is off
_COIL_NOISE_MA = 60  # its noise, with a coil whose pull was not measured against a meter
_SUPPLY_SAG_PERCENT = 5  # what USB allows


class Acs712:
    def __init__(self, wiring: dict) -> None:
        self._divider = Divider(wiring)
        self._uv_per_ma = _UV_PER_MA[wiring["range_a"]]

    def read_ma(self, quick: bool) -> int | None:
        """Current from the nominal zero; the real zero is the meter's business."""
        uv = self._divider.read_uv(quick)
        if uv is None or abs(uv - _ZERO_UV) > _SWING_UV:
            return None
        return (uv - _ZERO_UV + self._uv_per_ma // 2) // self._uv_per_ma


class HallSensor(CurrentSensor):
    """An ACS712. Its zero and its gain both follow its supply, and a relay's coil pulls on it."""

    zero_drifts = True
    coil_ma = 600  # field reports give up to half of the load's 1 A
    backwards_ma = 750  # the charger makes the supply sag, which takes it some way below its zero
    pack_stray_ma, least_flow_ma = 250, 60  # its noise is that much larger

    def __init__(self, range_a: int) -> None:
        self._half_supply_ma = _ZERO_UV // _UV_PER_MA[range_a]  # its zero, as a current

    def load_ma(self, raw_ma: int, calibration: dict[str, int], zero_shift_ma: int) -> int:
        """`amp_gain` was set on charge, with a sagging supply. The zero tells what the supply is now."""
        calibrated_at_ma = self._half_supply_ma + calibration["zero_ma"]
        return raw_ma * calibrated_at_ma // (calibrated_at_ma + zero_shift_ma) + calibration["coil_ma"]

    def slack_ma(self, load_ma: int, measured: dict[str, int], zero_shift_ma: int) -> int:
        if "coil_ma" not in measured:
            return max(_COIL_NOISE_MA, load_ma * AGREES_PERMILLE // 1000)
        coil_shift_ma = abs(measured["coil_ma"] * zero_shift_ma) // self._half_supply_ma  # with the supply
        return super().slack_ma(load_ma, measured, zero_shift_ma) + coil_shift_ma

    def shows_a_load(self, ma: int, expected_ma: int) -> bool:
        """The coil alone may pull it half way. Little is expected if the voltage has collapsed."""
        return ma > (expected_ma * 3 // 4 if expected_ma > self.coil_ma else self.coil_ma)

    def supply_sags(self, zero_shift_ma: int) -> bool:
        return -zero_shift_ma * 100 > self._half_supply_ma * _SUPPLY_SAG_PERCENT
