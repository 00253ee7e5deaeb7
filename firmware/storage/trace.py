"""Records a running program's curve: sealed lines of `version,rows in base64`, in a file for each run."""

import binascii
import os
import struct

from firmware.storage import sealed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.policy.sample import Sample

VERSION = 1
ROW = "<IHhh"  # seconds times 64 plus the step's number, mV, mA, tenths of a degree
ROW_BYTES = 10
NO_TEMP = -32768

_ROWS = 36  # held in RAM between writes, to spare the flash
_KEPT_TRACES = 24
_EVERY_S = 30
_MOVED_MV = 15
_MOVED_MA = 100


class Trace:
    """A row every 30 s, and as often as every second while the readings move."""

    def __init__(self, run: int) -> None:
        self.run = run
        self._rows = bytearray(_ROWS * ROW_BYTES)
        self._used = 0
        self._seconds = -_EVERY_S
        self._mv = self._ma = self._step = 0
        self._skipped: tuple | None = None

    def add(self, seconds: int, step: int, sample: "Sample") -> None:
        mv, ma, dc = sample.smooth_mv, sample.smooth_ma, sample.clean_dc
        row = (seconds, step, mv, max(-32767, min(ma, 32767)), NO_TEMP if dc is None else dc)
        switched = abs(ma - self._ma) >= _MOVED_MA
        moved = switched or step != self._step or abs(mv - self._mv) >= _MOVED_MV
        if switched and self._skipped:  # or the new current would seem to have flowed since the last row
            self._keep(*self._skipped)
        if seconds - self._seconds >= (1 if moved else _EVERY_S):
            self._keep(*row)
        elif seconds > self._seconds:
            self._skipped = row

    def _keep(self, seconds: int, step: int, mv: int, ma: int, dc: int) -> None:
        self._seconds, self._mv, self._ma, self._step, self._skipped = seconds, mv, ma, step, None
        struct.pack_into(ROW, self._rows, self._used, seconds << 6 | step, mv, ma, dc)
        self._used += ROW_BYTES
        if self._used == len(self._rows):
            self.flush()

    def flush(self) -> None:
        """A trace is a convenience: what cannot be written is let go."""
        used, self._used = self._used, 0
        if used:
            text = binascii.b2a_base64(bytes(self._rows[:used])).decode().strip()
            try:
                sealed.write(f"{sealed.TRACES}/{self.run}", "ab", "\n" + sealed.seal(f"{VERSION},{text}"))
            except OSError:
                pass


def prune(running: list) -> None:
    """Keep only the newest traces, and those of the runs in `running`."""
    for run in sealed.numbers_in(sealed.TRACES)[:-_KEPT_TRACES]:
        if run not in running:
            os.remove(f"{sealed.TRACES}/{run}")
