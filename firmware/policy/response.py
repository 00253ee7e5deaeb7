"""Checks that the world responded to the switches.

A Hall sensor alone cannot be believed: a relay coil shifts its zero by half the load's current,
and so does a change of supply. So the cell's voltage, which sags or rises with any real current,
has to agree before a switch is blamed.
"""

from firmware.policy.limit import Limit
from firmware.policy.sample import CHARGE, CHARGING, LOAD, NO_CELL_MV, OPEN, Sample

_SETTLE_MS = 400
_CONFIRM_MS = 1200
_MOVED_MV = 10  # the load on the best of cells moves the voltage twice as far
_STRAY_MA = 300
_STRAY_AT_BOOT_MA = 600  # no voltage to compare with, and a zero that may be off


class Response:
    def __init__(self, shunt_uohm: int) -> None:
        # A shunt is believed alone, down to what its amplifier's offset can mimic.
        self._shunt_ma = shunt_uohm and max(30, 300_000 // shunt_uohm)
        self.fault = ""
        self.no_current = False  # the switches are open, and nothing says otherwise
        self._limit = Limit(0, _CONFIRM_MS)
        self._switch = OPEN
        self._was = OPEN
        self._age_ms = 0
        self._last_mv = 0
        self._before_mv = 0  # just before the switch moved
        self._quiet_mv: int | None = None  # when the open channel last showed no current
        self._responded: bool | None = None
        self._ceiling_uv: int | None = None  # above this, the load seems to be off

    def moved(self, switch: int) -> None:
        self._was, self._switch = self._switch, switch
        self._age_ms = 0
        self._before_mv = self._last_mv
        self._quiet_mv = self._ceiling_uv = self._responded = None
        self.no_current = False

    def update(self, sample: Sample) -> bool:
        """True while `fault` holds."""
        self._last_mv = sample.smooth_mv
        if self._age_ms < _SETTLE_MS:
            self._age_ms += sample.dt_ms
            return self._limit.tripped
        suspect = ""
        if self._switch == OPEN:
            suspect = self._stuck(sample)
            self.no_current = not suspect
        elif self._is_backwards(sample):
            suspect = "sensor_reversed"
        elif self._switch == LOAD and self._load_is_off(sample):
            suspect = "no_load"
        if suspect:
            self.fault = suspect
        return self._limit.update(1 if suspect else 0, sample.dt_ms)

    def doubtful(self) -> bool:
        return self._limit.pending

    def _is_backwards(self, sample: Sample) -> bool:
        """The voltage moved the way that the switch should move it, and the sensor went the other."""
        sign = -1 if self._switch == LOAD else 1
        if self._responded is None:
            self._responded = (sample.smooth_mv - self._before_mv) * sign >= _MOVED_MV
        return self._responded and sample.sensor_ma is not None and sample.sensor_ma * sign < -_STRAY_MA

    def _load_is_off(self, sample: Sample) -> bool:
        mv = sample.smooth_mv
        if self._ceiling_uv is None:
            sagged = self._before_mv - mv >= _MOVED_MV
            self._ceiling_uv = (mv + _MOVED_MV) * 1000 if sagged else 0
        if mv * 1000 <= self._ceiling_uv:
            # It may creep up by 1 mV a second, as a cold cell's voltage does while it warms.
            self._ceiling_uv = min(self._ceiling_uv + sample.dt_ms, (mv + _MOVED_MV) * 1000)
            return False
        sensor_ma = sample.sensor_ma
        if sensor_ma is None or sensor_ma > min(sample.ma * 3 // 4, -20):
            return True
        self._ceiling_uv = (mv + _MOVED_MV) * 1000
        return False

    def _stuck(self, sample: Sample) -> str:
        mv, stray_ma = sample.mv, sample.sensor_ma
        if sample.charger == CHARGING:
            return "charger_stuck"
        if mv < NO_CELL_MV:
            self._quiet_mv = mv
            return ""
        recovered_mv = sample.smooth_mv - self._before_mv
        if stray_ma is None:
            if self._quiet_mv is None and self._was == LOAD and recovered_mv < _MOVED_MV:
                return "load_stuck"
        elif self._shunt_ma:
            if abs(stray_ma) > self._shunt_ma:
                return "load_stuck" if stray_ma < 0 else "charger_stuck"
        elif abs(stray_ma) > _STRAY_MA:
            if self._quiet_mv is not None:
                real = abs(mv - self._quiet_mv) >= _MOVED_MV
            elif self._was == OPEN:
                real = abs(stray_ma) > _STRAY_AT_BOOT_MA
            else:
                real = (-recovered_mv if self._was == CHARGE else recovered_mv) < _MOVED_MV
            if not real:
                return ""
            return "load_stuck" if stray_ma < 0 else "charger_stuck"
        self._quiet_mv = sample.smooth_mv
        return ""
