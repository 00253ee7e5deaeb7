"""A slot's sensors, read together into one sample."""

from firmware.policy.sample import BELOW_RANGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.policy.sample import Sample

    Reader = Callable[[], int | None] | None


def _reading(read: "Callable[[], int | None]") -> int | None:
    try:
        return read()
    except OSError:
        return None


class Sensors:
    """Each reader gives a value, or fails with None or OSError. All but the voltage's may be absent."""

    current_ma: "Reader" = None
    temp_dc: "Reader" = None
    panel_uv: "Reader" = None
    chip_percent: "Reader" = None
    charger_status: "Callable[[], int] | None" = None

    def __init__(self, voltage_uv: "Callable[[], int | None]") -> None:
        self._voltage_uv = voltage_uv
        self.taps_mv: list[int] = []  # filled by reading the voltage

    def read(self, sample: "Sample") -> None:
        failed = ""
        if self.temp_dc:
            dc = self.temp_dc()
            sample.below_range = dc == BELOW_RANGE
            sample.temp_dc = None if sample.below_range else dc
            if sample.temp_dc is None:
                failed = "sensor_temp"
        if self.current_ma:
            sample.sensor_ma = _reading(self.current_ma)
            if sample.sensor_ma is None:
                failed = "sensor_current"
        uv = _reading(self._voltage_uv)
        if uv is None:
            # The last voltage stands in only while the BMS confirms the fault, 100 ms at most.
            failed = "sensor_voltage"
        else:
            sample.uv = uv
        sample.mv = (sample.uv + 500) // 1000
        if self.panel_uv:
            uv = self.panel_uv()
            sample.panel_mv = 99_000 if uv is None else uv // 1000
        if self.charger_status:
            sample.charger = self.charger_status()
        sample.failed = failed
