"""DISCHARGE, which gives a capacity if the cell comes full from another charger."""

from firmware.bench import capacity
from firmware.bench.steps.discharge import Discharge
from firmware.bench.steps.step import MINUTE_MS
from firmware.tables.lithium import FULL_MV, NEARLY_FULL_MV, rest_permille

_SAME_MV = 10  # a cell this near to how it was found has had no current since
_RESTED_MS = 10 * MINUTE_MS  # before that, a charge that was stopped still holds the voltage up


class DischargeAsFound(Discharge):
    def begin(self) -> None:
        result, channel, bms = self.result, self.channel, self.channel.bms
        mv = channel.sample.smooth_mv - bms.reads_high_mv
        is_rested = not bms.has_moved or bms.switch_ms >= _RESTED_MS or channel.gauge.soc() >= 99
        is_new = (
            channel.holder.cell and abs(channel.holder.cell.found_mv - channel.sample.smooth_mv) < _SAME_MV
        )
        if self.sheet.given_uah is None and mv >= NEARLY_FULL_MV and (is_rested or is_new):
            result.from_soc = (rest_permille(mv) + 5) // 10
            result.full_by = "rest" * (mv >= FULL_MV)
        super().begin()

    def note_capacity(self) -> None:
        """Without `full_by` it is an estimate."""
        result = self.result
        if result.from_soc:
            result.capacity_by = "discharge"
            result.capacity_mah, result.error_mah = capacity.note(self.sheet, self.moved_mah())
