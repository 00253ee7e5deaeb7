"""Hazard: a LiFePO4 cell. It looks like a flat Li-ion one, but is full at 3.6 V, and 4.2 V ruins it.

Its voltage lies on a plateau while it fills, and then shoots up. So this measures the charge that each step
of 30 mV takes. A Li-ion cell has its own plateau higher up, and leaves that gently.
"""

from firmware.channel.check import END, Check, Finding
from firmware.hal.sample import CHARGE, Sample
from firmware.tables.lithium import LFP_FULL_MV, LFP_PLATEAU_MV, LFP_REST_MV
from firmware.text.numbers import divide

_STEP_MV = 30  # well over the noise, and a dozen fit between the plateau and 3.8 V
_SUDDEN_MS = 400  # a step that takes less is a contact's
_STEEPER = 3  # than the plateau. No two steps in a row of a recorded Li-ion charge came to 2.2
_STEEP_STEPS = 2  # in a row, since one may be a change of contact or of supply
_STEEP_FROM_MV, _STEEP_TO_MV = LFP_REST_MV[-1], 3760  # where it must be seen, to stop under 3.8 V
# For one that came too full to show its plateau, once the charge is over.
_LEAST_PERMILLE = 10  # of its rating: a Li-ion cell takes at least this in some step on its way up
_FILLS_PERMILLE = 40  # and more than this from where a nearly full LiFePO4 cell rests
_FALLS_TO_MV = 3950  # it then stays higher than this


class IronPhosphate(Check):
    _top_mv = 0  # where the last step ended. A voltage that only comes back to there does so fast
    _found_mv = _mark_mv = _uah = _ms = _steep_steps = 0
    _low_uah = _high_uah = 0  # the most that a step has taken: up to LFP_FULL_MV, and above

    def __init__(self, settings: dict[str, int]) -> None:
        self._settings = settings

    def update(self, sample: Sample) -> Finding | None:
        if sample.switch != CHARGE or not sample.is_settled:
            return None
        self._found_mv = self._found_mv or sample.before_mv
        uah = self._step_uah(sample)
        if not uah:
            return None
        mv = sample.clean_mv
        own_mv = mv - sample.answer_mv
        is_where_it_fills = mv >= _STEEP_FROM_MV and (mv <= _STEEP_TO_MV or own_mv <= LFP_FULL_MV)
        is_steep = is_where_it_fills and uah * _STEEPER < self._low_uah
        self._steep_steps = self._steep_steps + 1 if is_steep else 0
        if own_mv <= LFP_FULL_MV or not self._low_uah:
            self._low_uah = max(self._low_uah, uah)
        else:
            self._high_uah = max(self._high_uah, uah)
        return Finding(END, "lfp", "steep") if self._steep_steps >= _STEEP_STEPS else None

    def shows_afterwards(self, taken_uah: int, rest_mv: int) -> bool:
        """For a charge that has reached the top: it shot up there, and took nothing or has fallen back."""
        rated_mah = self._settings["rated_mah"]
        has_shot_up = 0 < self._high_uah <= rated_mah * _LEAST_PERMILLE
        came_so = LFP_REST_MV[-3] <= self._found_mv <= LFP_FULL_MV
        took_nothing = came_so and taken_uah < rated_mah * _FILLS_PERMILLE
        return has_shot_up and (took_nothing or rest_mv < _FALLS_TO_MV)

    def _step_uah(self, sample: Sample) -> int:
        """The charge that a step has taken, if one ends with this sample; or 0."""
        rise_mv = sample.clean_mv - self._mark_mv
        if rise_mv >= 0:  # what it takes to come back after a pause is no part of a step
            self._uah += divide(sample.ma * sample.dt_ms, 3600)
            self._ms += sample.dt_ms
        if -_STEP_MV <= rise_mv < _STEP_MV:
            return 0
        is_a_step = (
            rise_mv > 0 and self._ms >= _SUDDEN_MS and self._mark_mv >= max(self._top_mv, LFP_PLATEAU_MV)
        )
        uah, self._mark_mv, self._uah, self._ms = self._uah, sample.clean_mv, 0, 0
        if not is_a_step:
            return 0
        self._top_mv = self._mark_mv
        return max(0, uah)
