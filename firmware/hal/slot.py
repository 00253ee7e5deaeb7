"""One slot's hardware, as its channel sees it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.hal.bleed import Bleed
    from firmware.hal.mosfet import Mosfet
    from firmware.hal.sensors import Sensors


class Slot:
    resistor_mohm = 0  # of a resistor load
    sink_ma = 0  # the most that a sink may draw
    set_sink_ma: "Callable[[int], None] | None" = None
    bleed: "Bleed | None" = None  # of a pack that can be balanced
    charger_ma = 0
    shunt_uohm = 0
    path_mohm = 0  # known to lie between the charger and where the voltage is read
    hall_zero_ma = 0  # the current that a Hall sensor's zero, at half its supply, amounts to
    fine_voltage = False  # it can resolve a GITT pulse
    reads_high_mv = 0  # until the voltage is calibrated
    volt_tolerance = 60  # the most that a sound voltage sensor needs correcting, in ten-thousandths
    ina_voltage = False  # it needs no calibration, but may read an empty holder as a nearly dead cell

    def __init__(self, sensors: "Sensors") -> None:
        self.sensors = sensors
        self.switches: dict[int, Mosfet] = {}  # by what each does

    def move(self, state: int) -> None:
        """Open every switch, and then close the one for `state`, if there is one."""
        switches = self.switches
        for each in switches:
            switches[each].open()
        if self.bleed:
            self.bleed.open()
        if state in switches:
            switches[state].close()
