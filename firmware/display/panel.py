"""The front panel: which screen is up, and what the button does on it."""

import asyncio

from firmware.display import live
from firmware.hal.button import DOUBLE, HOLD
from firmware.overlay import borrow
from firmware.policy.reasons import Refused, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from framebuf import FrameBuffer

    from firmware.board import Board
    from firmware.policy.tester import Tester

_POLL_MS = 125
_POLLS_PER_FRAME = 8
_NOTICE_S = 4
_GLANCE_S = 15
_PAGE_S = 60  # a menu that is left alone closes


class Panel:
    def __init__(self, board: "Board") -> None:
        self.board = board
        self._at = 0
        self._overview = len(board.testers) > 1  # a rack shows all its slots, until one is opened
        self._page: Any = None  # a menu or the like, over the slot's own screen
        self._curves: list[live.Curve | None] = [None] * len(board.testers)
        self._seen: list[tuple] = [()] * len(board.testers)
        self._notice = ""
        self._touched_s = self._pressed_s = board.clock.run_s()
        self._redraw = self._is_dark = False

    @property
    def tester(self) -> "Tester":
        return self.board.testers[self._at]

    async def show(self) -> None:
        oled = self.board.oled
        while oled:
            self._redraw = False
            self._follow()
            if hasattr(self._page, "prepare"):
                await self._page.prepare()
            self._is_dark = self._dark()
            await oled.show(None if self._is_dark else self._draw)
            for _ in range(_POLLS_PER_FRAME):
                await asyncio.sleep_ms(_POLL_MS)
                if self._redraw:
                    break

    async def obey(self) -> None:
        button = self.board.button
        while button:
            gesture = await button.gesture()
            was_dark, self._is_dark, self._notice = self._is_dark, False, ""
            self._touched_s = self._pressed_s = self.board.clock.run_s()
            self._redraw = True
            self.board.touch()
            # In the dark a press only wakes the screen, but for a solar light's reset after an overload.
            if self.board.testers and (not was_dark or self.board.solar and self.tester.channel.bms.fault):
                try:
                    self._act(gesture)
                except ValueError as error:
                    self._page = None
                    self._notice = words(error.reason) if isinstance(error, Refused) else str(error)

    def _dark(self) -> bool:
        board = self.board
        if not board.testers or any(t.step or t.channel.bms.fault and not board.solar for t in board.testers):
            return False
        return board.clock.run_s() - self._touched_s > board.config.settings["blank_s"]

    def _follow(self) -> None:
        """Keep the curves, and let any news from a slot wake the screen and take it over."""
        run_s = self.board.clock.run_s()
        for index, tester in enumerate(self.board.testers):
            channel, curve = tester.channel, self._curves[index]
            if tester.step:
                if not curve or curve.result is not tester.result:
                    curve = self._curves[index] = live.Curve(tester.result, tester.ms)
                curve.add(tester.ms, channel.sample.smooth_mv)
            seen = (channel.bms.fault, channel.holder.cell, not tester.step)
            if seen != self._seen[index]:
                self._seen[index], self._touched_s = seen, run_s
                if (
                    len(self._seen) > 1
                    and run_s - self._pressed_s > _NOTICE_S
                    and (seen[0] or seen[1] and seen[1].dropped_in and tester.ms < 5000)
                ):
                    # A fault, or a new cell's id, is shown for a while.
                    self._at, self._overview, self._pressed_s = index, False, run_s - _PAGE_S + _GLANCE_S
                if channel.bms.fault or run_s - self._pressed_s > _NOTICE_S:
                    self._page = None
        if run_s - self._pressed_s > _NOTICE_S:
            self._notice = ""
            if run_s - self._pressed_s > _PAGE_S:
                self._page, self._overview = None, len(self._seen) > 1

    def _shows_fault(self) -> bool:
        """A self-test's findings say more, and a cold night is no news."""
        tester, fault = self.tester, self.tester.channel.bms.fault
        return bool(fault) and not (
            tester.unread and "findings" in tester.result or self.board.solar and fault == "cold"
        )

    def _program(self) -> str:
        """What a press starts. Pesse's app expects a charge."""
        return "charge" if self.board.config.settings.get("legacy") else "test"

    def _act(self, gesture: str) -> None:
        tester = self.tester
        if self._page:
            self._page = self._page.obey(gesture)
        elif gesture == DOUBLE and len(self._seen) > 1 and not self._overview:
            self._overview = True
        elif gesture == DOUBLE:
            self._page = borrow("display.menu").Results(self.board)
        elif self._overview:
            self._overview = gesture != HOLD
            self._at = (self._at + self._overview) % len(self._seen)
        elif tester.step:
            tester.stop()
        elif gesture == HOLD:
            self._page = borrow("display.menu").Menu(self)
        elif self._shows_fault():
            tester.channel.bms.clear()
        elif tester.unread and tester.result["end"] != "stopped":
            tester.unread = False
        elif not self.board.solar:
            tester.start(self._program())
        elif getattr(tester, "mode", "") == "off":
            tester.start("auto")

    def _draw(self, screen: "FrameBuffer") -> None:
        if not self.board.testers:
            borrow("display.screens").message(screen, "Bad profile", self.board.problem.split(": ", 1)[-1])
            return
        tester, autostart = self.tester, self.board.config.settings.get("autostart")
        cell, slot = tester.channel.holder.cell, f"slot {self._at + 1}" if len(self._seen) > 1 else ""
        if self._page:
            self._page.draw(screen)
        elif self._overview:
            borrow("display.overview").draw(screen, self.board.testers, self._at)
        elif tester.step and not (cell and cell.dropped_in and autostart and tester.ms < _GLANCE_S * 1000):
            live.draw(screen, tester, tester.step, self._curves[self._at])
        elif self._notice:
            borrow("display.screens").message(screen, "Not started", self._notice)
        elif self._shows_fault():
            borrow("display.screens").fault(screen, tester, self.board.problem, slot)
        elif tester.unread:
            foot = "Press: " + (self._program() if tester.result["end"] == "stopped" else "OK")
            borrow("display.screens").outcome(screen, tester.result, foot)
        elif self.board.solar:
            borrow("display.solar").draw(screen, tester)
        else:
            borrow("display.screens").idle(
                screen, tester, slot or "cellbench", "stop" if tester.step else self._program()
            )
