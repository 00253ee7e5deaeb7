"""The front panel: which screen is up, and what the button does on it."""

import asyncio

from firmware.display import screens
from firmware.policy.reasons import REJECTED, WORDS, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from framebuf import FrameBuffer

    from firmware.board import Board
    from firmware.hal.button import Button
    from firmware.hal.oled import Oled

_POLL_MS = 250
_POLLS_PER_FRAME = 4
_NOTICE_FRAMES = 4


class Panel:
    def __init__(self, board: "Board") -> None:
        self._board = board
        self.tester = board.testers[0]
        self._dismissed: dict = {}
        self._notice = ""
        self._notice_frames = 0
        self._pressed = False

    def unread_result(self) -> dict:
        """The last result, until it is dismissed or another cell is put in."""
        tester = self.tester
        if tester.step or tester.result is self._dismissed:
            return {}
        return tester.result if tester.channel.holder.cell in (None, tester.cell) else {}

    async def show(self, oled: "Oled") -> None:
        while True:
            self._pressed = False
            await oled.show(self._draw)
            for _ in range(_POLLS_PER_FRAME):
                await asyncio.sleep_ms(_POLL_MS)
                if self._pressed:
                    break

    async def obey(self, button: "Button") -> None:
        while True:
            await button.press()
            self._pressed = True
            self._notice_frames = 0
            self._act()

    def _act(self) -> None:
        tester, result = self.tester, self.unread_result()
        if tester.step:
            tester.stop()
        elif tester.channel.bms.fault:
            tester.channel.bms.clear()
        elif result and result["end"] != "stopped":
            self._dismissed = result
        else:
            try:
                tester.start("test")
            except Refused as refusal:
                self._notice, self._notice_frames = WORDS[refusal.reason], _NOTICE_FRAMES

    def _draw(self, screen: "FrameBuffer") -> None:
        tester = self.tester
        bms = tester.channel.bms
        if bms.fault:
            # A cell that made itself too hot is a reject, which matters more than the heat.
            end = self.unread_result().get("end")
            fault = end if bms.fault == "hot" and end == "heater" else bms.fault
            words = self._board.problem if fault == "setup" else WORDS[fault]
            title = "REJECTED" if fault in REJECTED else "FAULT"
            screens.message(screen, title, words, "" if bms.cause else "clear")
        elif tester.step:
            screens.live(screen, tester, tester.step)
        elif self._notice_frames:
            self._notice_frames -= 1
            screens.message(screen, "Not started", self._notice)
        elif self.unread_result():
            screens.outcome(screen, tester.result)
        else:
            screens.idle(screen, tester.channel)
