"""The whole board as the links and the panel see it."""

from firmware.bench.program import Request
from firmware.bench.register import Register
from firmware.bench.result import Result
from firmware.bench.tester import FOR_GOOD, THIS_PROGRAM, Tester
from firmware.storage.config import Config
from firmware.storage.recorder import Recorder
from firmware.storage.state import State
from firmware.system.clock import Clock
from firmware.system.crash import Crashes
from firmware.system.events import Events
from firmware.system.overlay import overlay
from firmware.tables.reasons import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.hal.ble import Ble
    from firmware.hal.button import Button
    from firmware.hal.oled import Oled
    from firmware.storage.box import Box

_QUIET_S = 3  # a PC sends its next command sooner


class Board:
    oled: "Oled | None" = None
    button: "Button | None" = None
    ble: "Ble | None" = None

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
        self.asked_s = 0  # and when that last took more than STATUS or OFF
        self.sounding = False
        self.offs = 0  # how often somebody has said OFF
        self._off_lasts = FOR_GOOD  # the last one

    def touch(self) -> None:
        self.touched_s = self.clock.run_s()

    def is_quiet(self) -> bool:
        return self.clock.run_s() - self.asked_s > _QUIET_S and not any(tester.run for tester in self.testers)

    async def box(self) -> "Box":
        """Its cells, once all that has happened is in their records."""
        records = self.recorder.records
        if not records:
            raise Refused("not_a_bench")
        await self.events.settle()
        async with overlay:
            from firmware.storage import box
        return box.Box(records, self.clock, self.config.settings)

    def obey_off(self, testers: list[Tester], how_long: int = FOR_GOOD) -> None:
        """It also stops what was asked for before now, and has yet to begin."""
        self.offs, self._off_lasts = self.offs + 1, how_long
        for tester in testers:
            tester.last_off, tester.is_guided = self.offs, False
        self.switch_off(testers, how_long)

    def stop(self, tester: Tester) -> None:
        """Ends its program, as the button does."""
        self.obey_off([tester], THIS_PROGRAM)

    def stop_if_overtaken(self, tester: Tester, offs: int) -> None:
        """For what has just begun, and was asked for when there had been that many OFFs."""
        if tester.last_off > offs:
            self.switch_off([tester], self._off_lasts)

    def switch_off(self, testers: list[Tester], how_long: int = FOR_GOOD) -> None:
        for tester in testers:  # every switch first
            tester.channel.bms.release()
        for tester in testers:
            try:
                tester.switch_off(how_long)
            except Exception as error:  # one slot's trouble must not leave the next one running
                tester.channel.supervisor.crashed(error, self.crashes.report)

    async def start(self, tester: Tester, request: Request, offs: int) -> Result | None:
        """Begin a program, or choose one of the tester's modes, which has no result.

        `offs` is what `self.offs` was when it was asked for. Raises ValueError if it cannot be done now.
        """
        result = None
        tester.need_idle()
        if request.program in tester.modes:
            tester.choose(request.program)
        else:
            program = await tester.program(request.program)
            async with overlay:
                from firmware.bench import starting
            result = starting.start(tester, program, request)
        tester.is_guided = request.is_trial
        self.stop_if_overtaken(tester, offs)
        return result
