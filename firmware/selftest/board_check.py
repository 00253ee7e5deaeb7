"""The part of the self-test that needs no slot: the files, the bus, and what only a person can see."""

import json

from firmware.bench.tester import Tester
from firmware.control.board import Board
from firmware.system.file_room import file_room
from firmware.system.overlay import overlay
from firmware.system.turns import turns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.bench.report import Report


async def check(board: Board, tester: Tester) -> "tuple[Report, dict]":
    """The report so far, and the slot's wiring. The rest of the profile is freed before more is loaded."""
    is_saved = await board.recorder.save_state()  # first, while little else takes RAM
    async with overlay:
        from firmware.bench.report import Report
    with file_room.open("profile.json", "r") as file:
        profile = json.load(file)  # a heap that is in use has no room for all of its text
    wiring = profile["slots"][tester.channel.number - 1]
    profile["slots"] = [
        {key: slot[key] for key in ("voltage", "light") if key in slot} for slot in profile["slots"]
    ]
    await turns.take()
    report = Report(profile, wiring)
    report.note("files", board.problem)
    report.note("flash", "" if is_saved else "Nothing can be saved.")
    await _check_bus(report, tester, profile, wiring)
    _ask_the_person(report, board, profile)
    return report, wiring


async def _check_bus(report: "Report", tester: Tester, profile: dict, wiring: dict) -> None:
    i2c = tester.channel.slot.sensors.bus
    if i2c:
        async with overlay:
            from firmware.hal import crosswise
        async with overlay:
            from firmware.selftest import bus_check
        bus_check.check(
            report, i2c, profile, wiring, lambda address: crosswise.answers(i2c, profile["i2c"], address)
        )


def _ask_the_person(report: "Report", board: Board, profile: dict) -> None:
    """The parts that the board cannot see working."""
    if board.oled and "oled" not in report.explained:
        chip, other = ("SH1106", 1) if board.oled.is_sh1106 else ("SSD1306", 2)
        report.add(
            "picture", "look", f"Drawn for an {chip}. If it is noise or shifted: SET oled_chip {other}"
        )
    button = board.button
    if button and button.is_held():
        report.note("button", "It reads as held. Use two diagonal legs, and check the wire.")
    elif button:
        report.add(
            "button",
            "ok" if button.has_worked else "look",
            "" if button.has_worked else "Hold it for the menu.",
        )
    if "led" in profile:
        report.add("led", "look", "It is lit during this test.")
    if any("light" in slot for slot in profile["slots"]):
        report.add("light", "look", "It winks during this test.")
    if "buzzer" in profile:
        report.add("buzzer", "look", "It sounds at the end.")
    if "mux" in profile:
        report.add("mux", "look", "Warming a thermometer must raise its own slot's reading, and no other.")
    for radio, heard in board.radios_heard.items():
        wires = ("hc05", "aux_power") if radio == "hc05" else ()
        report.add("radio", "ok" if heard else "skipped", "" if heard else "Send INFO from a phone.", *wires)
