"""Hazard: a load that drops out, or stays on, while no current sensor can tell. Only the voltage shows it."""

from firmware.channel.check import PAUSE, SUSPECT, Check, Finding
from firmware.hal.sample import LOAD, NO_CELL_MV, OPEN, Sample
from firmware.tables.lithium import MOVED_MV

_RISE_MV = 8  # more than the noise. On a load that is really on, the voltage only falls


class UnmeteredLoad(Check):
    _level_mv = 0
    _has_dropped_out = False

    def update(self, sample: Sample) -> Finding | None:
        if sample.sensor_ma is not None or not sample.is_settled:
            return None
        if sample.switch == LOAD:
            return self._while_on(sample)
        is_just_off = sample.switch == OPEN and sample.was == LOAD and not sample.no_current
        has_recovered = self._has_dropped_out or sample.smooth_mv - sample.before_mv >= MOVED_MV
        if is_just_off and not has_recovered and sample.mv >= NO_CELL_MV:
            return Finding(SUSPECT, "load_stuck", "unmoved")
        return None

    def _while_on(self, sample: Sample) -> Finding | None:
        """After the pause the load closes again, and `NoLoad` sees whether it still works."""
        rise_mv = sample.smooth_mv - self._level_mv
        if sample.is_new_level or abs(rise_mv) >= _RISE_MV + sample.doubt_mv():
            self._level_mv, self._has_dropped_out = sample.smooth_mv, rise_mv > 0 and not sample.is_new_level
            if self._has_dropped_out:
                return Finding(PAUSE, "no_load", "rise")
        return None
