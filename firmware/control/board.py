"""The whole board as the links and the panel see it."""

from firmware.bench.register import Register
from firmware.bench.result import Result
from firmware.bench.tester import Tester
from firmware.storage.config import Config
from firmware.storage.recorder import Recorder
from firmware.storage.state import State
from firmware.system.clock import Clock
from firmware.system.crash import Crashes
from firmware.system.events import Events
from firmware.system.overlay import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.hal.ble import Ble
    from firmware.hal.button import Button
    from firmware.hal.oled import Oled
    from firmware.solar.keeper import Keeper


class Board:
    oled: "Oled | None" = None
    button: "Button | None" = None
    ble: "Ble | None" = None
    keeper: "Keeper | None" = None  # of a solar light

    def __init__(self, name: str, clock: Clock, config: Config) -> None:
        self.name = name
        self.uid = ""
        self.problem = ""  # a stored file that cannot be used
        self.clock = clock
        self.config = config
        self.events = Events()
        self.crashes = Crashes(self.events)
        self.register = Register()
        self.testers: list[Tester] = []  # one for each slot
        state = State(self.register, self.testers, config.defaults)
        self.recorder = Recorder(self.events, clock, self.register, state)
        self.radios_heard: dict[str, bool] = {}  # whether a command has come from each
        self.more_status: list[Callable[[], str]] = []  # what only some boards can say
        self.touched_s = 0  # when somebody last used the button or a link
        self.sounding = False
        self.offs = 0  # how often somebody has said OFF
        self._off_is_trusted = True  # the last one

    def touch(self) -> None:
        self.touched_s = self.clock.run_s()

    def obey_off(self, testers: list[Tester], is_trusted: bool = True) -> None:
        """It also stops what was asked for before now, and has yet to begin.

        Anybody may say OFF, but a solar light stays off only for somebody who may change things.
        """
        self.offs, self._off_is_trusted = self.offs + 1, is_trusted
        for tester in testers:
            tester.last_off = self.offs
        self.switch_off(testers, is_trusted)

    def stop(self, tester: Tester) -> None:
        """Ends its program, as the button does. A solar light then goes on by itself."""
        if self.keeper:
            tester.finish("stopped")
        else:
            self.obey_off([tester])

    def stop_if_overtaken(self, tester: Tester, offs: int) -> None:
        """For what has just begun, and was asked for when there had been that many OFFs."""
        if tester.last_off > offs:
            self.switch_off([tester], self._off_is_trusted)

    def switch_off(self, testers: list[Tester], for_good: bool = True) -> None:
        for tester in testers:  # every switch first
            tester.charger.stop()
        if self.keeper:
            self.keeper.switch_off(for_good)
        for tester in testers:
            try:
                tester.finish("stopped")
            except Exception:  # one slot's trouble must not leave the next one running
                tester.channel.bms.trip("crashed")

    async def start(
        self,
        tester: Tester,
        program: str,
        offs: int,
        cell_id: str = "",
        trial: bool = False,
        anyway: bool = False,
        rated_mah: int = 0,
    ) -> Result | None:
        """Begin a program, or put a solar light in the mode of that name, which has no result.

        `offs` is what `self.offs` was when it was asked for. Raises ValueError if it cannot be done now.
        """
        result = None
        tester.need_idle()
        if self.keeper and program in self.keeper.MODES:
            self.keeper.choose(program)
            tester.forget_result()
        else:
            cell = tester.channel.holder.cell
            rated_mah = rated_mah or (cell.rated_mah if cell else 0)
            own = await self.config.for_rating(rated_mah) if rated_mah else None
            async with overlay:
                from firmware.bench import programs
            result = programs.start(tester, None if trial else self.register, program, cell_id, anyway, own)
        self.stop_if_overtaken(tester, offs)
        return result

    def state_of(self, tester: Tester) -> str:
        return self.keeper and self.keeper.activity() or tester.state()

    def moved_mah(self, tester: Tester) -> int:
        return self.keeper.moved_mah() if self.keeper and not tester.run else tester.moved_mah()
