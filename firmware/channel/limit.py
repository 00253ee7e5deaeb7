"""A limit with a release and a delay, so that noise neither trips nor clears it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    Row = tuple[str, int, int, int | str, int, int, int, int]

# What a limit can watch. `Bms` works each out from a sample.
SENSOR_FAILED = 0  # 1 or 0
BELOW_RANGE = 1  # 1 or 0: an LM35 cannot tell frost from a broken wire
HOLDER_MV = 2  # of a holder that is in use
CELL_MV = 3  # of a holder with a cell in it
LOWEST_MV = 4  # of the cells of a pack
HIGHEST_MV = 5
CHARGE_MA = 6
LOAD_MA = 7
TEMP_DC = 8

# The side of its threshold on which it trips.
BELOW = -1
ABOVE = 1
REACHES = 2  # as ABOVE, but a reading at the threshold is enough, whatever its noise

EVERY_SWITCH = 7

# In place of a time in which it recovers by itself.
LATCHES, LOCKS, FALTERS = 0, -1, -2


class Debounce:
    """Trips once a value has been past its threshold `delay_ms` longer than within it.

    Time within the threshold counts back instead of resetting, so ripple cannot hide a real excess.
    """

    # These take RAM only once they have been set, and a rack has nearly two hundred of each.
    pending = False  # a change is being confirmed
    tripped = False
    _held_ms = 0

    def __init__(self, delay_ms: int = 100) -> None:
        self._delay_ms = delay_ms

    def update(self, excess: int, dt_ms: int, applies: bool = True) -> bool:
        """`excess` is how far past the threshold the value is. It trips only while it `applies`."""
        return self._follow(excess <= 0 if self.tripped else excess > 0 and applies, dt_ms, self._delay_ms)

    def _follow(self, changing: bool, dt_ms: int, needs_ms: int) -> bool:
        if not self.pending:
            if changing:  # the time before the first bad reading is unknown, and does not count
                self.pending, self._held_ms = True, 0
        elif changing:
            self._held_ms += dt_ms
            if self._held_ms >= needs_ms:
                self.tripped = not self.tripped
                self.pending = False
        else:
            self._held_ms -= dt_ms
            self.pending = self._held_ms > 0
        return self.tripped


class Limit(Debounce):
    """One row of the table in `limits`, which explains the columns. A rack's slots share the row itself."""

    def __init__(self, row: "Row") -> None:
        self.row = row

    def bars(self) -> int:
        return self.row[6]

    def update(self, excess: int, dt_ms: int, applies: bool = True) -> bool:
        release, delay_ms, _, recovery_ms = self.row[4:]
        if self.tripped:
            return self._follow(excess <= -release, dt_ms, recovery_ms if recovery_ms > 0 else delay_ms)
        return self._follow(excess > 0 and applies, dt_ms, delay_ms)

    def line(self, settings: dict[str, int]) -> tuple[int, int, int]:
        """A reading, a sign and a bound: it is past the limit by `reading * sign - bound`."""
        reading, side, threshold = self.row[1:4]
        if isinstance(threshold, str):
            threshold = settings[threshold] * (10 if reading == TEMP_DC else 1)
        return (
            (reading, ABOVE, threshold * 99 // 100) if side == REACHES else (reading, side, threshold * side)
        )
