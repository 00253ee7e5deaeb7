"""What the steps of one run work with, and the working values that they share."""

from firmware.bench.result import Result
from firmware.channel.channel import Channel


class Worksheet:
    # What the cell has given since it was full; None until a step counts that.
    given_uah: int | None = None
    given_uwh = 0
    # How full it was then: as `ChargeTail.missing` has it, and by its voltage at rest; and how warm.
    tail: "list[int] | tuple" = ()
    from_mv = 0
    from_dc: int | None = None

    def __init__(self, channel: Channel, result: Result, settings: dict[str, int]) -> None:
        self.channel = channel
        self.result = result
        self.settings = settings  # the run's own

    def begin_the_count(self) -> None:
        """Unless a step before has."""
        if self.given_uah is None:
            sample = self.channel.sample
            self.given_uah, self.from_mv, self.from_dc = 0, sample.smooth_mv, sample.clean_dc

    def count(self, into_uah: int, into_uwh: int) -> None:
        self.given_uah = (self.given_uah or 0) - into_uah
        self.given_uwh -= into_uwh

    def forget_the_count(self) -> None:
        self.given_uah, self.given_uwh = None, 0
