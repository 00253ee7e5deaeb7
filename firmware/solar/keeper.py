"""Runs a solar light: charge by day, the lamp by night, and both inside a window of charge."""

from firmware.channel.limit import Debounce
from firmware.clock import Clock
from firmware.events import CHANGED, DAY_ENDED, WARNING
from firmware.hal.sample import CHARGE, LOAD, OPEN
from firmware.reasons import Refused
from firmware.solar.channel import PackChannel
from firmware.solar.day import Day
from firmware.solar.daylight import Daylight

_REAL_CHARGE_PERCENT = 5  # must go in before the lamp may come on again
_RESUME_POINTS = 3
_TOP_MARGIN_MV = 20  # under the over-voltage limit, where the highest cell ends the charge
_ZERO_EVERY_MS = 300_000
_ZERO_MS = 6000
_CLOCK_EVERY_MS = 60_000


class Keeper:
    """It follows every sample. While a program has the channel, it leaves the switches to that."""

    MODES = ("auto", "charge", "discharge", "off")

    def __init__(self, channel: PackChannel, clock: Clock) -> None:
        self.channel = channel
        self._clock = clock
        self.mode = "auto"  # CHARGE and DISCHARGE override the panel until the next dusk or dawn
        self.empty = self.topped = self.imbalanced = False
        self.day = Day()
        self.daylight = Daylight()
        self.lamp_ma = self.lit_ms = 0
        self._regained_uah = self._topped_soc = self._moved_uah = 0
        self._saved: tuple = ()
        self._clock_ms = _CLOCK_EVERY_MS
        self._now = 0
        self._zeroing = False
        self._low, self._high = Debounce(), Debounce()

    def choose(self, mode: str) -> None:
        """Raises Refused if the pack cannot do that now. "off" is never refused."""
        if mode != "off" and self.channel.bms.latched_fault():
            raise Refused(self.channel.bms.fault)
        if mode == "discharge" and self.empty:
            raise Refused("pack_empty")
        if mode == "charge" and self.topped:
            raise Refused("pack_full")
        self.mode = mode
        self.channel.events.post(CHANGED)

    def state(self) -> str:
        """ "" while no switch is at work."""
        switch = self.channel.bms.switch
        if switch == LOAD:
            return "discharge"
        return "charge" if switch == CHARGE or self._zeroing else ""

    def moved_mah(self) -> int:
        return abs(self._moved_uah) // 1000

    def light_left_min(self) -> int | None:
        """None until the lamp has been seen."""
        gauge = self.channel.gauge
        left_mah = (
            0
            if self.empty
            else max(0, gauge.soc() - self.channel.settings["soc_min"]) * gauge.capacity_mah // 100
        )
        return left_mah * 60 // self.lamp_ma if self.lamp_ma else None

    def facts(self) -> list[tuple[str, object]]:
        """What a light's status has beyond that of any slot."""
        channel, minutes = self.channel, self.light_left_min()
        sample, chip_percent = channel.sample, channel.slot.sensors.chip_percent
        facts: list[tuple[str, object]] = [
            ("mode", self.mode),
            ("cells_mv", "/".join(str(mv) for mv in sample.cells_mv or [sample.mv])),
            ("panel_mv", sample.panel_mv),
            ("light_min", "unknown" if minutes is None else minutes),
            ("capacity_mah", channel.gauge.capacity_mah),
        ]
        if chip_percent and not sample.failed:
            facts.append(("chip_soc", chip_percent()))
        limit = "empty" if self.empty else "full" if self.topped else "none"
        return facts + [("limit", limit), ("warning", "imbalance" if self.imbalanced else "none")]

    def save(self) -> list:
        kept = [self.mode, self.empty, self._regained_uah, self.lit_ms, self.lamp_ma, self.daylight.save()]
        return [kept, self.channel.gauge.save(), self.day.totals]

    def restore(self, saved: list) -> None:
        kept, gauge, totals = saved
        self.mode, self.empty, self._regained_uah, self.lit_ms, self.lamp_ma, dark_ms = kept
        self.daylight.restore(dark_ms)
        self.channel.gauge.restore(gauge)
        self.day = Day(totals)

    def update(self) -> None:
        channel = self.channel
        self._keep_days()
        if channel.sample.failed != "sensor_voltage":
            self._keep_window()
        if not channel.busy:
            self._switch(self._wish())
        state = (
            self.mode,
            self.empty,
            channel.gauge.soc(),
            self.daylight.dark,
            self.lit_ms // 600_000,
            self.day.totals["faults"],
        )
        if state != self._saved:
            self._saved = state
            channel.events.post(CHANGED)

    def _keep_days(self) -> None:
        channel, was_dark = self.channel, self.daylight.dark
        dawn = self.daylight.update(
            channel.sample.panel_mv, channel.settings["night_mv"], channel.sample.dt_ms
        )
        if dawn:
            self.lit_ms = 0
        if was_dark is not None and self.daylight.dark != was_dark and self.mode != "off":
            self.mode = "auto"
        self._clock_ms += channel.sample.dt_ms
        if self._clock_ms >= _CLOCK_EVERY_MS:
            self._clock_ms, self._now = 0, self._clock.now()
        # With a covered panel and no clock, a day is closed after two.
        if self.day.date_changed(self._now) if self._now else dawn or self.day.totals["ms"] > 48 * 3_600_000:
            channel.events.post(DAY_ENDED, self.day)
            self.day = Day()
        self.day.add(channel)

    def _keep_window(self) -> None:
        channel = self.channel
        settings, sample, gauge, switch = channel.settings, channel.sample, channel.gauge, channel.bms.switch
        percent = gauge.percent()
        low = self._low.update(settings["cutoff_mv"] - sample.low_mv, sample.dt_ms, switch == LOAD)
        high = self._high.update(
            sample.high_mv + _TOP_MARGIN_MV - settings["over_mv"], sample.dt_ms, switch == CHARGE
        )
        if self._low.pending or self._high.pending:
            channel.hurried = True
        if low or switch == LOAD and channel.bms.fault == "under_voltage" or percent <= settings["soc_min"]:
            self.empty, self._regained_uah, self._low.tripped = True, 0, False
        elif self.empty:
            self._regained_uah = max(0, self._regained_uah + gauge.moved_uah)
            self.empty = self._regained_uah < gauge.capacity_mah * 10 * _REAL_CHARGE_PERCENT
        if high or gauge.full or percent >= settings["soc_max"] < 100:
            self.topped, self._topped_soc, self._high.tripped = True, gauge.soc(), False
        elif self.topped:
            self.topped = percent > self._topped_soc - _RESUME_POINTS
        if gauge.rested():
            apart_mv = sample.high_mv - sample.low_mv
            was, self.imbalanced = self.imbalanced, apart_mv > settings["imbalance_mv"] - 15 * self.imbalanced
            if self.imbalanced and not was:
                readings = sample.mv, sample.ma, sample.temp_dc
                channel.events.post(WARNING, channel.fault_entry("imbalance", readings))

    def _wish(self) -> int:
        mode, dark = self.mode, self.daylight.dark
        if mode == "auto" and dark:
            return (
                LOAD if not self.empty and self.lit_ms < self.channel.settings["light_min"] * 60_000 else OPEN
            )
        if mode == "discharge":
            return OPEN if self.empty else LOAD
        return OPEN if mode == "off" or self.topped else CHARGE

    def _switch(self, wish: int) -> None:
        channel = self.channel
        bms, sample = channel.bms, channel.sample
        if bms.switch != OPEN:
            self._moved_uah = self._moved_uah * bool(bms.switch_ms or self._zeroing) + channel.gauge.moved_uah
        if bms.switch == LOAD and bms.switch_ms:
            self.lit_ms = min(self.lit_ms + sample.dt_ms, 86_400_000)
            self.lamp_ma = max(0, -sample.smooth_ma)
        # A Hall sensor's zero drifts, and a pause in the charge goes unnoticed.
        if bms.switch == CHARGE:
            self._zeroing = not channel.slot.shunt_uohm and bms.switch_ms > _ZERO_EVERY_MS
        elif wish != CHARGE or bms.fault:
            self._zeroing = False
        if wish == OPEN or self._zeroing and (bms.switch == CHARGE or bms.switch_ms < _ZERO_MS):
            bms.release()
        else:
            bms.ask(wish)
