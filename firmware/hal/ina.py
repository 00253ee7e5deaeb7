"""An INA219 or INA226 as a slot's voltage or current sensor."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.i2c import Bus


class Ina:
    def __init__(self, wiring: dict, i2c: "Bus") -> None:
        # The driver's module is named after the part, and costs no RAM unless one is fitted.
        part = wiring["part"]
        driver = getattr(__import__(part), part.upper())
        self._chip = driver(i2c, wiring["address"], wiring["shunt_uohm"])

    def read_mv(self) -> int | None:
        try:
            return self._chip.bus_mv()
        except OSError:
            return None

    def read_ma(self) -> int | None:
        try:
            return self._chip.current_ma()
        except OSError:
            return None
