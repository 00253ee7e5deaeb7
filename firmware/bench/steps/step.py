"""What every step has in common."""

from firmware.bench.worksheet import Worksheet
from firmware.text.numbers import divide

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.bench.checks.warming import Warming

# `update` returns one of these, the reason for which the whole program ends, or a suspicion for an inquiry.
GO_ON = ""
NEXT = "next"

MINUTE_MS = 60_000
_HEADROOM_MA = 150  # between a sink's current and the over-current limit
_LEAST_SINK_MA = 30  # under this, its offset is larger than its current


class Step:
    name = ""
    usual_s = 0  # how long it takes, unless `forecast` knows better
    warming: "Warming | None" = None  # of a step that watches for it

    def __init__(self, sheet: Worksheet) -> None:
        self.sheet = sheet
        self.channel, self.result, self.settings = sheet.channel, sheet.result, sheet.settings
        # The run keeps these up to date.
        self.ms = 0
        self.uah = 0  # positive into the cell
        self.begin()

    @classmethod
    def forecast(cls, sheet: Worksheet, soc: int) -> tuple[int, int]:
        """The seconds that it will take from this state of charge, and where it will leave that."""
        return cls.usual_s, soc

    def begin(self) -> None:
        """Set up the step's own state."""

    def follow(self, step: "Step") -> None:
        """Take over from the step before, unless a reset came between."""

    def update(self) -> str:
        raise NotImplementedError

    def stop(self) -> None:
        """Open its switch, at the program's end or for an inquiry."""
        self.channel.bms.release()

    def go_on(self) -> None:
        """Take up again after an inquiry that found nothing wrong."""

    def faulted(self, fault: str) -> str:
        """The reason with which a fault ends the program, or the suspicion that it raises."""
        hot_dc = self.channel.bms.at_fault[2] or 0
        return "warming" if fault == "hot" and self.warming and self.warming.may_be_its_own(hot_dc) else fault

    def state(self) -> str:
        return self.name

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


def sink_ma(sheet: Worksheet, percent: int = 0) -> int:
    """A C-rate, by default the usual one, as a current that the sink may draw; 0 on a board with no sink."""
    ma = divide(sheet.settings["rated_mah"] * (percent or sheet.settings.get("discharge_pct", 0)), 100)
    return within_limits(sheet, max(_LEAST_SINK_MA, ma))


def within_limits(sheet: Worksheet, ma: int) -> int:
    """As they are now, since the BMS follows a stricter one at once."""
    channel = sheet.channel
    return min(ma, channel.slot.sink_ma, channel.settings["discharge_max_ma"] - _HEADROOM_MA)
