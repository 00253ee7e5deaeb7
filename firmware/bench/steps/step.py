"""What every step has in common."""

from firmware.bench.charge_rules import Warming
from firmware.bench.charger import Charger
from firmware.bench.result import Result
from firmware.channel.channel import Channel
from firmware.text.numbers import divide

# `update` returns one of these, the reason for which the whole program ends, or a doubt for an inquiry.
GO_ON = ""
NEXT = "next"
BACK = "back"  # to the step that a reset interrupted

MINUTE_MS = 60_000
_HEADROOM_MA = 150  # between a sink's current and the over-current limit


class Step:
    name = ""
    usual_s: int | None = None  # for the time left, if its name does not tell
    warming: Warming | None = None  # of a step that watches for it

    def __init__(self, channel: Channel, charger: Charger, result: Result, settings: dict[str, int]) -> None:
        self.channel = channel
        self.charger = charger
        self.result = result
        self.settings = settings  # the run's own
        # The run keeps these up to date.
        self.ms = 0
        self.uah = 0  # positive into the cell
        self.begin()

    def begin(self) -> None:
        """Set up the step's own state."""

    def follow(self, step: "Step") -> None:
        """Take over from the step before, unless a reset came between."""

    def update(self) -> str:
        raise NotImplementedError

    def go_on(self) -> None:
        """Take up again after an inquiry that found nothing wrong."""

    def faulted(self, fault: str) -> str:
        """The reason with which a fault ends the program, or the doubt that it raises."""
        hot_dc = self.channel.bms.at_fault[2] or 0
        return "warming" if fault == "hot" and self.warming and self.warming.may_be_its_own(hot_dc) else fault

    def left_s(self) -> int:
        """An estimate, where it depends on the cell."""
        raise NotImplementedError

    def sink_ma(self, percent: int) -> int:
        """A C-rate as a current that the sink may draw; 0 on a board with no sink."""
        most_ma = min(self.channel.slot.sink_ma, self.channel.settings["discharge_max_ma"] - _HEADROOM_MA)
        return min(max(30, divide(self.settings["rated_mah"] * percent, 100)), most_ma)

    def moved_mah(self) -> int:
        return divide(abs(self.uah), 1000)

    def save(self) -> list:
        return [self.ms, self.uah] + self.channel.gauge.save()

    def restore(self, saved: list) -> None:
        """Called on a step just begun, with what `save` gave before a reset."""
        self.ms, self.uah = saved[:2]
        self.channel.gauge.restore(saved[2:4])
