"""The kinds of current sensor. Each says how far it can be trusted, and what has to be allowed for.

The Hall sensor's is with its driver, in `acs712`.
"""

AGREES_PERMILLE = 35  # between the sensor and the load, so that no capacity is 5 % off
_UNCALIBRATED_PERMILLE = 110  # a 5 % resistor, its contacts, and the sensor
_NOISE_MA = 32  # a sensor's noise, or a sink's offset
_REAL_MA = 250  # no sensor's zero is this far off


class CurrentSensor:
    """What the kinds have in common. As it stands, it is a slot that has none."""

    is_exact = False  # its reading is the current: it can count a charge, and needs no second opinion
    zero_drifts = False  # its zero moves, also with its supply, and must be found whenever nothing flows
    coil_ma = 0  # the most by which a relay's coil shifts its reading
    stray_ma = 300  # with the switches open, a reading beyond this is a current
    backwards_ma = 300  # on charge, a reading this far below zero means that it is the wrong way round
    noise_ma = (32, 110, 16)  # RMS on a tidy bench, the most that a test survives, and samples for its mean
    # On a light, whose currents are smaller:
    pack_stray_ma = 60  # with the switches open, more than this into the pack is a current
    least_flow_ma = 8  # a change that is more than its noise

    def load_ma(self, raw_ma: int, calibration: dict[str, int], zero_shift_ma: int) -> int:
        """What the load draws. `raw_ma` counts from the zero, and has no gain applied."""
        return raw_ma * calibration["amp_gain"] // 10_000

    def slack_ma(self, load_ma: int, measured: dict[str, int], zero_shift_ma: int) -> int:
        """By how much it may differ from the load. `measured` is what has been calibrated."""
        is_known = "sink_gain" in measured or "load_mohm" in measured
        return max(_NOISE_MA, load_ma * (AGREES_PERMILLE if is_known else _UNCALIBRATED_PERMILLE) // 1000)

    def shows_a_charge(self, ma: int) -> bool:
        return abs(ma) >= _REAL_MA

    def shows_a_load(self, ma: int, expected_ma: int) -> bool:
        return abs(ma) >= _REAL_MA

    def supply_sags(self, zero_shift_ma: int) -> bool:
        return False


class Shunt(CurrentSensor):
    """An INA219 or INA226. It is believed alone, down to what its amplifier's offset can mimic."""

    is_exact = True
    noise_ma = (4, 15, 16)  # it is believed down to far smaller currents

    def __init__(self, uohm: int) -> None:
        self.stray_ma = max(30, 300_000 // uohm)  # 0.3 mV, which is three times an INA219's offset
