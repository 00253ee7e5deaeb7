"""The wait before a resistance is measured by itself."""

from firmware.bench.steps.step import GO_ON, MINUTE_MS, NEXT, Step

_SETTLE_MS = 2 * MINUTE_MS  # the voltage then moves far less in 20 s than the pulse moves it


class Settle(Step):
    """A rest, if current has flowed lately."""

    name = "rest"

    def update(self) -> str:
        return GO_ON if self.left_s() else NEXT

    def left_s(self) -> int:
        bms = self.channel.bms
        return max(0, _SETTLE_MS - bms.switch_ms) // 1000 if bms.has_moved else 0
