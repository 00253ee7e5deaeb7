"""Decides what a solar board may spend: when it sleeps, and when it switches its hungry parts off."""

import asyncio
import time

from firmware.control.board import Board
from firmware.hal.mosfet import Mosfet
from firmware.hal.sleep import Sleep
from firmware.solar.keeper import Keeper

_AWAKE_S = 120  # after boot, the button or a command: time enough for a technician, or for an update
_AWAKE_SAMPLE_MS = 1000  # a person sees readings that are at most this old
_EARLY_MS = 100  # a sleep that ends so much too soon was ended by an interrupt
_LOOK_MS = 100  # enough for a task to save, or to answer
_MOST_CRASHES = 3  # one or two may be bad luck


class Power:
    def __init__(self, board: Board, keeper: Keeper, sleep: Sleep, aux: dict | None) -> None:
        """`aux` is the wiring of the switch that feeds the HC-05 and a Hall sensor, if there is one."""
        self._board = board
        self._keeper = keeper
        self._sleep = sleep
        self._aux = Mosfet(aux) if aux else None
        self._is_shed = False
        if self._aux:
            self._aux.close()

    def update(self) -> None:
        """Follows every sample. Those two draw thirty times as much as all the rest."""
        shed = bool(self._aux) and self._keeper.must_save_power() and not self._is_attended()
        if self._aux and shed != self._is_shed:
            self._is_shed = shed
            self._keeper.channel.power_hall_sensor(not shed)
            if shed:
                self._aux.open()
            else:
                self._aux.close()

    async def doze(self, ms: int) -> None:
        """Let up to `ms` pass. In light sleep the whole loop stands still."""
        board = self._board
        if self._keeper.channel.bms.crashes >= _MOST_CRASHES and not board.recorder.changed:
            self._sleep.restart()  # a heap in pieces, or a value gone bad, is mended by nothing less
        wanted = self._is_wanted()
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
        if self._sleep.sleep(ms, not self._is_shed) or board.button and board.button.down():
            board.touch()
        if time.ticks_diff(time.ticks_ms(), began) < ms - _EARLY_MS:
            await asyncio.sleep_ms(_LOOK_MS)  # for whichever task the interrupt was meant

    def _is_attended(self) -> bool:
        return self._sleep.on_usb() or self._board.clock.run_s() - self._board.touched_s < _AWAKE_S

    def _is_wanted(self) -> bool:
        board = self._board
        if self._is_attended() or board.sounding or board.oled and board.oled.lit:
            return True
        return not (board.config.settings["sleep"] or self._keeper.must_save_power())
