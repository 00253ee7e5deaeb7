"""One slot's hardware, as its channel sees it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.hal.bleed import Bleed
    from firmware.hal.current_sensor import CurrentSensor
    from firmware.hal.mosfet import Mosfet
    from firmware.hal.sensors import Sensors
    from firmware.hal.voltage_sensor import VoltageSensor


class Slot:
    resistor_mohm = 0  # of a resistor load
    sink_ma = 0  # the most that a sink may draw
    set_sink_ma: "Callable[[int], None] | None" = None
    set_throttle: "Callable[[int], None] | None" = None  # of a charger whose current can be lowered
    bleed: "Bleed | None" = None  # of a pack that can be balanced
    charger_ma = 0
    path_mohm = 0  # known to lie between the charger and where the voltage is read
    current_sensor: "CurrentSensor"
    voltage_sensor: "VoltageSensor"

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
