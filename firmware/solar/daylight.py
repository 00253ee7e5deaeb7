"""Day and night as the panel sees them. A cloud is no night, and headlights are no day."""

_DUSK_MS = 300_000
_DAWN_MS = 600_000
_NIGHT_MS = 3 * 3_600_000
_LONG_MS = 86_400_000


class Daylight:
    def __init__(self) -> None:
        self.dark: bool | None = None
        self._dark_ms = self._other_ms = 0

    def update(self, panel_mv: int, night_mv: int, dt_ms: int) -> bool:
        """True once at each dawn."""
        dark = panel_mv < night_mv
        if self.dark is None:
            self.dark = dark
        self._other_ms = self._other_ms + dt_ms if dark != self.dark else 0
        if self.dark:
            self._dark_ms = min(self._dark_ms + dt_ms, _LONG_MS)
        if self._other_ms < (_DAWN_MS if self.dark else _DUSK_MS):
            return False
        self.dark, self._other_ms = dark, 0
        if dark:
            return False
        dawn, self._dark_ms = self._dark_ms >= _NIGHT_MS, 0
        return dawn

    def save(self) -> int:
        return self._dark_ms

    def restore(self, saved: int) -> None:
        self._dark_ms = saved
        self.dark = True if saved else None
