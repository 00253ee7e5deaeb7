"""Puts together what the profile describes. Parts that are not fitted are never imported."""

from firmware.board import Board
from firmware.clock import Clock
from firmware.hal.usb import Usb
from firmware.link.session import Session
from firmware.overlay import borrow
from firmware.storage.config import Config

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.i2c import Bus
    from firmware.hal.slot import Slot
    from firmware.policy.tester import Tester

_SPARE = "firmware/spare.json"  # the build's own copy of the profile


def assemble() -> tuple:
    """The board, and its tasks, each with the BMS that must trip if it fails."""
    profile, config, problem = _profile()
    parts, i2c = borrow("hal.parts"), None
    if "i2c" in profile:
        from firmware.hal.i2c import Bus

        i2c = Bus(profile["i2c"])
    calendar = parts.part("ds3231")(profile["ds3231"], i2c) if "ds3231" in profile else parts.part("rtc")()
    board = Board(profile["name"], Clock(calendar), config, problem)
    mux = parts.part("mux")(profile["mux"]) if "mux" in profile else None
    tasks: list = []
    for wiring in profile["slots"]:
        slot = parts.slot(wiring, i2c, mux)
        tester = _solar(board, slot, profile) if board.solar else _bench(board, slot)
        board.add(tester)
        tester.charger.queue = board.testers[0].charger.queue
        tasks += [(task, tester.channel.bms) for task in (tester.channel.run, tester.charger.run, tester.run)]
    borrow("storage.recovery").recover(board)
    board.touch()
    optional = [board.recorder.run] + _links(board, profile) + _panel(board, profile, i2c)
    if i2c and "listener" in profile and board.testers:
        from firmware.link.study import offer

        optional.append(offer(board.testers[0], i2c, profile["listener"]["address"]))
    return board, tasks + [(task, None) for task in optional]


def _profile() -> tuple:
    load, kind_of = borrow("profile").load, borrow("settings").kind_of
    try:
        profile = load("profile.json")
        return profile, Config(kind_of(profile), profile.get("settings", {})), ""
    except ValueError as error:
        problem = str(error)
    # No slot runs on a guess. The spare only says where the OLED and the radio are.
    try:
        profile = load(_SPARE)
    except ValueError:
        profile = {"name": "unknown", "slots": []}
    return dict(profile, slots=[]), Config(kind_of(profile), {}), problem


def _bench(board: Board, slot: "Slot") -> "Tester":
    from firmware.policy.bench_bms import BenchBms
    from firmware.policy.channel import Channel
    from firmware.policy.tester import Tester

    settings = board.config.settings
    channel = Channel(
        len(board.testers) + 1, slot, settings, BenchBms(settings, slot.switches.move, slot.shunt_uohm)
    )
    if slot.set_sink_ma:
        from firmware.policy.regulator import Regulator

        channel.regulator = Regulator(slot.set_sink_ma)
    return Tester(channel, board.recorder)


def _solar(board: Board, slot: "Slot", profile: dict) -> "Tester":
    from firmware.hal.sleep import Sleep
    from firmware.policy.pack.channel import PackChannel
    from firmware.policy.pack.keeper import Keeper
    from firmware.power import Power

    channel = PackChannel(1, slot, board.config.settings)
    channel.use_model(board.config.learned("model"))
    channel.doze = Power(board, Sleep(profile)).doze
    return Keeper(channel, board.recorder, board.clock)


def _links(board: Board, profile: dict) -> list:
    sessions = [Session(board, Usb())]
    if "hc05" in profile:
        from firmware.hal.hc05 import Hc05

        sessions.append(Session(board, Hc05(profile["hc05"]), radio=True, has_legacy=True))
    if "ble" in profile:
        try:
            from firmware.hal.ble import Ble

            board.ble = Ble(profile["ble"])
            sessions.append(Session(board, board.ble, radio=True))
        except (ImportError, OSError):  # a radio is optional
            sessions[0].announce("! setup ble: this board has no Bluetooth, or no memory for it")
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
