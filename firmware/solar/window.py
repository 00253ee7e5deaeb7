"""The window of charge that a light keeps to. Neither end depends on the gauge alone to be left again."""

from firmware.channel.limit import Debounce
from firmware.hal.sample import CHARGE, LOAD
from firmware.solar.channel import PackChannel
from firmware.solar.sky import DAY_MS
from firmware.solar.stored import whole

_REAL_CHARGE_PERCENT = 5  # must go in before the lamp may come on again
_OTHER_PACK_POINTS = 20  # a rise that no charge explains: somebody has been at work
_RESUME_POINTS = 3  # or the charger would go on and off at the top
_TOP_MS = DAY_MS // 2  # a top that a wrong reading caused is over by the next day
_TOP_MARGIN_MV = 20  # under the over-voltage limit, where the highest cell ends the charge
_RESERVE_PERCENT = 20  # kept for the controller


class Window:
    def __init__(self) -> None:
        self.at_bottom = self.at_top = False
        self.regained_uah = 0
        self._bottom_soc = 100
        self._top_soc = self._top_ms = self._barred_ms = self._unread_ms = 0
        self._low, self._high = Debounce(), Debounce()

    def update(self, channel: PackChannel) -> None:
        sample = channel.sample
        self._barred_ms = min(self._barred_ms + sample.dt_ms, DAY_MS) if channel.bms.bars(CHARGE) else 0
        if sample.failed in ("sensor_voltage", "sensor_current"):
            self._unread_ms = min(self._unread_ms + sample.dt_ms, DAY_MS)
            return
        self._unread_ms = 0
        low, high = self._reached(channel)
        self._follow_bottom(channel, low, high)
        self._follow_top(channel, low, high)

    def floor_percent(self, channel: PackChannel) -> int:
        """After a day in which nothing could be charged, the lamp leaves the reserve alone."""
        return max(channel.settings["soc_min"], _RESERVE_PERCENT if self._barred_ms == DAY_MS else 0)

    def on_reserve(self, channel: PackChannel) -> bool:
        """Or it may be: it has not been read for a day."""
        if self._unread_ms:
            return self._unread_ms == DAY_MS
        return channel.gauge.percent() <= _RESERVE_PERCENT

    def save(self) -> list:
        return [self.at_bottom, self.regained_uah, 100 - self._bottom_soc]

    def restore(self, at_bottom: object, regained_uah: object, used_percent: object) -> None:
        """With how low it was, it can tell a pack that was charged or changed while the power was off."""
        self.at_bottom, self.regained_uah = at_bottom is True, whole(regained_uah, 0, 1 << 29)
        self._bottom_soc = 100 - whole(used_percent, 0, 100)

    def _reached(self, channel: PackChannel) -> tuple[bool, bool]:
        """Whether the lowest cell has just ended a discharge, and whether the highest has ended a charge."""
        settings, sample, bms = channel.settings, channel.sample, channel.bms
        lit, charging = sample.switch == LOAD, sample.switch == CHARGE
        low = self._low.update(settings["cutoff_mv"] - sample.low_mv, sample.dt_ms, lit)
        high_mv = max(sample.high_mv, bms.highest_mv) + _TOP_MARGIN_MV
        high = self._high.update(high_mv - settings["over_mv"], sample.dt_ms, charging)
        self._low.tripped = self._high.tripped = False
        if self._low.pending or self._high.pending:
            channel.supervisor.wants_a_sample = True
        low = (low or lit and bms.fault == "under_voltage") and not bms.latched_fault()  # such as a short
        return low, high or charging and bms.fault == "over_voltage" or channel.gauge.full

    def _follow_bottom(self, channel: PackChannel, low: bool, high: bool) -> None:
        gauge = channel.gauge
        if low or gauge.percent() <= self.floor_percent(channel):
            self.at_bottom, self.regained_uah, self._bottom_soc = True, 0, gauge.soc()
        elif self.at_bottom:
            self.regained_uah = max(0, self.regained_uah + gauge.moved_uah)
            self._bottom_soc = min(self._bottom_soc, gauge.soc())
            recharged = self.regained_uah >= gauge.capacity_mah * 10 * _REAL_CHARGE_PERCENT
            self.at_bottom = not (recharged or high or gauge.soc() >= self._bottom_soc + _OTHER_PACK_POINTS)

    def _follow_top(self, channel: PackChannel, low: bool, high: bool) -> None:
        gauge = channel.gauge
        # A pack whose voltage has ended the light gets its charge, whatever the gauge believes.
        if high or gauge.percent() >= channel.settings["soc_max"] < 100 and not self.at_bottom:
            self.at_top, self._top_soc, self._top_ms = True, gauge.soc(), 0
        elif self.at_top:
            self._top_ms += channel.sample.dt_ms
            has_room = low or gauge.percent() <= self._top_soc - _RESUME_POINTS
            self.at_top = not has_room and self._top_ms < _TOP_MS
