"""The whole board as the links and the panel see it."""

import asyncio

from firmware.policy.reasons import words
from firmware.storage.recorder import Recorder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.clock import Clock
    from firmware.hal.ble import Ble
    from firmware.hal.button import Button
    from firmware.hal.oled import Oled
    from firmware.link.session import Session
    from firmware.policy.tester import Tester
    from firmware.storage.config import Config

_WATCH_MS = 500


class Board:
    oled: "Oled | None" = None
    button: "Button | None" = None
    ble: "Ble | None" = None

    def __init__(self, name: str, clock: "Clock", config: "Config", problem: str = "") -> None:
        self.name = name
        self.uid = ""
        self.clock = clock
        self.config = config
        self.solar = "soc_min" in config.settings
        self.touched_s = 0  # when somebody last used the button or a link
        self.sounding = False
        self.sessions: list[Session] = []
        self.testers: list[Tester] = []
        self.recorder = Recorder(self)
        self.problem = problem or self.config.problem  # a stored file that cannot be used

    def add(self, tester: "Tester") -> None:
        self.testers.append(tester)
        self.config.attach(tester.channel)
        self.problem = self.problem or self.config.problem

    def touch(self) -> None:
        self.touched_s = self.clock.run_s()

    def announce(self, text: str) -> None:
        for session in self.sessions:
            session.announce("! " + text)

    async def watch(self) -> None:
        """Tells of faults as they come, and lets each link send what is due."""
        if self.problem:
            self.announce("setup " + self.problem)
        told = [""] * len(self.testers)
        while True:
            for tester in self.testers:
                number, fault = tester.channel.number, tester.channel.bms.fault
                if fault != told[number - 1] and not self.recorder.tense():
                    told[number - 1] = fault
                    if fault:
                        self.announce(f"fault slot={number} fault={fault} {words(fault)}")
                        self.recorder.faulted(tester, fault, tester.channel.bms.at_fault)
            for session in self.sessions:
                session.tick()
            await asyncio.sleep_ms(_WATCH_MS)
