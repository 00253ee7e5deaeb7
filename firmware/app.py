"""Puts together what the profile describes, and runs it as tasks on one loop."""

import asyncio

from firmware import profile as profiles
from firmware.board import Board
from firmware.display.alarm import Alarm
from firmware.display.panel import Panel
from firmware.hal.button import Button
from firmware.hal.hc05 import Hc05
from firmware.hal.i2c import open_bus
from firmware.hal.indicator import Indicator
from firmware.hal.oled import Oled
from firmware.hal.slot import Slot
from firmware.hal.switches import open_all
from firmware.hal.usb import Usb
from firmware.link.session import Session
from firmware.link.watch import announce_faults

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.policy.bms import Bms

_RESTART_MS = 1000


def run() -> None:
    try:
        profile, problem = profiles.load(), ""
    except ValueError as error:
        # No pin is known, so none is driven; USB still answers, and says why.
        profile, problem = {"name": "unknown", "slots": []}, str(error)
    try:
        asyncio.run(_main(profile, problem))
    finally:
        # Here and not in a task: Ctrl-C skips the `finally` of every suspended task.
        open_all(profile)


async def _main(profile: dict, problem: str) -> None:
    i2c = open_bus(profile["i2c"]) if "i2c" in profile else None
    board = Board(profile["name"], [Slot(wiring, i2c) for wiring in profile["slots"]], problem)

    def start(task: "Callable[[], Awaitable[None]]", guards: "Bms | None" = None) -> None:
        asyncio.create_task(_keep_running(task, board, guards))

    for tester in board.testers:
        for task in (tester.channel.run, tester.charger.run, tester.run):
            start(task, tester.channel.bms)
    ports: list[Usb | Hc05] = [Usb()]
    if "hc05" in profile:
        ports.append(Hc05(profile["hc05"]))
    for port in ports:
        session = Session(board, port)
        start(session.listen)
        start(session.speak)
    if board.testers:
        panel = Panel(board)
        if i2c and "oled" in profile:
            oled = Oled(profile["oled"], i2c)
            start(lambda: panel.show(oled))
        if "button" in profile:
            button = Button(profile["button"])
            start(lambda: panel.obey(button))
        start(Alarm(panel, Indicator(profile.get("led")), Indicator(profile.get("buzzer"))).run)
    await _keep_running(lambda: announce_faults(board), board, None)


async def _keep_running(task: "Callable[[], Awaitable[None]]", board: Board, guards: "Bms | None") -> None:
    """A task that fails is started again. If a cell depends on it, that cell is disconnected first."""
    while True:
        try:
            await task()
        except Exception as error:
            if guards:
                guards.trip("crashed")
            board.announce("error " + repr(error))
        await asyncio.sleep_ms(_RESTART_MS)
