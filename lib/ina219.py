"""TI INA219 current and voltage monitor."""

from ina2xx import BUS, INA2xx


class INA219(INA2xx):
    # Continuous, 32 V and 320 mV ranges, 16 averages each for bus and shunt: new every 17 ms.
    CONFIG = 1 << 13 | 3 << 11 | 12 << 7 | 12 << 3 | 7
    SHUNT_NV = 10_000
    SHUNT_FULL = 32_000

    def read_uv(self, quick: bool = False) -> int:
        return (self.measurement(BUS, quick) >> 3) * 4000
