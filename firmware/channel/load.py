"""The kinds of load. Each says what it should be drawing."""

from firmware.channel.calibration import UNITY
from firmware.hal.sample import LOAD, Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_TRIM_UNITY = 4096
_MOST_TRIM = 600  # 15 %: a sink that needs more is broken, and must not be wound up
_SETTLE_MS = 300  # its filtered PWM has reached a new level by then


class Load:
    """A resistor, or a lamp, which draws what it likes."""

    set_to_ma = 0

    def expected_ma(self, mv: int, calibration: dict[str, int]) -> int:
        return mv * 1000 // calibration["load_mohm"]

    def update(self, wanted_ma: int, sample: Sample) -> None:
        """Follows every sample."""


class RegulatedSink(Load):
    """It is trimmed until the shunt reads what was asked for."""

    def __init__(self, set_ma: "Callable[[int], None]") -> None:
        self._set_ma = set_ma
        self._gain = _TRIM_UNITY

    def expected_ma(self, mv: int, calibration: dict[str, int]) -> int:
        return self.set_to_ma * calibration["sink_gain"] // UNITY

    def update(self, wanted_ma: int, sample: Sample) -> None:
        error_ma = wanted_ma + sample.ma
        # A large error is a new level that the filter has not reached yet.
        if sample.switch == LOAD and sample.switch_ms > _SETTLE_MS and abs(error_ma) * 4 < wanted_ma:
            gain = self._gain + (error_ma * _TRIM_UNITY // wanted_ma + 1) // 3
            self._gain = max(_TRIM_UNITY - _MOST_TRIM, min(gain, _TRIM_UNITY + _MOST_TRIM))
        self.set_to_ma = wanted_ma * self._gain // _TRIM_UNITY
        self._set_ma(self.set_to_ma)
