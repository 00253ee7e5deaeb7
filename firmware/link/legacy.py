"""Pesse's messages, for his App Inventor app: `4.13,22.75` each minute, `E` when full, `T` when too hot.

The app polls twice a second and compares all that has arrived, so a message has no line end and
never comes close to another.
"""

from firmware.bench.tester import Tester
from firmware.text.numbers import divide, fixed

_READING_S = 60  # as the original sent them
_GAP_S = 2  # several of the app's polls


class Legacy:
    def __init__(self, tester: Tester, run_s: int) -> None:
        self._tester = tester
        self._free_s = self._reading_s = run_s + _GAP_S
        self._full = tester.result if tester.result.full_by else None
        self._hot = False

    def message(self, run_s: int) -> str:
        """What is due now, or ""."""
        if run_s < self._free_s:
            return ""
        text = self._event() or self._reading(run_s)
        if text:
            self._free_s = run_s + _GAP_S
        return text

    def _event(self) -> str:
        tester = self._tester
        was_hot, self._hot = self._hot, tester.channel.bms.fault in ("hot", "heater")
        if self._hot and not was_hot:
            return "T"
        if tester.result.full_by and tester.result is not self._full:
            self._full = tester.result
            return "E"
        return ""

    def _reading(self, run_s: int) -> str:
        if run_s < self._reading_s:
            return ""
        self._reading_s = max(self._reading_s + _READING_S, run_s)
        sample = self._tester.channel.sample
        return fixed(divide(sample.smooth_mv, 10), 2) + "," + fixed((sample.clean_dc or 0) * 10, 2)
