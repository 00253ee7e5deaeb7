"""The tester of a solar light's pack. Whenever it runs no program, the keeper has the switches."""

from firmware.bench.program import Program
from firmware.bench.register import Register
from firmware.bench.result import Result
from firmware.bench.tester import FOR_GOOD, THIS_PROGRAM, Tester
from firmware.solar.channel import PackChannel
from firmware.solar.keeper import Keeper
from firmware.system.overlay import overlay


class PackTester(Tester):
    channel: PackChannel
    modes = ("auto", "charge", "discharge", "dark")
    learns = ("model",)

    def __init__(self, keeper: Keeper, register: Register) -> None:
        super().__init__(keeper.channel, register)
        self.keeper = keeper

    async def traits(self, name: str) -> int:
        async with overlay:
            from firmware.solar.steps import PROGRAMS
        return PROGRAMS[name][1] if name in PROGRAMS else 0

    async def program(self, name: str) -> Program:
        async with overlay:
            from firmware.solar import steps
        return steps.program(name)

    def mode(self) -> str:
        return self.keeper.mode()

    def choose(self, mode: str) -> None:
        self.keeper.choose(mode)
        self.result, self.unread = Result(), False

    def update(self) -> None:
        if self.run and self.channel.bms.fault == "crashed":
            self.finish("crashed")  # if it is the test that fails at each sample, it never gets to notice
        super().update()

    def switch_off(self, how_long: int) -> None:
        if how_long != THIS_PROGRAM:
            self.keeper.switch_off(how_long == FOR_GOOD)
        super().switch_off(how_long)

    def state(self) -> str:
        return self.keeper.activity() or super().state()

    def moved_mah(self) -> int:
        return super().moved_mah() if self.run else self.keeper.moved_mah()

    def status(self) -> str:
        return "".join(f" {key}={value}" for key, value in self.keeper.status())

    def save(self, defaults: dict[str, int]) -> dict:
        return dict(super().save(defaults), pack=self.keeper.save())

    def restore_slot(self, saved: dict) -> None:
        super().restore_slot(saved)
        if "pack" in saved:
            self.keeper.restore(saved["pack"])

    def use(self, learned: dict) -> None:
        self.channel.use_model(learned)

    def is_discreet(self) -> bool:
        return self.keeper.is_discreet()
