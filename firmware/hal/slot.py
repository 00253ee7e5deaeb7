"""One slot's hardware, as policy sees it."""

from firmware.hal.adc import CELL_READS_HIGH_MV
from firmware.hal.sensors import Sensors
from firmware.hal.switches import Switches

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.i2c import Bus


class Slot:
    def __init__(self, wiring: dict, i2c: "Bus | None") -> None:
        self.switches = Switches(wiring)
        self.sensors = Sensors(wiring, i2c)
        self.resistor_mohm: int = wiring["load"]["resistor_mohm"]
        self.charger_ma: int = wiring["charger"]["current_ma"]
        self.shunt = "shunt_uohm" in wiring.get("current", ())
        self.reads_high_mv = CELL_READS_HIGH_MV if wiring["voltage"]["part"] == "divider" else 0
        self.has_ammeter = "current" in wiring
        self.has_thermometer = "temperature" in wiring
