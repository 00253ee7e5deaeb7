"""Tells the day from other light on the panel: the lamp's own, a street lamp's, or a neighbour's.

Such light gives a panel some voltage, but far less than the day does, and no charge. Twilight is as dim,
but it never stands still. A gloomy day may, but it follows a whole night in which the panel had no light.
"""

from firmware.solar.sky import DAY_MS, HOUR_MS, Phase

_BRIGHT_PERCENT = 250  # of `night_mv`: by default 12.5 V, where a 12 V panel has a fortieth of full sun
_STEADY_PERCENT = 4  # twilight moves the voltage further than this in
_STEADY_MS = 1_800_000  # half an hour
# Other light that comes this late cannot last three hours before the dawn, and so earns no second night.
_WINTER_NIGHT_MS = 13 * HOUR_MS
_COVERED_MS = 20 * HOUR_MS  # no night is so long: it was snow, or a wire


class StrayLight:
    _level_mv = _steady_ms = 0
    _day_left_ms = 0  # after a winter's night: until the time of its dusk comes round again

    def __init__(self) -> None:
        self._unlit = Phase()  # whether the panel has no light, or only the lamp's

    def update(self, panel_mv: int, night_mv: int, is_lit: bool, is_charging: bool, dt_ms: int) -> bool:
        """Whether it is dark but for such light. `is_lit`: the lamp is on, and it was night."""
        is_dim = panel_mv * 100 < night_mv * _BRIGHT_PERCENT and not is_charging
        has_moved = abs(panel_mv - self._level_mv) * 100 > self._level_mv * _STEADY_PERCENT
        if has_moved or not is_dim:
            self._level_mv, self._steady_ms = panel_mv, 0
        else:
            self._steady_ms = min(self._steady_ms + dt_ms, _STEADY_MS)
        is_unlit = panel_mv < night_mv or is_dim and is_lit
        self._follow_the_day(is_unlit, dt_ms)
        return is_unlit or self._steady_ms == _STEADY_MS and not self._day_left_ms

    def _follow_the_day(self, is_unlit: bool, dt_ms: int) -> None:
        lasted_ms = self._unlit.update(is_unlit, dt_ms)
        if not is_unlit and _WINTER_NIGHT_MS <= lasted_ms <= _COVERED_MS:
            self._day_left_ms = DAY_MS - lasted_ms
        else:
            self._day_left_ms = max(0, self._day_left_ms - dt_ms)
