"""Hazard: a cell that is taken out on charge. Under power, an empty holder looks much like a full cell.

There are three signs: the voltage jumps, it ripples, or the current falls at once. Each asks for a pause,
in which an empty holder drains to nothing and the BMS's limit `removed` trips. Only a jump that no cell could
make is a fault at once.
"""

from firmware.channel.check import PAUSE, TRIP, Check, Finding
from firmware.channel.limit import Debounce
from firmware.hal.sample import CHARGE, SETTLE_MS, Sample

_JUMP_MV = 200  # in one sample, which no cell does. In a trickle or a charge's tail, only this tells
_NOISE_MV = 20  # of one reading
_STARTUP_MS = 1000  # as the charger starts
_FALL_MA = 200  # a charge's own current falls by a few milliamps a second
_FALLEN_MS = 250  # two samples
_STEADY_MS = 10_000  # the current has found its level by then
# With no cell, a TP4056 tops up its own capacitor over and over: a ripple of 100 to 200 mV under its 4.2 V.
_RIPPLES_FROM_MV = 3900
_RIPPLE_MV = 30
_CREEP_MV = 1  # in one sample. A cell near the top is slower, and the ripple faster
_FORGIVEN_MS = 30_000  # so long without a pause, and it is as watchful as at first


class LostCell(Check):
    def __init__(self) -> None:
        self._fell = Debounce(_FALLEN_MS)
        self._level_ma = self._last_mv = self._level_mv = 0
        self._ripple_mv = _RIPPLE_MV

    def update(self, sample: Sample) -> Finding | None:
        if sample.switch != CHARGE:
            return None
        jump_mv, self._last_mv = sample.clean_mv - self._last_mv, sample.clean_mv
        if abs(jump_mv) > _JUMP_MV and sample.switch_ms > _STARTUP_MS:
            # A cell of some ohms jumps too when its charger stops, but not to under where it began.
            is_lower = sample.clean_mv < sample.before_mv - _NOISE_MV
            had_little_current = sample.sensor_ma is not None and self._level_ma < _FALL_MA
            return Finding(TRIP if is_lower and had_little_current else PAUSE, "removed", "jumps")
        if self._ripples(sample.clean_mv, sample.switch_ms):
            return Finding(PAUSE, "removed", "ripple")
        if sample.sensor_ma is not None and self._has_fallen(sample):
            return Finding(PAUSE, "removed", "current")
        return None

    def _ripples(self, mv: int, on_ms: int) -> bool:
        """Near the top, the voltage has left its level faster than a cell's does."""
        if on_ms < SETTLE_MS or mv < _RIPPLES_FROM_MV:
            self._level_mv = mv
        strayed_mv = mv - self._level_mv
        self._level_mv += max(-_CREEP_MV, min(strayed_mv, _CREEP_MV))
        if on_ms > _FORGIVEN_MS:
            self._ripple_mv = _RIPPLE_MV
        if abs(strayed_mv) <= self._ripple_mv:
            return False
        # Noise does this too, and so does a worn cell when its charger stops. Neither may pause it for ever.
        self._ripple_mv *= 2
        return True

    def _has_fallen(self, sample: Sample) -> bool:
        fell = self._fell
        if not fell.pending:
            self._level_ma = sample.smooth_ma
        fell.update(
            self._level_ma - sample.ma - _FALL_MA - sample.noise_ma,
            sample.dt_ms,
            sample.switch_ms > _STEADY_MS,
        )
        has_fallen, fell.tripped = fell.tripped, False
        return has_fallen
