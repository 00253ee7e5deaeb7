"""The whole board as the links and the panel see it."""

from firmware.policy import result as results
from firmware.policy.channel import Channel
from firmware.policy.charger import Charger
from firmware.policy.tester import Tester
from firmware.storage.config import Config

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.hal.slot import Slot


class Board:
    def __init__(self, name: str, slots: "list[Slot]", problem: str = "") -> None:
        self.name = name
        self.config = Config()
        self.listeners: list[Callable[[str], None]] = []
        self.testers: list[Tester] = []
        for number, slot in enumerate(slots, 1):
            channel = Channel(number, slot, self.config.settings)
            self.config.attach(channel)
            self.testers.append(Tester(channel, Charger(channel), self._report))
        self.problem = problem or self.config.problem
        if self.problem:
            for tester in self.testers:
                tester.channel.bms.trip("setup")

    def announce(self, text: str) -> None:
        for listener in self.listeners:
            listener("! " + text)

    def _report(self, result: dict) -> None:
        self.announce("result " + " ".join(results.pairs(result)))
