"""Hazard: another cell that was put in during a power cut. A resumed test would mix the two.

The holder has already seen that it rests at the right voltage. It must also work like the first one.
"""

from firmware.channel.check import END, Check, Finding
from firmware.channel.contact import Contact
from firmware.hal.sample import LOAD, Sample
from firmware.tables.lithium import KNEE_MV

_SAME_PERCENT = 18  # two measurements of one cell's resistance differ by up to this
_OTHER_SWITCH_PERCENT = 45  # or this, if one was on charge and the other on the load
_DC_PER_PERCENT = 5  # a cell's resistance falls by up to 2 % for each degree
_NOISE_MOHM, _NOISE_MV = 4, 20  # of such a measurement
_SAGGED_MS = 60_000  # by then the load has taken the voltage most of the way back down
_UNSAGGED_PERCENT = 50  # of its drop: what may still be missing


class SwappedCell(Check):
    contact: Contact  # of the cell that is in the holder now
    is_satisfied = False

    def __init__(self, traits: list[int]) -> None:
        """`traits` are `Contact.known` from before the cut, then the voltage and current on the load."""
        self._switch, self._mohm, self._dc, self._before_mv, self._loaded_mv, self._loaded_ma = traits
        self._percent = 0  # by which the resistance may differ, once it has been compared

    def update(self, sample: Sample) -> Finding | None:
        if not self.contact.known:
            return None
        if not self._percent and self._has_another_resistance(sample):
            return Finding(END, "interrupted", "resistance")
        is_loaded = self._loaded_mv and sample.switch == LOAD
        if is_loaded and sample.switch_ms < _SAGGED_MS:
            return None
        if is_loaded and self._is_fuller(sample):
            return Finding(END, "interrupted", "voltage")
        self.is_satisfied = True
        return None

    def _has_another_resistance(self, sample: Sample) -> bool:
        contact = self.contact
        self._percent = abs((sample.clean_dc or 0) - self._dc) // _DC_PER_PERCENT
        self._percent += _SAME_PERCENT if contact.switch == self._switch else _OTHER_SWITCH_PERCENT
        lower, higher = sorted((self._mohm, contact.lasting_mohm()))
        was_near_empty = (self._before_mv if higher == self._mohm else contact.before_mv) < KNEE_MV
        return (
            higher > lower * (100 + self._percent) // 100 + _NOISE_MOHM + sample.doubt_mv()
            and not was_near_empty
        )

    def _is_fuller(self, sample: Sample) -> bool:
        percent = _UNSAGGED_PERCENT + self._percent - _SAME_PERCENT
        unsagged_mv = self._loaded_ma * self._mohm * percent // 100_000
        rebound_mv = max(0, KNEE_MV - self._loaded_mv) // 2
        is_same_load = abs(sample.smooth_ma + self._loaded_ma) * 4 < self._loaded_ma
        return is_same_load and sample.smooth_mv > self._loaded_mv + unsagged_mv + rebound_mv + _NOISE_MV
