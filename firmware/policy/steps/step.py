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
        # The tester keeps these up to date.
        self.ms = 0
        self.uah = 0  # positive into the cell
        self.begin()

    def begin(self) -> None:
        """Set up the step's own state."""

    def follow(self, step: "Step") -> None:
        """Take over from the step before, unless a reset came between."""

    def update(self) -> str:
        raise NotImplementedError

    def faulted(self, fault: str) -> str:
        """The reason with which a fault ends the program."""
        return fault

    def left_s(self) -> int:
        """An estimate, where it depends on the cell."""
        raise NotImplementedError

    def moved_mah(self) -> int:
        return divide(abs(self.uah), 1000)

    def save(self) -> list:
        return [self.ms, self.uah] + self.channel.gauge.save()

    def restore(self, saved: list) -> None:
        """Called on a step just begun, with what `save` gave before a reset."""
        self.ms, self.uah = saved[:2]
        self.channel.gauge.restore(saved[2:4])
