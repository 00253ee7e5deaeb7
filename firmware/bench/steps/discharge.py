"""The steps on the load, and the plainest of them: a discharge to the cut-off."""

from firmware.bench import capacity
from firmware.bench.balance import is_unbalanced
from firmware.bench.falls import Falls
from firmware.bench.steps.step import GO_ON, MINUTE_MS, NEXT, Step, sink_ma, within_limits
from firmware.bench.worksheet import Worksheet
from firmware.channel.check import RETRY, Finding
from firmware.channel.limit import Debounce
from firmware.hal.sample import LOAD, NO_CELL_MV
from firmware.tables.lithium import EMPTY_MV, FLAT_MV, HOPELESS_MOHM, RESTS_EMPTY_MV, rest_permille
from firmware.text.numbers import divide

ABOVE_UNDER_MV = 50  # a discharge must reach its cut-off before the BMS stops it
_REBOUND_MS = 1000  # the drop across its resistance is gone by then
_SPARE_PERMILLE = 15  # so much may be left in a cell that counts as empty
_SUDDEN_MV = 60  # no cell sinks this far between two samples
_MEAN_MV = 3650  # of a discharge
_TELLS_FROM_PERMILLE = 800  # above this, too little has been drawn to foretell the rest


class Cutoff:
    """The end of a discharge, confirmed like any other limit; and how the voltage came to it."""

    above_mv = 0  # the last voltage before it
    is_the_cells_own = False  # a protection chip has opened its circuit
    _has_sunk = False  # through its knee, with no sudden step

    def __init__(self, mv: int) -> None:
        self.mv = mv
        self.limit = Debounce()

    def reached(self, mv: int, dt_ms: int, loaded: bool) -> bool:
        # An empty holder is not a flat cell: the BMS names that.
        return self.limit.update(self.mv - mv, dt_ms, loaded and mv >= NO_CELL_MV)

    def approach(self, mv: int) -> None:
        is_steady = abs(mv - self.above_mv) < _SUDDEN_MV
        self._has_sunk, self.above_mv = mv > RESTS_EMPTY_MV or self._has_sunk and is_steady, mv

    def is_forestalled(self, mv: int) -> bool:
        """By the cell itself: it sank until it was nearly empty, and then was gone."""
        if mv < NO_CELL_MV and self._has_sunk and self.above_mv < EMPTY_MV:
            self.is_the_cells_own, self.mv = True, self.above_mv
        return self.is_the_cells_own


