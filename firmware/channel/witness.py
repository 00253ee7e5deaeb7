"""The bench's cross-checks: that the world responded to the switches, and that no sensor is frozen.

A Hall sensor alone cannot be believed: a relay coil shifts its zero by half the load's current,
and so does a change of supply. So the cell's voltage, which sags or rises with any real current,
has to agree before a switch is blamed.
"""

from firmware.channel.channel import Channel
from firmware.channel.frozen import Frozen
from firmware.channel.holder import Cell
from firmware.channel.limit import Debounce
from firmware.hal.sample import CHARGE, CHARGING, LOAD, NO_CELL_MV, OPEN, Sample

_SETTLE_MS = 400
_CONFIRM_MS = 1200
_MOVED_MV = 10  # the load on the best of cells moves the voltage twice as far
_STRAY_MA = 300
_STRAY_AT_BOOT_MA = 600  # no voltage to compare with, and a zero that may be off


class BenchWitness:
    def __init__(self, shunt_uohm: int) -> None:
        # A shunt is believed alone, down to what its amplifier's offset can mimic.
        self._shunt_ma = shunt_uohm and max(30, 300_000 // shunt_uohm)
        self.no_current = self.at_zero = False
        self._suspect = ""
        self._frozen = Frozen()
        self._cell: Cell | None = None
        self._limit = Debounce(_CONFIRM_MS)
        self._switch = OPEN
        self._was = OPEN
        self._age_ms = 0
        self._last_mv = 0
        self._before_mv = 0  # just before the switch moved
        self._quiet_mv: int | None = None  # when the open channel last showed no current
        self._responded: bool | None = None
        self._ceiling_uv: int | None = None  # above this, the load seems to be off

    def update(self, channel: Channel) -> None:
        sample, bms = channel.sample, channel.bms
        if sample.switch != self._switch:
            self._moved(sample.switch)
        disobeyed = self._disobeyed(sample)
        bms.hear_witness(self._suspect if disobeyed else "", self._limit.pending)
        if channel.holder.cell is not self._cell:
            self._cell, self._frozen = channel.holder.cell, Frozen()
        if self._frozen.update(sample, channel.gauge.moved_uah):
            bms.trip("sensor_frozen")

    def _moved(self, switch: int) -> None:
        self._was, self._switch = self._switch, switch
        self._age_ms = 0
        self._before_mv = self._last_mv
        self._quiet_mv = self._ceiling_uv = self._responded = None
        self.no_current = self.at_zero = False

    def _disobeyed(self, sample: Sample) -> bool:
        self._last_mv = sample.smooth_mv
        if self._age_ms < _SETTLE_MS:
            self._age_ms += sample.dt_ms
            return self._limit.tripped
        suspect = ""
        if self._switch == OPEN:
            suspect = self._stuck(sample)
            self.no_current = self.at_zero = not suspect
        elif self._is_backwards(sample):
            suspect = "sensor_reversed"
        elif self._switch == LOAD and self._load_is_off(sample):
            suspect = "no_load"
        if suspect:
            self._suspect = suspect
        return self._limit.update(1 if suspect else 0, sample.dt_ms)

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
