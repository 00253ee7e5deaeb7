"""A slot's sensors, read together into one sample."""

from firmware.hal.sample import BELOW_RANGE, Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.hal.i2c import Bus

    # It gives a value, or fails with None or OSError. When told to be quick it may skip its averaging
    # and its checks: such a value only decides whether to read again properly.
    Reader = Callable[[bool], int | None]


class Sensors:
    """All but the voltage's reader may be absent."""

    is_reversed: "Callable[[], bool] | None" = None  # the cell in the holder
    before_reading: "Callable[[], None] | None" = None  # it stops whatever would spoil a reading

    def __init__(self, voltage_uv: "Reader") -> None:
        self.bus: Bus | None = None  # it is told of each error
        self._voltage_uv = voltage_uv
        self.current_ma: Reader | None = None
        self.temp_dc: Reader | None = None
        self.panel_uv: Reader | None = None
        self.chip_percent: Callable[[], int] | None = None
        self.charger_status: Callable[[], int] | None = None
        self.taps_mv: list[int] = []  # filled by reading the voltage

    def read(self, sample: Sample, quick: bool = False) -> None:
        """`quick` reads only what the limits need."""
        if self.before_reading:
            self.before_reading()
        failed = ""
        if self.temp_dc:
            try:
                dc = self.temp_dc(quick)
            except OSError as error:
                dc = self._lost(error)
            sample.below_range = dc == BELOW_RANGE
            if dc is None or dc == BELOW_RANGE:
                dc, failed = None, "sensor_temp"
            sample.raw_dc = dc
        if self.current_ma:
            try:
                ma = self.current_ma(quick)
            except OSError as error:
                ma = self._lost(error)
            if ma is None:
                failed = "sensor_current"
            sample.raw_ma = ma
        try:
            uv = self._voltage_uv(quick)
        except OSError as error:
            uv = self._lost(error)
        if uv is None:
            failed = "sensor_voltage"  # the last voltage stands in while the BMS confirms that
        else:
            sample.uv = uv
        if self.is_reversed and self.is_reversed():
            failed = "reversed"
        sample.failed = failed
        if quick:
            return
        if self.panel_uv:
            uv = self.panel_uv(False)
            sample.panel_mv = 99_000 if uv is None else uv // 1000
        if self.charger_status:
            sample.charger = self.charger_status()

    def _lost(self, error: OSError) -> int | None:
        if self.bus:
            self.bus.failed(error)
        return None


def always_quick(read: "Reader") -> "Reader":
    """Made here and not in `parts`, which it would keep in RAM."""
    return lambda _: read(True)
