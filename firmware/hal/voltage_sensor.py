"""The kinds of voltage sensor. Each says how far it can be trusted."""

import sys


class VoltageSensor:
    """A chip with its own reference, such as an INA219."""

    is_exact = True  # without calibration
    may_float = True  # it may read an empty holder as a nearly dead cell
    resolves_gitt = False  # whose pulse is a few millivolts
    tolerance = 60  # the most that a sound one needs correcting, in ten-thousandths: its datasheet's 0.5 %
    reads_high_mv = 0  # at a full cell, until it is calibrated


class FineVoltageSensor(VoltageSensor):
    """An INA226, with steps of 1.25 mV that it averages."""

    resolves_gitt = True


class AdcDivider(VoltageSensor):
    """Two 1 % resistors, and the controller's own ADC."""

    is_exact = may_float = False

    def __init__(self, guards_a_tp4056: bool) -> None:
        self.tolerance = {"rp2": 205, "esp32": 350}.get(sys.platform, 0)
        # The Pico's reference is about 30 mV low, so a full cell reads 38 mV high. The over-voltage
        # limit allows for most of that, or a sound TP4056 would often trip it.
        if sys.platform == "rp2" and guards_a_tp4056:
            self.reads_high_mv = 30
