"""Hazard: a pack's current sensor that is stuck near zero. The gauge would miss the pack emptying.

By the sensor the pack has long been at rest, and yet a closed switch moves its voltage.
"""

from firmware.channel.check import TRIP, Check, Finding
from firmware.hal.sample import CHARGE, OPEN, Sample
from firmware.solar.checks.pack import Pack

_RESTED_MS = 900_000  # the voltage has stopped moving by itself
_WATCHED_MS = 7_200_000  # in any longer, the controller's own draw may have moved it
_UNEXPLAINED_MV = 40  # of each cell: more than a change of temperature does


class StillCurrent(Check):
    is_suspect = False  # until it shows a current
    _rest_ms = _level_mv = 0

    def __init__(self, pack: Pack) -> None:
        self._pack = pack

    def update(self, sample: Sample) -> Finding | None:
        if self._pack.flows:
            self.is_suspect, self._rest_ms = False, 0
            return None
        mv = sample.clean_mv // (len(sample.cells_mv) or 1)
        self._rest_ms += sample.dt_ms
        is_watched = _RESTED_MS <= self._rest_ms <= _WATCHED_MS and sample.switch != OPEN
        if not is_watched or self._pack.is_steep(sample):
            self._level_mv, self._rest_ms = mv, min(self._rest_ms, _RESTED_MS)
        elif (mv - self._level_mv) * (1 if sample.switch == CHARGE else -1) >= _UNEXPLAINED_MV:
            self.is_suspect = True
            return Finding(TRIP, "sensor_current", "voltage")
        return None
