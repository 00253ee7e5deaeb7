"""The front panel: which screen is up, and what the button does on it."""

from firmware.bench.program import Request
from firmware.bench.tester import Tester
from firmware.control.board import Board
from firmware.display import live
from firmware.display.page import Page
from firmware.hal.button import DOUBLE, HOLD
from firmware.system.events import CELL, FAULT, RECORDED, STARTED, TICK
from firmware.system.overlay import overlay
from firmware.text.messages import explain, in_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.display.outcomes import Words
    from firmware.display.page import Draw
    from firmware.hal.oled import Oled

_NOTICE_S = 4  # time to read a few words
_GLANCE_S = 15  # time to write an id on the cell
_PAGE_S = 60  # a menu that is left alone closes
_STAYS_S = 600  # time to find a meter, and to put it in series


class Panel:
    def __init__(self, board: Board) -> None:
        self.board = board
        self._at = 0
        self._overview = len(board.testers) > 1  # a rack shows all its slots, until one is opened
        self._page: Page | None = None
        self._is_opening = False  # that page, which may take seconds
        self._curves: list[live.Curve | None] = [None] * len(board.testers)
        self._seen: list[tuple] = [()] * len(board.testers)
        self._notice = ""
        self._touched_s = self._pressed_s = board.clock.run_s()
        self._redraw = self._is_dark = False
        self._inbox = board.events.inbox((CELL, STARTED, RECORDED, FAULT, TICK) if board.oled else ())

    def _tester(self) -> Tester:
        return self.board.testers[self._at]

    async def show(self) -> None:
        """A frame every second, and one for each event or gesture."""
        oled, drawn_s = self.board.oled, -1
        while oled:
            if self._redraw or self._inbox.events or drawn_s != self.board.clock.run_s():
                self._inbox.events.clear()
                self._redraw, drawn_s = False, self.board.clock.run_s()
                await self._show_frame(oled)
            await self._inbox.wait()

    async def obey(self) -> None:
        board, button = self.board, self.board.button
        while button:
            gesture = await button.gesture()
            was_dark, self._is_dark, self._notice = self._is_dark, False, ""
            self._touched_s = self._pressed_s = board.asked_s = board.clock.run_s()
            board.touch()
            if board.testers and (not was_dark or self._acts_in_the_dark()):
                try:
                    await self._act(gesture)
                except ValueError as error:
                    self._close()
                    self._notice = await in_words(error)
                self._pressed_s = board.clock.run_s()  # that may have taken a while
            self._redraw = True
            self._inbox.woken.set()

    async def _turn_to(self, page: Page | None) -> None:
        if page is not self._page:
            self._close()
            self._is_opening = True
            try:
                self._page = page and await page.open()
            finally:
                self._is_opening = False

    def _close(self) -> None:
        page, self._page = self._page, None
        if page:
            page.leave()

    async def _show_frame(self, oled: "Oled") -> None:
        """Apart from its task, since a waiting task's stack would keep the screen's module in RAM."""
        self._follow()
        self._is_dark = self._dark()
        if await oled.ready():
            await oled.show(None if self._is_dark else await self._screen())

    def _acts_in_the_dark(self) -> bool:
        """Or a press only wakes the screen."""
        return False

    def _keeps_it_lit(self, tester: Tester) -> bool:
        return bool(tester.run or tester.channel.bms.fault)

    def _dark(self) -> bool:
        board = self.board
        if not board.testers or self._page or any(self._keeps_it_lit(tester) for tester in board.testers):
            return False
        return board.clock.run_s() - self._touched_s > board.config.settings["blank_s"]

    def _follow(self) -> None:
        """Keep the curves, and let any news from a slot wake the screen and take it over."""
        run_s, is_rack = self.board.clock.run_s(), len(self._seen) > 1
        stays = self._page and self._page.stays
        for index, tester in enumerate(self.board.testers):
            channel, run, curve = tester.channel, tester.run, self._curves[index]
            if run:
                if not curve or curve.result is not run.result:
                    curve = self._curves[index] = live.Curve(run.result, run.ms)
                curve.add(run.ms, channel.sample.smooth_mv)
            fault, cell = channel.bms.fault, channel.holder.cell
            if self._is_opening or (fault, cell, not run) == self._seen[index]:
                continue
            self._seen[index], self._touched_s = (fault, cell, not run), run_s
            left_alone = run_s - self._pressed_s > _NOTICE_S and not stays
            tested_s = run.ms // 1000 if run else tester.result.duration_s or 0
            is_new = cell and cell.dropped_in and (tested_s < 5 or not run and cell.id != tester.result.id)
            if is_rack and (
                left_alone and (fault or is_new) or stays and fault
            ):  # the fault or the id is shown for a while
                self._at, self._overview, self._pressed_s = index, False, run_s - _PAGE_S + _GLANCE_S
            if fault or left_alone:
                self._close()
        if run_s - self._pressed_s > _NOTICE_S:
            self._notice = ""
            if run_s - self._pressed_s > (_STAYS_S if stays else _PAGE_S):
                self._close()
                self._overview = is_rack

    def _shows_fault(self) -> bool:
        """A self-test's findings say more."""
        tester = self._tester()
        return bool(tester.channel.bms.fault) and not (tester.unread and tester.result.report)

    def _program(self) -> str:
        """What a press starts. Pesse's app expects a charge."""
        return "charge" if self.board.config.settings.get("legacy") else "test"

    async def _act(self, gesture: str) -> None:
        board, tester = self.board, self._tester()
        if self._page:
            await self._turn_to(await self._page.obey(gesture))
        elif gesture == DOUBLE and len(self._seen) > 1 and not self._overview:
            self._overview = True
        elif gesture == DOUBLE:
            async with overlay:
                from firmware.display.results import Results
            self._page = Results(board)
        elif self._overview:
            self._overview = gesture != HOLD
            self._at = (self._at + self._overview) % len(self._seen)
        elif tester.run and (gesture == HOLD or not tester.result.run):
            board.stop(tester)
        elif gesture == HOLD or tester.run:  # one stray press must not cost hours of work
            async with overlay:
                from firmware.display.menu import open_menu
            self._page = await open_menu(board, tester)
        elif self._shows_fault():
            tester.clear()
        else:
            await self._press(tester)

    async def _press(self, tester: Tester) -> None:
        """On a slot that is idle, and has no fault."""
        if tester.unread and tester.result.end != "stopped":
            tester.unread = False
        else:
            await self.board.start(tester, Request(self._program()), self.board.offs)

    async def _screen(self) -> "Draw":
        board, at = self.board, self._at
        if not board.testers:
            return await _message("Bad profile", board.problem.split(": ", 1)[-1])
        if self._is_opening:
            return await _message("One moment", "")
        if self._page:
            return await self._page.screen()
        if self._overview:
            async with overlay:
                from firmware.display import overview
            return lambda screen: overview.draw(screen, board.testers, at)
        tester = self._tester()
        run, cell = tester.run, tester.channel.holder.cell
        began_unasked = cell and cell.dropped_in and board.config.settings.get("autostart")
        if run and not (began_unasked and run.ms < _GLANCE_S * 1000):  # until then, its id is shown
            return lambda screen: live.draw(screen, tester, tester.state(), run, self._curves[at])
        if self._notice:
            return await _message("Not started", self._notice)
        return await self._resting_screen(tester, f"slot {at + 1}" if len(self._seen) > 1 else "")

    async def _resting_screen(self, tester: Tester, slot: str) -> "Draw":
        if not (self._shows_fault() or tester.unread):
            return await self._idle_screen(tester, slot)
        words = await self._words_for(tester, slot)
        async with overlay:
            from firmware.display.screens import page
        return lambda screen: page(screen, *words)

    async def _words_for(self, tester: Tester, slot: str) -> "Words":
        fault, result = tester.channel.bms.fault if self._shows_fault() else "", tester.result
        text = (
            self.board.problem if fault == "setup" else await explain(fault or result.withheld or result.end)
        )
        async with overlay:
            from firmware.display import outcomes
        if fault:
            return outcomes.of_a_fault(tester, text, slot)
        return outcomes.of_a_result(
            result, text, "Press: " + (self._program() if result.end == "stopped" else "OK")
        )

    async def _idle_screen(self, tester: Tester, slot: str) -> "Draw":
        async with overlay:
            from firmware.display import screens
        return lambda screen: screens.idle(screen, tester, slot or "cellbench", self._program())


async def _message(title: str, text: str) -> "Draw":
    async with overlay:
        from firmware.display.screens import message
    return lambda screen: message(screen, title, text)
