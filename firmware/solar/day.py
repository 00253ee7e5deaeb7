"""The totals and extremes of the day that is running, and when it ends."""

from firmware.channel.channel import Channel
from firmware.system.clock import Clock
from firmware.system.entry import Entry
from firmware.system.events import DAY_ENDED
from firmware.text.dates import DAY_S
from firmware.text.numbers import divide

_CLOCK_EVERY_MS = 60_000  # reading a clock chip takes time, and a day need not end to the second
_LONGEST_MS = 48 * 3_600_000  # with a covered panel, or a clock that stands still


class Day(Entry):
    KIND = "day"
    # fmt: off
    KEYS = (
        "date", "hours", "in_mah", "out_mah", "in_mwh", "out_mwh", "soc_min", "soc_max", "low_mv", "high_mv",
        "min_dc", "max_dc", "faults", "run_s",
    )
    # fmt: on

    def __init__(self) -> None:
        self.totals: dict = {"in_uah": 0, "out_uah": 0, "in_uwh": 0, "out_uwh": 0, "ms": 0, "faults": ""}

    def add(self, channel: Channel) -> None:
        totals, gauge, sample, fault = self.totals, channel.gauge, channel.sample, channel.bms.fault
        totals["ms"] += sample.dt_ms
        totals["in_uah" if gauge.moved_uah > 0 else "out_uah"] += abs(gauge.moved_uah)
        totals["in_uwh" if gauge.moved_uwh > 0 else "out_uwh"] += abs(gauge.moved_uwh)
        if fault and fault not in totals["faults"].split("/"):
            totals["faults"] = (totals["faults"] + "/" + fault).strip("/")
        if sample.failed not in ("sensor_voltage", "sensor_current"):
            self._extremes("soc_min", gauge.soc(), "soc_max", gauge.soc())
            self._extremes("low_mv", sample.low_mv, "high_mv", sample.high_mv)
        if sample.clean_dc is not None:
            self._extremes("min_dc", sample.clean_dc, "max_dc", sample.clean_dc)

    def date_changed(self, now: int) -> bool:
        return self.totals.setdefault("date", now // DAY_S) != now // DAY_S

    def row(self) -> str:
        entry = dict(self.totals)
        entry["run_s"] = self.run_s
        for name in ("in_", "out_"):
            entry[name + "mah"] = divide(entry[name + "uah"], 1000)
            entry[name + "mwh"] = divide(entry[name + "uwh"], 1000)
        entry["hours"] = divide(entry["ms"], 3_600_000)
        entry["faults"] = entry["faults"] or "none"
        return ",".join(str(entry.get(key, "")) for key in self.KEYS)

    def _extremes(self, low_key: str, low: int, high_key: str, high: int) -> None:
        totals = self.totals
        totals[low_key] = min(totals.get(low_key, low), low)
        totals[high_key] = max(totals.get(high_key, high), high)


class DayLog:
    """A day ends at midnight if the board knows the time, and else at dawn."""

    def __init__(self, clock: Clock) -> None:
        self.day = Day()
        self._clock = clock
        self._clock_ms = _CLOCK_EVERY_MS
        self._now = 0

    def update(self, channel: Channel, dawn: bool) -> None:
        self._clock_ms += channel.sample.dt_ms
        if self._clock_ms >= _CLOCK_EVERY_MS:
            self._clock_ms, self._now = 0, self._clock.now()
        is_over = self.day.date_changed(self._now) if self._now else dawn
        if is_over or self.day.totals["ms"] > _LONGEST_MS:
            channel.events.post(DAY_ENDED, self.day)
            self.day = Day()
        self.day.add(channel)

    def restore(self, totals: object) -> None:
        """What is not a total of the right type begins afresh."""
        for key, value in totals.items() if isinstance(totals, dict) else ():
            if isinstance(value, str) and key == "faults" or type(value) is int and key != "faults":
                self.day.totals[key] = value
