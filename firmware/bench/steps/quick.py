"""The steps of the short programs: QUICK and CHECK."""

from firmware.bench.steps.charge import Charge
from firmware.bench.steps.discharge import Discharge
from firmware.bench.steps.settle import Settle
from firmware.bench.steps.step import GO_ON, MINUTE_MS, NEXT, Step
from firmware.bench.worksheet import Worksheet
from firmware.tables.lithium import FULL_MV, LEAK_SHOWS_DAYS


class TopUp(Charge):
    """A cell that comes full from another charger goes straight on."""

    def begin(self) -> None:
        super().begin()
        self._needed = self.channel.sample.smooth_mv - self.channel.bms.reads_high_mv < FULL_MV
        if not self._needed:
            self.charger.stop()

    def update(self) -> str:
        return super().update() if self._needed else NEXT


class SettleFull(Settle):
    """After a charge, as long as a test's rest, so that both agree."""

    @classmethod
    def forecast(cls, sheet: Worksheet, soc: int) -> tuple[int, int]:
        return sheet.settings["rest_min"] * 60, soc

    def left_s(self) -> int:
        if self.result.full_by:
            return max(0, self.settings["rest_min"] * MINUTE_MS - self.ms) // 1000
        return super().left_s()


class TenMinutes(Discharge):
    usual_s = 580  # after the 20 s of the resistance

    @classmethod
    def forecast(cls, sheet: Worksheet, soc: int) -> tuple[int, int]:
        return cls.usual_s, soc

    def update(self) -> str:
        if self.result.falls:
            return NEXT
        if not self.falls:
            return "interrupted" if self.result.resumed else "contact"
        return GO_ON if not self.result.cutoff_mv and self.drain() else "too_weak"

    def left_s(self) -> int:
        return max(0, self.usual_s - self.ms // 1000)


class Compare(Step):
    """The run has compared the cell with its record. With nothing there, this voltage is the first."""

    name = "compare"

    def update(self) -> str:
        result = self.result
        if result.leaking:
            return "leaking"
        if result.lost_mv is not None and result.leaking is None:
            return "higher"
        if result.lost_mv is not None:
            return "too_soon" if result.days is not None and result.days < LEAK_SHOWS_DAYS else NEXT
        result.rest_mv = self.channel.sample.smooth_mv
        return "first_check"

    def left_s(self) -> int:
        return 2
