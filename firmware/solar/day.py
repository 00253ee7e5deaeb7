"""The totals and extremes of the day that is running."""

from firmware.channel.channel import Channel
from firmware.dates import DAY_S
from firmware.entry import Entry
from firmware.numbers import divide


class Day(Entry):
    KIND = "day"
    # fmt: off
    KEYS = (
        "date", "hours", "in_mah", "out_mah", "in_mwh", "out_mwh", "soc_min", "soc_max", "low_mv", "high_mv",
        "min_dc", "max_dc", "faults", "run_s",
    )
    # fmt: on

    def __init__(self, totals: dict | None = None) -> None:
        self.totals = totals or {"in_uah": 0, "out_uah": 0, "in_uwh": 0, "out_uwh": 0, "ms": 0, "faults": ""}

    def add(self, channel: Channel) -> None:
        totals, gauge, sample, fault = self.totals, channel.gauge, channel.sample, channel.bms.fault
        totals["ms"] += sample.dt_ms
        totals["in_uah" if gauge.moved_uah > 0 else "out_uah"] += abs(gauge.moved_uah)
        totals["in_uwh" if gauge.moved_uwh > 0 else "out_uwh"] += abs(gauge.moved_uwh)
        if fault and fault not in totals["faults"].split("/"):
            totals["faults"] = (totals["faults"] + "/" + fault).strip("/")
        if sample.failed != "sensor_voltage":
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
