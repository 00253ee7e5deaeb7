"""Decides when a solar board may sleep."""

import asyncio
import time

from firmware.board import Board
from firmware.hal.sleep import Sleep

_AWAKE_S = 120  # after boot, the button or a command: time enough for a technician, or for an update
_AWAKE_SAMPLE_MS = 1000
_EARLY_MS = 100
_LOOK_MS = 100


class Power:
    def __init__(self, board: Board, sleep: Sleep) -> None:
        self._board = board
        self._sleep = sleep

    async def doze(self, ms: int) -> None:
        """Let up to `ms` pass. In light sleep the whole loop stands still."""
        board = self._board
        wanted = self._wanted()
        if board.ble:
            try:
                board.ble.power(wanted)
            except OSError:  # a radio is optional; tried again at the next sample
                pass
        if wanted:
            await asyncio.sleep_ms(min(ms, _AWAKE_SAMPLE_MS))
            return
        if board.recorder.changed or not board.events.settled():  # it would not be saved until the next wake
            await asyncio.sleep_ms(min(ms, _LOOK_MS))
            return
        began = time.ticks_ms()
        if self._sleep.sleep(ms) or board.button and board.button.down():
            board.touch()
        if time.ticks_diff(time.ticks_ms(), began) < ms - _EARLY_MS:
            await asyncio.sleep_ms(_LOOK_MS)  # for whichever task the interrupt was meant

    def _wanted(self) -> bool:
        board = self._board
        if not board.config.settings["sleep"] or self._sleep.on_usb() or board.sounding:
            return True
        return board.clock.run_s() - board.touched_s < _AWAKE_S or bool(board.oled and board.oled.lit)
