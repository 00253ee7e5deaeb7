"""Hazard: a pack's switch that stays on.

That is the one fault for which a light waits for a person, so it takes proof: the voltage has to follow
the current. It may do so as the current begins, as it ends, or slowly in between.
"""

from firmware.channel.check import HOLD, Finding
from firmware.channel.checks.stuck_switch import StuckSwitch
from firmware.channel.limit import Debounce
from firmware.hal.current_sensor import CurrentSensor
from firmware.hal.sample import LOAD, OPEN, Sample
from firmware.solar.checks.pack import Pack

UNKNOWN, REAL, FALSE = 0, 1, 2  # what the voltage has said of the current

_OWN_DRAW_MA = 400  # the most that the controller, its radio and its display take from the pack
_UNZEROED_MA = 800  # what a Hall sensor may show before its zero has been found
_CONFIRM_MS = 3000  # two of a sleeping light's samples
_STEP_MV = 3  # of each cell. Any real jump of C/10 moves it further
_RELAXED_MS = 60_000  # after a switch has opened, the voltage makes no more sudden moves
_RESTED_MS = 900_000  # and no more slow ones
_DRIFT_MV, _DRIFT_PERCENT = 8, 3  # that share of the capacity moves each cell further than this
_LONGEST_MS = 6 * 3_600_000  # and so does any current worth minding, in this time


class StuckPackSwitch(StuckSwitch):
    ACTION = HOLD

    def __init__(self, sensor: CurrentSensor, pack: Pack) -> None:
        super().__init__(sensor)
        self._pack = pack
        self.evidence = UNKNOWN
        self.strays = False  # at this sample
        self.has_its_zero = not sensor.zero_drifts
        self._present = Debounce(_CONFIRM_MS)
        self._sign = 0  # of the current
        self._mv = self._ma = 0  # at the last sample before a change
        self._switch = OPEN
        self._from_mv = self._ms = self._ma_s = 0

    def is_present(self) -> bool:
        return self._present.tripped

    def _stray_ma(self, sample: Sample) -> int:
        ma, inwards_ma = sample.sensor_ma or 0, self._sensor.pack_stray_ma
        is_usual = -_OWN_DRAW_MA <= ma <= inwards_ma if self.has_its_zero else abs(ma) <= _UNZEROED_MA
        self.strays = sample.switch == OPEN and sample.is_settled and not is_usual
        if sample.failed != "sensor_voltage":
            self._weigh(sample, ma, sample.mv // (len(sample.cells_mv) or 1))
        return self._sign if self._present.tripped else 0

    def _sensor_fault_instead(self, sample: Sample, ma: int) -> Finding | None:
        return Finding(HOLD, "sensor_current", "unmoved") if self.evidence == FALSE else None

    def _weigh(self, sample: Sample, ma: int, mv: int) -> None:
        """`mv` is that of one cell."""
        present, was_present = self._present, self._present.tripped
        if self.strays:
            self._sign = 1 if ma > 0 else -1
        present.update(1 if self.strays else 0, sample.dt_ms)
        if present.tripped and not was_present:
            self.evidence = self._as_it_begins(sample, (mv - self._mv) * self._sign, abs(ma - self._ma))
            self._begin_drift(mv)
        elif present.tripped:
            self._follow_drift(sample, mv, abs(ma))
        elif was_present and self.evidence == UNKNOWN and (self._mv - mv) * self._sign >= _STEP_MV:
            self.evidence = REAL  # the voltage went back as it ended
        is_steady = sample.switch != OPEN or sample.switch_ms >= _CONFIRM_MS or present.tripped
        if is_steady and not present.pending:
            self._mv, self._ma, self._switch = mv, ma, sample.switch

    def _as_it_begins(self, sample: Sample, followed_mv: int, jump_ma: int) -> int:
        """`followed_mv` is how far the voltage has moved in the direction that this current would take it."""
        if self._switch != OPEN:  # it has just opened
            went_on = (self._sign < 0) == (self._switch == LOAD)
            return FALSE if went_on and followed_mv <= -_STEP_MV else UNKNOWN
        if sample.switch_ms < _RELAXED_MS:
            return UNKNOWN
        if followed_mv >= _STEP_MV:
            return REAL
        return FALSE if jump_ma * 10 >= self._pack.capacity_mah else UNKNOWN

    def _begin_drift(self, mv: int) -> None:
        self._from_mv, self._ms, self._ma_s = mv, 0, 0

    def _follow_drift(self, sample: Sample, mv: int, ma: int) -> None:
        self._ms += sample.dt_ms
        self._ma_s += ma * sample.dt_ms // 1000
        if (mv - self._from_mv) * self._sign >= _DRIFT_MV:
            if sample.switch_ms >= _RESTED_MS and not self._pack.is_steep(sample):  # or it moves anyway
                self.evidence = REAL
            self._begin_drift(mv)
        elif self._ma_s >= self._pack.capacity_mah * 36 * _DRIFT_PERCENT or self._ms >= _LONGEST_MS:
            # Where the zero drifts, even a current that began with a proof may have become false.
            if self.evidence == UNKNOWN or self._sensor.zero_drifts:
                self.evidence = FALSE
            self._begin_drift(mv)
