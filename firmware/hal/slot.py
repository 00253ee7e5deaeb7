"""One slot's hardware, as policy sees it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.hal.sensors import Sensors
    from firmware.hal.switches import Switches


class Slot:
    resistor_mohm = 0  # of a resistor load
    sink_ma = 0  # the most that a sink may draw
    set_sink_ma: "Callable[[int], None] | None" = None
    charger_ma = 0
    has_source = False
    shunt_uohm = 0
    fine_voltage = False  # it can resolve a GITT pulse
    reads_high_mv = 0  # until the voltage is calibrated

    def __init__(self, switches: "Switches", sensors: "Sensors") -> None:
        self.switches = switches
        self.sensors = sensors
