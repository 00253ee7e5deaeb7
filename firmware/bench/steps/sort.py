"""SORT, which crosses the cell once where that is enough. A step that is not needed ends at once."""

from firmware.bench import capacity, intake, verdict
from firmware.bench.steps.charge import Charge
from firmware.bench.steps.discharge import Discharge
from firmware.bench.steps.rest import Cool, Rest
from firmware.bench.steps.step import GO_ON, MINUTE_MS, NEXT
from firmware.bench.steps.store import Store
from firmware.bench.worksheet import Worksheet
from firmware.tables.lithium import BRIMFUL_MV, EMPTY_MV, WORN_MOHM

_COUNTS_FROM_MV = EMPTY_MV + 50  # any higher, and some kinds of cell still hold several percent
_NEARER_TO_FULL_MV = 3830  # from here it is quicker to fill the cell, and count its discharge
_REST_MS = 5 * MINUTE_MS  # enough for a resistance, and for a cell to show that it heats itself
_SETTLE_MS = 2 * MINUTE_MS  # after the resistance pulse, before the voltage for the leak check
_NEARLY_PERCENT = 90  # of a worn cell's error: what was allowed for has a smaller one
_SENSOR_PERCENT = 2  # what a shunt may be off by


def _is_counted(sheet: Worksheet) -> bool:
    """A charge is counted only from empty, and only by an exact sensor."""
    if sheet.result.capacity_by:
        return sheet.result.capacity_by == "charge"
    return sheet.channel.slot.current_sensor.is_exact and sheet.channel.sample.smooth_mv < _NEARER_TO_FULL_MV


class Empty(Discharge):
    """Chooses the way."""

    @classmethod
    def forecast(cls, sheet: Worksheet, soc: int) -> tuple[int, int]:
        return Discharge.forecast(sheet, soc) if _is_counted(sheet) else (0, soc)

    def begin(self) -> None:
        super().begin()
        result, mv = self.result, self.channel.sample.smooth_mv
        if not result.capacity_by:
            result.capacity_by = "charge" if _is_counted(self.sheet) else "discharge"
            if result.capacity_by == "discharge":
                result.why = "came_full" if self.channel.slot.current_sensor.is_exact else "no_shunt"
        self._is_needed = result.capacity_by == "charge" and mv > max(_COUNTS_FROM_MV, self.cutoff.mv)

    def update(self) -> str:
        end = super().update() if self._is_needed else NEXT
        if end == NEXT:  # what it held when it came is no part of its capacity
            self.result.cutoff_mv = None
            self.sheet.forget_the_count()
        return end

    def left_s(self) -> int:
        return super().left_s() if self._is_needed else 0


class Fill(Charge):
    def begin(self) -> None:
        super().begin()
        self._intake = intake.Intake(self.settings["cutoff_mv"])
        mv = self.channel.sample.smooth_mv - self.channel.bms.reads_high_mv
        self._came_full = mv >= BRIMFUL_MV and self.result.in_mah is None
        if self._came_full:
            self.charger.stop()

    def update(self) -> str:
        result, sample = self.result, self.channel.sample
        if self._came_full:
            result.full_by = "rest"
            return NEXT
        self._intake.add(sample.smooth_mv, sample.smooth_ma, self.channel.gauge.moved_uah)
        end = super().update()
        if end == NEXT and result.capacity_by == "charge":
            self.sheet.from_mv, self.sheet.from_dc = sample.smooth_mv, sample.clean_dc
            mah, error_mah = self._intake.estimate(self.settings["rated_mah"])
            result.counted_mah, result.error_mah = capacity.note(self.sheet, mah, error_mah)
            self.channel.gauge.restore([max(1, result.counted_mah), result.counted_mah * 1000])
        return end

    def save(self) -> list:
        saved = super().save()
        return saved[:-1] + [self._intake.save()] + saved[-1:]

    def restore(self, saved: list) -> None:
        super().restore(saved)
        self._intake.restore(saved[-2])


class Pause(Rest):
    usual_s = _REST_MS // 1000

    def begin(self) -> None:
        super().begin()
        self._length_ms = min(self._length_ms, _REST_MS) if self.result.full_by != "rest" else 0


class Prove(Discharge):
    """A true discharge, unless the count has settled the matter."""

    @classmethod
    def forecast(cls, sheet: Worksheet, soc: int) -> tuple[int, int]:
        return (0, soc) if _is_counted(sheet) else Discharge.forecast(sheet, soc)

    def begin(self) -> None:
        super().begin()
        result = self.result
        if result.capacity_by == "charge" and not result.why:
            result.why = self._judge_the_count(result.counted_mah or 0)
            if result.why != "clear":
                result.capacity_by = "discharge"

    def _judge_the_count(self, mah: int) -> str:
        result, keep_mah = self.result, self.settings["keep_mah"]
        # Only a sound resistance pulse shows that the shunt reads rightly, and that the cell bears a load.
        if result.mohm is None or result.cutoff_mv:
            return "unsure"
        if result.mohm > WORN_MOHM:
            result.error_mah = intake.worn_error_mah(mah)
        error_mah, slack_mah = result.error_mah or 0, mah * _SENSOR_PERCENT // 100
        if intake.at_most_mah(mah) + slack_mah < keep_mah:
            return "clear"
        if error_mah >= intake.worn_error_mah(mah) * _NEARLY_PERCENT // 100:
            return "worn"
        return "clear" if mah - error_mah - slack_mah >= keep_mah else "near"

    def update(self) -> str:
        result = self.result
        if result.capacity_by == "charge":
            self.channel.bms.release()
            result.capacity_mah = result.counted_mah
            self.sheet.forget_the_count()
            return NEXT
        return super().update()


class CoolOrSettle(Cool):
    """Only a keeper waits: to cool before its storage charge, or for the voltage of its leak check."""

    def update(self) -> str:
        result = self.result
        if not verdict.is_a_keeper(result, self.settings):
            return NEXT
        if result.capacity_by == "discharge":
            return super().update()
        result.rest_mv = self.channel.sample.smooth_mv
        return NEXT if self.ms >= _SETTLE_MS else GO_ON

    def left_s(self) -> int:
        return (
            super().left_s()
            if self.result.capacity_by == "discharge"
            else max(0, _SETTLE_MS - self.ms) // 1000
        )


class Keep(Store):
    """A keeper that was counted stays full, where a leak shows best."""

    @classmethod
    def forecast(cls, sheet: Worksheet, soc: int) -> tuple[int, int]:
        return (0, soc) if _is_counted(sheet) else Store.forecast(sheet, soc)

    def update(self) -> str:
        is_needed = self.result.capacity_by == "discharge" and verdict.is_a_keeper(self.result, self.settings)
        return super().update() if is_needed else NEXT
