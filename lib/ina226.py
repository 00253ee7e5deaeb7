"""TI INA226 current and voltage monitor."""

from ina2xx import BUS, INA2xx


class INA226(INA2xx):
    # Continuous, 16 averages of 588 us each for bus and shunt: a new value every 19 ms.
    CONFIG = 0x4000 | 2 << 9 | 3 << 6 | 3 << 3 | 7
    SHUNT_NV = 2500
    SHUNT_FULL = 32767

    def read_uv(self, quick: bool = False) -> int:
        return self.measurement(BUS, quick) * 1250
