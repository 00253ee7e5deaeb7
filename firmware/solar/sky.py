"""Day and night. A cloud is no night, and headlights are no day.

The panel's voltage tells them apart, until it has said the same for longer than a night or a day lasts.
From then on a change is overdue, and the charger is tried every ten minutes: if it gives current, it is day.
Where even that cannot be done, a night begins every 24 hours.
"""

from firmware.solar.stored import items, whole

HOUR_MS = 3_600_000
DAY_MS = 24 * HOUR_MS

# What `update` returns, as bits.
TURNED = 1  # to dark or to light, however briefly
DAWN = 2
NEW_NIGHT = 4  # by the clock

_DUSK_MS = 300_000  # longer than a cloud or a bird
_DAWN_MS = 600_000  # longer than headlights
_REAL_MS = 3 * HOUR_MS  # any shorter, and it was no night, or no day
_WHOLE_DAY_MS = 6 * HOUR_MS  # the shortest winter's day. Only the dusk after one sets the clock
_LONGEST_NIGHT_MS = 16 * HOUR_MS  # at 50 degrees north
_OVERDUE_DARK_MS = 14 * HOUR_MS  # most nights are over by then, and a look for the sun costs little
_OVERDUE_LIGHT_MS = 20 * HOUR_MS  # longer than a summer's day
_IMPOSSIBLE_MS = 26 * HOUR_MS  # more than a whole day and night
_LOOK_EVERY_MS = 600_000  # little of a day's sun is lost in that


class Phase:
    """Dark or light, once that has held for some minutes."""

    def __init__(self) -> None:
        self.dark: bool | None = None
        self.ms = self._other_ms = 0

    def update(self, dark: bool, dt_ms: int) -> int:
        """At a change, how long the phase before it lasted; else 0."""
        if self.dark is None:
            self.dark = dark
        self.ms = min(self.ms + dt_ms, _IMPOSSIBLE_MS)
        self._other_ms = self._other_ms + dt_ms if dark != self.dark else 0
        return self.turn(dark) if self._other_ms >= (_DAWN_MS if self.dark else _DUSK_MS) else 0

    def turn(self, dark: bool) -> int:
        lasted_ms, self.dark, self.ms, self._other_ms = self.ms, dark, 0, 0
        return lasted_ms

    def restore(self, dark: object, ms: object) -> None:
        self.dark, self.ms = dark if isinstance(dark, bool) else None, whole(ms, 0, _IMPOSSIBLE_MS)


class Sky:
    def __init__(self) -> None:
        self._panel = Phase()  # as the panel's voltage has it
        self._believed = Phase()
        self._contradicted = False  # the panel, by the charger
        self._sun = False  # as last seen
        self._unseen_ms = self._since_dusk_ms = 0

    def is_dark(self) -> bool:
        return bool(self._believed.dark)

    def is_broad_day(self) -> bool:
        """It has been light for too long, or is too late, for this to be some light in the night."""
        is_real = self._believed.ms >= _REAL_MS or self._since_dusk_ms >= _LONGEST_NIGHT_MS
        return not self._believed.dark and is_real

    def is_misread(self) -> bool:
        return self._contradicted or self._panel.ms >= _IMPOSSIBLE_MS

    def wants_a_look(self) -> bool:
        return self._is_overdue() and self._unseen_ms >= _LOOK_EVERY_MS

    def update(self, panel_dark: bool, sun: bool | None, dt_ms: int) -> int:
        """`sun`: whether the charger gives current, or None while that cannot be seen."""
        if self._panel.update(panel_dark, dt_ms):
            self._contradicted = False
        self._unseen_ms = min(self._unseen_ms + dt_ms, DAY_MS)
        dark = panel_dark
        if not self._is_overdue():
            self._sun = not panel_dark
        else:
            if sun is not None:
                self._sun, self._unseen_ms = sun, 0
                self._contradicted = self._contradicted or sun == panel_dark == self._panel.dark
            if self._contradicted or panel_dark == self._panel.dark:  # or else it has come to life
                dark = not self._sun
        return self._follow(dark, dt_ms) | self._keep_time(dt_ms)

    def save(self) -> list:
        believed, panel = self._believed, self._panel
        return [believed.dark, believed.ms, panel.dark, panel.ms, self._since_dusk_ms, self._contradicted]

    def restore(self, saved: object) -> None:
        dark, ms, panel_dark, panel_ms, since_dusk_ms, contradicted = items(saved, 6)
        self._believed.restore(dark, ms)
        self._panel.restore(panel_dark, panel_ms)
        self._since_dusk_ms, self._contradicted = whole(since_dusk_ms, 0, DAY_MS), contradicted is True
        self._sun, self._unseen_ms = dark is False, DAY_MS

    def _is_overdue(self) -> bool:
        return self._panel.ms >= (_OVERDUE_DARK_MS if self._panel.dark else _OVERDUE_LIGHT_MS)

    def _follow(self, dark: bool, dt_ms: int) -> int:
        lasted_ms = self._believed.update(dark, dt_ms)
        if not lasted_ms:
            return 0
        if dark and lasted_ms >= _WHOLE_DAY_MS:
            self._since_dusk_ms = 0
        return TURNED | DAWN if not dark and lasted_ms >= _REAL_MS else TURNED

    def _keep_time(self, dt_ms: int) -> int:
        self._since_dusk_ms += dt_ms
        if self._since_dusk_ms < DAY_MS:
            return 0
        self._since_dusk_ms = 0
        sun_just_seen = self._sun and self._unseen_ms < 2 * _LOOK_EVERY_MS
        if sun_just_seen or not self._is_overdue():
            return 0
        self._sun = False
        if not self._believed.dark:
            self._believed.turn(True)
        return TURNED | NEW_NIGHT
