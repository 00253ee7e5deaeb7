"""Puts together what the profile describes. Parts that are not fitted are never imported."""

from firmware.board import Board
from firmware.clock import Clock
from firmware.hal.rtc import Rtc
from firmware.hal.usb import Usb
from firmware.link.session import Session
from firmware.overlay import borrow
from firmware.policy.channel import Channel
from firmware.policy.tester import Tester

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.i2c import Bus

_SPARE = "firmware/spare.json"  # the build's own copy of the profile


def assemble() -> tuple:
    """The board, and its tasks, each with the BMS that must trip if it fails."""
    profile, problem = _profile()
    i2c = None
    if "i2c" in profile:
        from firmware.hal.i2c import Bus

        i2c = Bus(profile["i2c"])
    board = Board(profile["name"], Clock(Rtc()), problem)
    tasks: list = []
    for number, wiring in enumerate(profile["slots"], 1):
        channel = Channel(number, borrow("hal.slot").Slot(wiring, i2c), board.config.settings)
        tester = Tester(channel, board.recorder)
        board.add(tester)
        tasks += [(task, channel.bms) for task in (channel.run, tester.charger.run, tester.run)]
    borrow("storage.recovery").recover(board)
    optional = [board.recorder.run] + _links(board, profile) + _panel(board, profile, i2c)
    return board, tasks + [(task, None) for task in optional]


def _profile() -> tuple:
    load = borrow("profile").load
    try:
        return load("profile.json"), ""
    except ValueError as error:
        # No slot runs on a guess. The spare only says where the OLED and the radio are.
        try:
            return dict(load(_SPARE), slots=[]), str(error)
        except ValueError:
            return {"name": "unknown", "slots": []}, str(error)


def _links(board: Board, profile: dict) -> list:
    sessions = [Session(board, Usb())]
    if "hc05" in profile:
        from firmware.hal.hc05 import Hc05

        sessions.append(Session(board, Hc05(profile["hc05"]), radio=True, has_legacy=True))
    board.sessions = sessions
    return [task for session in sessions for task in (session.listen, session.speak)] + [board.watch]


def _panel(board: Board, profile: dict, i2c: "Bus | None") -> list:
    from firmware.display.alarm import Alarm
    from firmware.display.panel import Panel
    from firmware.hal.indicator import Indicator

    panel = Panel(board)
    tasks = [Alarm(board, Indicator(profile.get("led")), Indicator(profile.get("buzzer"))).run]
    if i2c and "oled" in profile:
        from firmware.hal.oled import Oled

        board.oled = Oled(profile["oled"], i2c)
        tasks.append(panel.show)
    if "button" in profile:
        from firmware.hal.button import Button

        board.button = Button(profile["button"])
        tasks.append(panel.obey)
    return tasks
