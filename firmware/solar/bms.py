"""A pack's BMS. Outdoors nobody comes, so it tries again by itself, each time after a longer wait."""

from firmware.channel.bms import Bms
from firmware.channel.limit import HIGHEST_MV, LOWEST_MV, TEMP_DC
from firmware.hal.sample import CHARGE, LOAD, OPEN, Sample
from firmware.solar.stored import items, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.channel.limit import Row

_MINUTE_MS = 60_000
_WAITS_MIN = (0, 1, 4, 15, 60, 180, 360)  # by the number of failures
_FORGIVEN_MS = 720 * _MINUTE_MS  # half a day without a failure, and the waits begin afresh
# Each try at one of these strains the wiring, so they begin further down the list.
_HARSH = ("over_current", "sensor_reversed", "resets")
_HARSH_FAILURES = 3


class _Tries:
    """Of one switch."""

    def __init__(self) -> None:
        self.failures = self.since_ms = 0
        self.fault = ""

    def failed(self, fault: str) -> None:
        failures = min(self.failures + 1, len(_WAITS_MIN) - 1)
        self.failures, self.since_ms = max(failures, _HARSH_FAILURES if fault in _HARSH else 0), 0
        self.fault = fault

    def pass_time(self, dt_ms: int) -> None:
        if self.failures:
            self.since_ms += dt_ms
            if self.since_ms >= _FORGIVEN_MS:
                self.failures = 0

    def left_ms(self) -> int:
        return max(0, _WAITS_MIN[self.failures] * _MINUTE_MS - self.since_ms)


class PackBms(Bms):
    def __init__(
        self, rows: "tuple[Row, ...]", settings: dict[str, int], move: "Callable[[int], None]"
    ) -> None:
        super().__init__(rows, settings, move)
        self.proved_stuck = False  # as the supervisor says
        self.crashes = 0  # since the last quiet half day
        # What the cells may really be at, and how far the thermometer may flatter, if a calibration is wrong.
        self.lowest_mv = self.highest_mv = self.flattered_dc = 0
        self._tries = {CHARGE: _Tries(), LOAD: _Tries()}
        self._calm_ms = 0
        self._only_waits = False

    def is_stuck(self) -> bool:
        """The one fault that waits for a person."""
        return self.proved_stuck and self.latched_fault().endswith("_stuck")

    def bars(self, switch: int) -> bool:
        return self._stopped or bool(self._barred & switch)

    def retry_s(self, switch: int) -> int:
        """Until this switch is tried again, as far as that is a matter of time."""
        left_ms = self._tries[switch].left_ms()
        return (max(left_ms, self._hold_ms() - self._calm_ms if self._stopped else 0) + 999) // 1000

    def hold(self, switch: int, fault: str) -> None:
        """Count a failure of this switch, which then has to wait."""
        self._tries[switch].failed(fault)

    def forgive(self) -> None:
        for tries in self._tries.values():
            tries.failures = 0

    def settle(self) -> None:
        """Keep both switches open for as long as if one had just opened."""
        self.switch_ms = 0

    def trip(self, fault: str, latch: bool = True, explains: bool = False) -> None:
        if not self._stopped:
            self._calm_ms = 0
            self.crashes += fault == "crashed"
            for switch in self._tries:
                if self.switch in (OPEN, switch):
                    self.hold(switch, fault)
        super().trip(fault, latch, explains)

    def clear(self) -> bool:
        """A person is there, so the next try need not wait."""
        cleared = super().clear()
        if cleared:
            self.proved_stuck = False
            self.forgive()
            if self.switch == OPEN:
                self.settle()  # a Hall sensor may have taken a stuck switch's current for its zero
        return cleared

    def check(self, sample: Sample, dt_ms: int) -> None:
        switch = self.switch
        for tries in self._tries.values():
            tries.pass_time(dt_ms)
        super().check(sample, dt_ms)
        if self._stopped:
            self._recover(dt_ms)
        elif self._only_waits:
            self.cause = ""
        elif switch & self._barred:
            self.hold(switch, self.fault)
        if not (self._tries[CHARGE].failures or self._tries[LOAD].failures):
            self.crashes = 0

    def save(self) -> list:
        tries = [
            [each.failures, each.since_ms, each.fault] for each in (self._tries[CHARGE], self._tries[LOAD])
        ]
        return [self.proved_stuck] + tries

    def restore(self, saved: object) -> None:
        proved, charge, load = items(saved, 3)
        self.proved_stuck = proved is not False  # a release that did not save this latched every such fault
        self.proved_stuck = self.is_stuck()
        for tries, kept in ((self._tries[CHARGE], charge), (self._tries[LOAD], load)):
            failures, since_ms, fault = items(kept, 3)
            if isinstance(fault, str):
                tries.failures, tries.fault = whole(failures, 0, len(_WAITS_MIN) - 1), fault
                tries.since_ms = whole(since_ms, 0, _FORGIVEN_MS)

    def _recover(self, dt_ms: int) -> None:
        """Both switches stay open for the first wait. After that, only the one that failed waits on."""
        self._calm_ms = 0 if self.cause or self.is_stuck() else self._calm_ms + dt_ms
        if self._calm_ms >= self._hold_ms():
            self._stopped = self._latched = self.proved_stuck = False

    def _hold_ms(self) -> int:
        return _WAITS_MIN[_HARSH_FAILURES if self.fault in _HARSH else 1] * _MINUTE_MS

    def _apply_limits(self, sample: Sample, dt_ms: int, in_use: int) -> tuple[str, str]:
        stopping, passing = super()._apply_limits(sample, dt_ms, in_use)
        self._only_waits = False
        for switch, tries in self._tries.items():
            if tries.failures and tries.left_ms():
                self._barred |= switch
                if in_use & switch and not passing:
                    passing, self._only_waits = tries.fault, True
        return stopping, passing

    def _read(self, sample: Sample) -> list[int]:
        readings = super()._read(sample)
        if sample.cells_mv:
            readings[LOWEST_MV], readings[HIGHEST_MV] = self.lowest_mv, self.highest_mv
        if sample.temp_dc is not None and sample.temp_dc < 0:
            readings[TEMP_DC] -= self.flattered_dc
        return readings
