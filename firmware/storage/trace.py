"""Records a running program's curve: sealed lines of `version,rows in base64`, in a file for each run."""

import binascii
import os
import struct

from firmware.bench.result import Result
from firmware.bench.tester import Tester
from firmware.hal.sample import Sample
from firmware.storage import sealed
from firmware.system.turns import turns

VERSION = 1
ROW = "<IHhh"  # seconds times 64 plus the step's number, mV, mA, tenths of a degree
ROW_BYTES = 10  # of ROW
NO_TEMP = -32768

_ROWS = 36  # held in RAM between writes, to spare the flash
_KEPT_TRACES = 24  # three rounds of a rack
_EVERY_S = 30  # enough for a smooth curve
_MOVED_MV = 15  # more than the noise
_MOVED_MA = 100  # likewise


class _Trace:
    """A row every 30 s, and as often as every second while the readings move."""

    def __init__(self, run: int) -> None:
        self.run = run
        self._rows = bytearray((_ROWS + 1) * ROW_BYTES)  # one reading can add two
        self._used = 0
        self._seconds = -_EVERY_S
        self._mv = self._ma = self._step = 0
        self._skipped: tuple | None = None

    def add(self, seconds: int, step: int, sample: Sample) -> None:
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

    def full(self) -> bool:
        return self._used >= _ROWS * ROW_BYTES

    async def flush(self) -> None:
        if self._used:
            await turns.take()
            used, self._used = self._used, 0
            try:
                text = binascii.b2a_base64(bytes(self._rows[:used])).decode().strip()
                sealed.write(f"{sealed.TRACES}/{self.run}", "ab", "\n" + sealed.seal(f"{VERSION},{text}"))
            except (OSError, MemoryError):
                pass


class Traces:
    """A trace is a convenience: what cannot be written or removed is let go."""

    def __init__(self) -> None:
        self._by_slot: dict[int, _Trace] = {}

    async def follow(self, tester: Tester) -> None:
        """Once a second."""
        run, slot = tester.run, tester.channel.number
        if not run or not run.result.run:
            return
        trace = self._by_slot.get(slot)
        if not trace or trace.run != run.result.run:
            trace = self._by_slot[slot] = _Trace(run.result.run)
            await self._prune()
        if trace.full():  # only if the last write was cut short
            await trace.flush()
        trace.add(run.ms // 1000, run.step_number, tester.channel.sample)
        if trace.full():
            await trace.flush()

    async def flush(self, slot: int) -> None:
        if slot in self._by_slot:
            await self._by_slot[slot].flush()

    async def end(self, result: Result) -> None:
        trace = self._by_slot.get(result.slot)
        if trace and trace.run == result.run:
            await self._by_slot.pop(result.slot).flush()

    async def _prune(self) -> None:
        """Keep only the newest traces, and those of the runs that are going on."""
        running = [trace.run for trace in self._by_slot.values()]
        await turns.take()
        try:
            for run in sealed.numbers_in(sealed.TRACES)[:-_KEPT_TRACES]:
                if run not in running:
                    await turns.take()
                    os.remove(f"{sealed.TRACES}/{run}")
        except OSError:
            pass
