"""A slot's sensors, read together into one sample."""

from firmware.hal.acs712 import Acs712
from firmware.hal.adc import Divider
from firmware.hal.ina import Ina
from firmware.hal.lm35 import Lm35
from firmware.hal.tp4056 import Tp4056Status
from firmware.policy.sample import Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.i2c import Bus


class Sensors:
    def __init__(self, wiring: dict, i2c: "Bus | None") -> None:
        voltage, current = wiring["voltage"], wiring.get("current")
        self._voltage = Ina(voltage, i2c) if i2c and "address" in voltage else Divider(voltage)
        self._current: Ina | Acs712 | None = None
        if current:
            self._current = Ina(current, i2c) if i2c and "address" in current else Acs712(current)
        self._temperature = Lm35(wiring["temperature"]) if "temperature" in wiring else None
        self._status = Tp4056Status(wiring["charger_status"]) if "charger_status" in wiring else None
        self._last_mv = 0

    def read(self, sample: Sample) -> None:
        failed = ""
        if self._temperature:
            sample.temp_dc = self._temperature.read_dc()
            if sample.temp_dc is None:
                failed = "sensor_temp"
        if self._current:
            sample.sensor_ma = self._current.read_ma()
            if sample.sensor_ma is None:
                failed = "sensor_current"
        mv = self._voltage.read_mv()
        if mv is None:
            # The last voltage stands in only while the BMS confirms the fault, 100 ms at most.
            failed = "sensor_voltage"
        else:
            self._last_mv = mv
        sample.mv = self._last_mv
        if self._status:
            sample.charger = self._status.read()
        sample.failed = failed
