"""Tells the day from other light on the panel: the lamp's own, a street lamp's, or a neighbour's.

Such light gives a panel some voltage, but far less than the day does, and no charge. Twilight is as dim,
but it never stands still.
"""

_BRIGHT_PERCENT = 250  # of `night_mv`: by default 12.5 V, where a 12 V panel has a fortieth of full sun
_STEADY_PERCENT = 4  # twilight moves the voltage further than this in
_STEADY_MS = 1_800_000  # half an hour


class StrayLight:
    _level_mv = _steady_ms = 0

    def update(self, panel_mv: int, night_mv: int, is_lit: bool, is_charging: bool, dt_ms: int) -> bool:
        """Whether it is dark but for such light. `is_lit`: the lamp is on, and it was night."""
        is_dim = panel_mv * 100 < night_mv * _BRIGHT_PERCENT and not is_charging
        has_moved = abs(panel_mv - self._level_mv) * 100 > self._level_mv * _STEADY_PERCENT
        if has_moved or not is_dim:
            self._level_mv, self._steady_ms = panel_mv, 0
        else:
            self._steady_ms = min(self._steady_ms + dt_ms, _STEADY_MS)
        return panel_mv < night_mv or is_dim and (is_lit or self._steady_ms == _STEADY_MS)