class Loaded(Step):
    """A step on the load. What the cell gives is counted on the worksheet."""

    percent = 0  # of C, in place of the setting
    falls: Falls | None = None  # while the first ten minutes from a rest are unbroken
    _cut_at_ma = 0  # the current at a cut-off that has yet to count
    _is_retry = False

    def begin(self) -> None:
        self.cutoff = Cutoff(self.cutoff_mv())
        self.ma = sink_ma(self.sheet, self.percent)
        self.sheet.begin_the_count()

    def cutoff_mv(self) -> int:
        return self.settings["cutoff_mv"]

    def follow(self, step: Step) -> None:
        if isinstance(step, Loaded):
            self.falls = step.falls

    def drain(self) -> bool:
        """Keep the load on for one more sample; False at the cut-off, which the weakest cell decides."""
        channel = self.channel
        self.sheet.count(channel.gauge.moved_uah, channel.gauge.moved_uwh)
        self.cutoff.mv = max(self.cutoff.mv, self.cutoff_mv())  # a limit may have been made stricter
        if self.falls:
            self._follow_the_falls(self.falls)
        if self._cut_at_ma or self._is_cut():
            if self._may_hold_more():
                return True
            self.result.cutoff_mv = self.cutoff.mv
            return False
        if self.cutoff.limit.pending:
            channel.supervisor.wants_a_sample = True
        channel.bms.ask(LOAD, within_limits(self.sheet, self.ma))
        return True

    def _follow_the_falls(self, falls: Falls) -> None:
        bms, sample = self.channel.bms, self.channel.sample
        if bms.switch != LOAD:
            return
        if falls.ms and sample.switch != LOAD:  # a pause has let the voltage recover
            self.falls = None
        elif bms.switch_ms:
            falls.add(sample.clean_mv, sample.ma, sample.dt_ms)
            if falls.done:
                falls.note(self.result)
                self.falls = None

    def _is_cut(self) -> bool:
        bms, sample, contact = self.channel.bms, self.channel.sample, self.channel.contact
        if sample.switch != LOAD:
            return False
        if self.cutoff.is_forestalled(sample.low_mv):
            bms.release()
            self.result.remark("at_least")
            self._cut_at_ma = 1
            return True
        low_mv = sample.clean_mv if sample.noise_mv else sample.low_mv  # or hum would bring the cut-off early
        if low_mv >= self.cutoff.mv:
            self.cutoff.approach(sample.clean_mv)
        elif self._is_retry and contact.before_mv >= FLAT_MV and contact.lasting_mohm() >= HOPELESS_MOHM:
            return False  # it is far from empty, and must show how it sags. `under_mv` still guards it
        opened_first = low_mv < self.cutoff.mv and bms.switch != LOAD
        if not (self.cutoff.reached(low_mv, sample.dt_ms, True) or opened_first):
            return False
        bms.release()
        self._cut_at_ma = max(1, -sample.ma)
        return True

    def _may_hold_more(self) -> bool:
        """A cut-off counts only if the voltage sank to it by itself, and the cell then rests as if empty."""
        channel, cutoff_mv = self.channel, self.cutoff.mv
        if self.cutoff.is_the_cells_own:  # it cannot rest like an empty cell, and need not
            return False
        if channel.bms.switch_ms < _REBOUND_MS:
            return True
        cell, contact, rest_mv = channel.holder.cell, channel.contact, channel.sample.smooth_mv
        mohm = contact.lowest_mohm if cell and cell.poor_contact else contact.own_mohm()
        own_mv = cutoff_mv + self._cut_at_ma * mohm * 3 // 2000  # its drop, and half as much again of sag
        is_empty = (
            rest_mv <= RESTS_EMPTY_MV or rest_permille(rest_mv) <= rest_permille(own_mv) + _SPARE_PERMILLE
        )
        if is_empty and self.cutoff.above_mv <= cutoff_mv + _SUDDEN_MV:
            return False
        channel.supervisor.act(Finding(RETRY, "contact", "cutoff"))
        self.cutoff, self._cut_at_ma, self._is_retry = Cutoff(cutoff_mv), 0, True
        return True


class Discharge(Loaded):
    name = "discharge"
    limit_min = 0  # in place of the setting

    @classmethod
    def forecast(cls, sheet: Worksheet, soc: int) -> tuple[int, int]:
        channel = sheet.channel
        ma = sink_ma(sheet, cls.percent) or channel.load.expected_ma(_MEAN_MV, channel.calibration.values)
        return soc * channel.gauge.capacity_mah * 36 // ma, 0

    def update(self) -> str:
        channel, result = self.channel, self.result
        if not result.cutoff_mv and self.drain():
            limit_min = self.limit_min or self.settings["discharge_max_min"]
            return "timeout" if self.ms > limit_min * MINUTE_MS else GO_ON
        if is_unbalanced(result, self.moved_mah()):
            return "mismatch"
        channel.gauge.mark_empty(self.moved_mah() if result.full_by else 0)
        self.note_capacity()
        return NEXT

    def note_capacity(self) -> None:
        result = self.result
        if result.full_by:
            result.capacity_by = "discharge"
            result.capacity_mah, result.error_mah = capacity.note(self.sheet, self.moved_mah())

    def moved_mah(self) -> int:
        return divide(self.sheet.given_uah or 0, 1000)

    def left_s(self) -> int:
        """By the rating at first; once the voltage has fallen, by what this cell gave per point."""
        channel, mv = self.channel, self.channel.sample.smooth_mv
        ma = self.ma or max(100, channel.load.expected_ma(mv, channel.calibration.values))
        left_mah = channel.gauge.capacity_mah * channel.gauge.soc() // 100
        if self.result.mohm is not None:
            permille = rest_permille(mv + ma * (self.result.mohm + (self.result.lead_mohm or 0)) * 3 // 2000)
            if permille < _TELLS_FROM_PERMILLE:
                left_mah = self.moved_mah() * permille // (1000 - permille)
        return max(60, left_mah * 3600 // ma)
