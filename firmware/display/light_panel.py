"""A solar light's front panel, where it differs from a tester's."""

from firmware.bench.tester import Tester
from firmware.control.board import Board
from firmware.display.panel import Panel
from firmware.solar.keeper import Keeper
from firmware.system.overlay import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.display.page import Draw


class LightPanel(Panel):
    def __init__(self, board: Board, keeper: Keeper) -> None:
        super().__init__(board)
        self._keeper = keeper

    def _acts_in_the_dark(self) -> bool:
        """Its button is also its reset after an overload."""
        return bool(self._tester().channel.bms.fault)

    def _keeps_it_lit(self, tester: Tester) -> bool:
        """A fault does not, since nobody is there and the pack would pay for it."""
        return bool(tester.run)

    def _shows_fault(self) -> bool:
        """A cold night is no news."""
        return super()._shows_fault() and self._tester().channel.bms.fault != "cold"

    def _program(self) -> str:
        return "OK"

    async def _press(self, tester: Tester) -> None:
        if tester.unread:
            tester.unread = False
        else:
            self._keeper.press()

    async def _idle_screen(self, tester: Tester, slot: str) -> "Draw":
        async with overlay:
            from firmware.display import solar
        return lambda screen: solar.draw(screen, self._keeper)
