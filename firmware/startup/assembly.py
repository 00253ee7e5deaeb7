"""Puts together what the profile describes. Parts that are not fitted are never imported."""

import sys

# A package is loaded at boot, since a turn has no time for it and a module too.
from firmware import selftest  # noqa: F401
from firmware.control.board import Board

# Every page imports this. Its own file is then still in hand, and a small heap has no room for a second.
from firmware.display import page  # noqa: F401
from firmware.display.alarm import Alarm
from firmware.hal import parts
from firmware.hal.indicator import Indicator
from firmware.hal.slot import Slot
from firmware.hal.usb import Usb
from firmware.link.announcer import Announcer
from firmware.link.session import Session
from firmware.startup import recovery
from firmware.storage.config import Config
from firmware.system.clock import Clock
from firmware.system.events import NOTE
from firmware.system.overlay import overlay, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.channel.bms_task import BmsTask
    from firmware.display.panel import Panel
    from firmware.hal.hc05 import Hc05
    from firmware.hal.i2c import Bus

    Tasks = list[Callable[[], Awaitable[None]]]

_SPARE = "firmware/spare.json"  # the build's own copy of the profile


async def assemble() -> "tuple[Board, Tasks, Tasks]":
    """The board, the tasks that protect its cells, and the others."""
    profile, config, problem = await _profile()
    i2c = None
    if "i2c" in profile:
        from firmware.hal.i2c import Bus

        i2c = Bus(profile["i2c"])
    board = Board(profile["name"], _clock(profile, i2c), config)
    if problem:
        await recovery.recover_pin(config)
    problems = [problem or await recovery.load_settings(config)]
    hc05 = None
    if "hc05" in profile:
        from firmware.hal.hc05 import Hc05

        hc05 = Hc05(profile["hc05"])
    tasks = [board.recorder.run] + _links(board, profile, hc05)
    slots = _slots(board, profile, i2c)
    if slots and "panel" in profile["slots"][0]:
        from firmware.startup import light

        bms_task: BmsTask = light.put_together(board, slots[0], profile, hc05)
        panel_for: Callable[[Board], Panel] = light.panel_for
    else:
        from firmware.startup import workbench

        bms_task = workbench.put_together(board, slots, tasks)
        panel_for = workbench.panel_for
    problems += [recovery.load_calibration(config, channel) for channel in bms_task.channels]
    problem = ([text for text in problems if text] + [""])[0]
    board.uid = recovery.identity()
    board.problem = await recovery.load_state(board.recorder, board.register, board.clock, config, problem)
    if board.problem:
        board.events.post(NOTE, "setup " + board.problem)
    board.touch()
    board.asked_s = board.touched_s
    tasks += _panel(board, profile, i2c, panel_for)
    if i2c and "listener" in profile and board.testers:
        from firmware.link.study import offer

        tasks.append(offer(board.testers[0].channel, i2c, profile["listener"]["address"]))
    for needed_only_at_boot in (parts.__name__, recovery.__name__):
        unload(needed_only_at_boot)
    return board, [bms_task.protect, bms_task.follow], tasks


async def _profile() -> tuple[dict, Config, str]:
    async with overlay:
        from firmware.tables.profile import load
    async with overlay:
        from firmware.tables.settings import complete, kind_of
    try:
        profile = load("profile.json")
        kind, preset = kind_of(profile), profile.get("settings", {})
        return profile, Config(kind, preset, complete(kind, preset, {})), ""
    except ValueError as error:
        problem = str(error)
    # No slot runs on a guess. The spare only says where the OLED and the radio are.
    try:
        profile = load(_SPARE)
    except ValueError:
        profile = {"name": "unknown", "slots": []}
    kind = kind_of(profile)
    return dict(profile, slots=[]), Config(kind, {}, complete(kind, {}, {})), problem


def _clock(profile: dict, i2c: "Bus | None") -> Clock:
    if i2c and "ds3231" in profile:
        from firmware.hal.ds3231 import Ds3231

        return Clock(Ds3231(profile["ds3231"], i2c))
    from firmware.hal.rtc import Rtc

    return Clock(Rtc())


def _slots(board: Board, profile: dict, i2c: "Bus | None") -> list[Slot]:
    mux = None
    if "mux" in profile:
        from firmware.hal.mux import Mux

        mux = Mux(profile["mux"])
    if "room" in profile:
        from firmware.link.room import status_of

        board.more_status.append(status_of(parts.thermometer(profile["room"], mux)))
    return [parts.slot(wiring, i2c, mux) for wiring in profile["slots"]]


def _links(board: Board, profile: dict, hc05: "Hc05 | None") -> "Tasks":
    may_use_ble = True
    if sys.platform == "esp32":
        from firmware.hal import esp32_radio
        from firmware.hal.esp32_usb import Esp32Usb

        sessions, may_use_ble = [Session(board, Esp32Usb())], esp32_radio.is_on()
    else:
        sessions = [Session(board, Usb())]
    if hc05:
        sessions.append(Session(board, hc05, radio="hc05"))
    if "ble" in profile and may_use_ble:
        try:
            from firmware.hal.ble import Ble

            board.ble = Ble(profile["ble"])
            sessions.append(Session(board, board.ble, radio="ble"))
        except (ImportError, OSError):  # a radio is optional
            pass
    if "ble" in profile and not board.ble:
        sessions[0].announce("setup ble: this board has no Bluetooth, or no memory for it")
    tasks: Tasks = [Announcer(board, sessions).run]
    for session in sessions:
        tasks += [session.listen, session.obey, session.speak]
    return tasks


def _panel(board: Board, profile: dict, i2c: "Bus | None", panel_for: "Callable[[Board], Panel]") -> "Tasks":
    if i2c and "oled" in profile:
        from firmware.hal.oled import Oled

        board.oled = Oled(profile["oled"], i2c, board.config.settings)
    if "button" in profile:
        from firmware.hal.button import Button

        board.button = Button(profile["button"])
    panel = panel_for(board)
    tasks: Tasks = [Alarm(board, Indicator(profile.get("led")), Indicator(profile.get("buzzer"))).run]
    if any("light" in slot for slot in profile["slots"]):
        from firmware.display.slot_lights import task_for

        tasks.append(task_for(board.testers, [Indicator(slot.get("light")) for slot in profile["slots"]]))
    return tasks + [panel.show] * bool(board.oled) + [panel.obey] * bool(board.button)
