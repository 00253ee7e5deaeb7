"""A relay or a MOSFET."""

import math


class Switch:
    def __init__(self, active_high: bool, relay: bool) -> None:
        self.active_high = active_high
        self.relay = relay
        self.stuck: bool | None = None  # True: welded. False: it never closes
        self.driven = False  # for a relay: the coil is on
        self.driven_at_s = 0.0  # when that last changed
        self.moves_at_s = math.inf
        self._closed = False

    @property
    def closed(self) -> bool:
        return self._closed if self.stuck is None else self.stuck

    def drive(self, level: bool | None, now_s: float) -> None:
        """`level` is None while the pin floats, which is off."""
        driven = level == self.active_high
        if driven != self.driven:
            self.driven, self.driven_at_s = driven, now_s
            # The SRD-05VDC operates within 10 ms and releases within 5.
            self.moves_at_s = now_s + ((0.010 if driven else 0.0049) if self.relay else 0.0)

    def move(self) -> None:
        self._closed = self.driven
        self.moves_at_s = math.inf
