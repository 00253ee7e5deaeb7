"""The guided calibration, by the button: the shown value is stepped to the meter's."""

from firmware.bench.tester import UNTIL_DAWN, Tester
from firmware.control.board import Board
from firmware.display.page import Page
from firmware.hal.button import DOUBLE, HOLD
from firmware.hal.sample import NO_CELL_MV
from firmware.system.overlay import overlay
from firmware.text.messages import in_words, wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.control.guide import Guide
    from firmware.display.page import Draw

# By unit: the title, and the form of the number.
_FORMS = {
    "volts": ("Meter shows", (0, 4999, 3, "V")),
    "C": ("The room is", (0, 499, 1, "C")),
    "amps": ("Meter shows", (0, 9999, 3, "A")),
}
_PACKS_VOLTS = (0, 19_999, 3, "V")


class Calibrating(Page):
    stays = True

    def __init__(self, board: Board, tester: Tester) -> None:
        self._board, self._tester = board, tester
        self._number: Page | None = None  # while a reading is being entered
        self._trouble = ""  # why it could not go on
        self._was_at_work = tester.mode() not in ("", "off")  # a light that is off stays so
        self._measured = tester.channel.holder.cell  # when the entering began

    async def open(self) -> Page:
        await (await self._guide()).begin()
        return self

    async def screen(self) -> "Draw":
        if self._number and not self._is_overruled():
            return await self._number.screen()
        title, corner, text, feet = await self._words()
        async with overlay:
            from firmware.display.screens import question
        return lambda screen: question(screen, title, corner, wrap(text), feet)

    async def obey(self, gesture: str) -> Page | None:
        if self._is_overruled():
            return None
        if self._number:
            self._number = await self._number.obey(gesture)
        elif gesture == DOUBLE or not self._tester.guide_step:
            return None
        elif self._trouble:
            self._trouble = ""
        else:
            try:
                await self._go_on(gesture == HOLD)
            except ValueError as error:
                self._trouble = await in_words(error)
        return self

    def leave(self) -> None:
        """No current flows on. A light takes up its work again."""
        tester = self._tester
        if not self._is_overruled():
            tester.is_guided = False
            self._board.switch_off([tester], UNTIL_DAWN)
            if self._was_at_work and not tester.channel.bms.latched_fault():
                tester.choose("auto")
        tester.guide_step = 0

    def _is_overruled(self) -> bool:
        """Somebody on a link has switched the slot off, or has started something."""
        tester = self._tester
        return bool(tester.guide_step and not tester.is_guided or tester.run and tester.result.run)

    async def _words(self) -> tuple[str, str, str, tuple[str, str]]:
        if self._is_overruled():
            return "Interrupted", "", "A command has taken over. Take the meter out.", ("", "Press: OK")
        if not self._tester.guide_step:
            if self._tester.channel.calibration.calibrated():
                return "Calibrated", "", "Take the meter out.", ("", "Press: OK")
            return (
                "Not all done",
                "",
                "It needs the voltage and the current. Take the meter out.",
                ("", "Press: OK"),
            )
        if self._trouble:
            return "Cannot go on", "", self._trouble, ("Double: leave", "Press: OK")
        guide = await self._guide()
        (what, _, how), (step, steps) = guide.asks(), guide.progress()
        return (
            "Calibrate" if len(self._board.testers) == 1 else f"Slot {self._tester.channel.number}",
            f"{step}/{steps}",
            how,
            ("Press: skip", "Hold: enter it") if what else ("Double: leave", "Hold: done"),
        )

    async def _go_on(self, is_held: bool) -> None:
        guide = await self._guide()
        what, unit, _ = guide.asks()
        if what and is_held:
            if self._tester.channel.sample.mv < NO_CELL_MV:
                raise ValueError("put a cell in first.")
            title, form = _FORMS[unit]
            self._measured = self._tester.channel.holder.cell
            async with overlay:
                from firmware.display.number import Number
            self._number = Number(
                title, guide.own_reading(), _PACKS_VOLTS if what == "TAP" else form, self._enter
            )
        elif what or is_held:  # a stray press must not switch the load on while the meter is being put in
            await guide.skip()

    async def _enter(self, reading: int) -> None:
        if self._tester.channel.holder.cell is not self._measured:
            self._trouble = "The cell has been moved. Measure again."
        else:
            await (await self._guide()).enter(reading)

    async def _guide(self) -> "Guide":
        async with overlay:
            from firmware.control.guide import Guide
        return Guide(self._board, self._tester, self._board.offs)
