"""Remembers how a slot's readings have gone, so that a page which opens later can draw them."""

from cellbench.device.protocol import values

Row = tuple[float, float, float, float | None]  # seconds, volts, amps and degrees

_MOST_POINTS = 400  # more than a card has pixels for
_LIGHTS_S = 86_400  # a light never ends, so it shows its last day


class Trail:
    """`modules/trail.js` goes on from these rows by the same rules."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self.status: dict[str, str] = {}  # the last that was heard
        self._heard_s = 0.0

    def hear(self, line: str, now_s: float) -> None:
        status = values(line)
        try:
            reading = int(status["mv"]) / 1000, int(status["ma"]) / 1000, _degrees(status["temp_c"])
            passed_s = self._passed_s(status, now_s)
        except (KeyError, ValueError):  # a line that noise has spoiled
            return
        if passed_s is None:
            self.rows = []
        if "program" in status or "mode" in status:
            seconds = self.rows[-1][0] + (passed_s or 0) if self.rows else 0
            self.rows = _thinned([*self.rows, (seconds, *reading)], is_a_light="program" not in status)
        self.status, self._heard_s = status, now_s

    def _passed_s(self, status: dict[str, str], now_s: float) -> float | None:
        """By the board's clock while it runs a program. None if this begins another curve."""
        before = self.status
        is_same_cell = status.get("id") == before.get("id")
        if "program" not in status:
            return now_s - self._heard_s if is_same_cell else None
        step, step_s = status["step"], int(status["step_s"])
        if status["program"] != before.get("program") or not is_same_cell:
            return None
        return max(0, step_s - int(before["step_s"])) if step == before["step"] else step_s


def _degrees(text: str) -> float | None:
    return None if text == "none" else round(int(text.replace(".", "")) / 10, 1)


def _thinned(rows: list[Row], is_a_light: bool) -> list[Row]:
    if len(rows) <= _MOST_POINTS:
        return rows
    if is_a_light:
        rows = [row for row in rows if row[0] >= rows[-1][0] - _LIGHTS_S]
    least_s, kept = (rows[-1][0] - rows[0][0]) / (_MOST_POINTS / 2), rows[:1]
    for row in rows[1:-1]:
        if row[0] - kept[-1][0] > least_s:
            kept.append(row)
    return kept + rows[-1:]
