"""What every step has in common."""

from firmware.numbers import divide

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.policy.channel import Channel
    from firmware.policy.charger import Charger

# `update` returns GO_ON, NEXT, or the reason for which the whole program ends.
GO_ON = ""
NEXT = "next"

MINUTE_MS = 60_000


class Step:
    name = ""

    def __init__(self, channel: "Channel", charger: "Charger", result: dict) -> None:
        self.channel = channel
        self.charger = charger
        self.result = result
        self.ms = 0
        self._start_in_uah = channel.gauge.uah.into
        self._start_out_uah = channel.gauge.uah.out
        self.begin()

    def begin(self) -> None:
        """Set up the step's own state."""

    def update(self) -> str:
        raise NotImplementedError

    def left_s(self) -> int:
        """An estimate, where it depends on the cell."""
        raise NotImplementedError

    def moved_mah(self) -> int:
        uah = self.channel.gauge.uah
        return divide(abs(uah.into - self._start_in_uah - uah.out + self._start_out_uah), 1000)
