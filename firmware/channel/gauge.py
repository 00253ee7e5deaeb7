"""A channel's one coulomb counter and its state of charge."""

from firmware.hal.sample import Sample
from firmware.tables.lithium import rest_permille

_RESTED_MS = 600_000  # the voltage has then settled to within a few percent of the charge

# Counting moves in whole steps of 0.1 mAh, and what is left over waits with its sign. Noise then
# cancels, instead of adding to both directions, and the smallest current still adds up.
_STEP_U = 100
_STEP_MILLI_MS = _STEP_U * 3600


class _Counter:
    """Integrates milli-units over milliseconds into micro-unit-hours, each way."""

    def __init__(self) -> None:
        self.into = 0
        self.out = 0
        self._left = 0

    def add(self, amount: int) -> int:
        """Returns the signed change."""
        left = self._left = self._left + amount
        if -_STEP_MILLI_MS < left < _STEP_MILLI_MS:
            return 0
        steps = abs(left) // _STEP_MILLI_MS
        if left > 0:
            self.into += steps * _STEP_U
        else:
            self.out += steps * _STEP_U
            steps = -steps
        self._left -= steps * _STEP_MILLI_MS
        return steps * _STEP_U


class Gauge:
    def __init__(self, capacity_mah: int) -> None:
        self.restart(capacity_mah, 0)

    def restart(self, capacity_mah: int, rest_mv: int) -> None:
        """Begin again, for a cell known only by its rest voltage."""
        self.uah = _Counter()
        self.uwh = _Counter()
        self.moved_uah = self.moved_uwh = 0  # by the last sample; positive into the cell
        self.capacity_mah = capacity_mah
        self._held_uah = capacity_mah * rest_permille(rest_mv)
        self._rest_ms = 0

    def update(self, sample: Sample) -> None:
        self._count(sample)
        self._rest_ms = 0 if sample.ma else self._rest_ms + sample.dt_ms
        if self._rest_ms >= _RESTED_MS:
            self._rest_ms = 0
            self._held_uah = self.capacity_mah * rest_permille(sample.smooth_mv)

    def _count(self, sample: Sample) -> None:
        ma, dt_ms = sample.ma, sample.dt_ms
        self.moved_uwh = self.uwh.add((ma * sample.clean_mv + 500) // 1000 * dt_ms)
        moved_uah = self.moved_uah = self.uah.add(ma * dt_ms)
        if moved_uah:
            self._held_uah = max(0, min(self._held_uah + moved_uah, self.capacity_mah * 1000))

    def save(self) -> list:
        return [self.capacity_mah, self._held_uah]

    def restore(self, saved: list) -> None:
        self.capacity_mah, self._held_uah = saved

    def resize(self, capacity_mah: int) -> None:
        """The state of charge stays."""
        self.capacity_mah, self._held_uah = capacity_mah, capacity_mah * 10 * self.soc()

    def mark_full(self) -> None:
        self._held_uah = self.capacity_mah * 1000

    def mark_empty(self, measured_mah: int = 0) -> None:
        self._held_uah = 0
        if measured_mah:
            self.capacity_mah = measured_mah

    def soc(self) -> int:
        """Percent."""
        return (self._held_uah // self.capacity_mah + 5) // 10
