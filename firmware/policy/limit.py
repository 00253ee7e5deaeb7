"""A limit with a release and a delay, so that noise neither trips nor clears it."""

CONFIRM_MS = 100


class Limit:
    """Trips once a value has been past the limit `delay_ms` longer than within it.

    Time within the limit counts back instead of resetting, so ripple cannot hide a real excess.
    """

    def __init__(self, release: int = 0, delay_ms: int = CONFIRM_MS) -> None:
        self._release = release
        self.delay_ms = delay_ms
        self._held_ms = 0
        self.pending = False  # a change is being confirmed
        self.tripped = False

    def update(self, excess: int, dt_ms: int, applies: bool = True) -> bool:
        """`excess` is how far past the limit the value is. It trips only while it `applies`."""
        changing = excess <= -self._release if self.tripped else excess > 0 and applies
        if not self.pending:
            # The time before the first bad reading is unknown, and does not count.
            self.pending = changing
            self._held_ms = 0
        elif changing:
            self._held_ms += dt_ms
            if self._held_ms >= self.delay_ms:
                self.tripped = not self.tripped
                self.pending = False
        else:
            self._held_ms -= dt_ms
            self.pending = self._held_ms > 0
        return self.tripped
