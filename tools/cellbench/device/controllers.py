"""The controller boards that cellbench runs on: how to know each, and what a profile becomes on it."""

import re
import shlex
from dataclasses import dataclass

from cellbench.device import wiring
from cellbench.device.profiles import Profile, is_light
from cellbench.errors import Refusal


@dataclass(frozen=True)
class ControllerBoard:
    name: str  # on the command line
    title: str
    chip: str  # as a profile names it
    machine: str  # as stock MicroPython names it
    image: str  # its name at micropython.org/download
    has_ble: bool = False
    taken_pins: frozenset[int] = frozenset()
    taken_by: str = ""
    most_slots: int = 8  # that its memory holds, unless the firmware is frozen in
    variant: str = ""  # of its image
    with_psram: str = ""  # what to use in its place for more memory, if there is such a module

    @property
    def is_pico(self) -> bool:
        return self.chip == "rp2040"

    @property
    def is_rp2350(self) -> bool:
        return self.machine.endswith("RP2350")


_RADIO = frozenset((23, 24, 25, 29)), "its radio"
_ALL = (
    ControllerBoard("pico", "Pico", "rp2040", "Raspberry Pi Pico with RP2040", "RPI_PICO"),
    ControllerBoard(
        "pico-w", "Pico W", "rp2040", "Raspberry Pi Pico W with RP2040", "RPI_PICO_W", True, *_RADIO, 4
    ),
    ControllerBoard("pico-2", "Pico 2", "rp2040", "Raspberry Pi Pico2 with RP2350", "RPI_PICO2"),
    ControllerBoard(
        "pico-2-w", "Pico 2 W", "rp2040", "Raspberry Pi Pico 2 W with RP2350", "RPI_PICO2_W", True, *_RADIO
    ),
    ControllerBoard(
        "esp32",
        "ESP32",
        "esp32",
        "Generic ESP32 module with ESP32",
        "ESP32_GENERIC",
        True,
        with_psram="an ESP32-WROVER",
    ),
    ControllerBoard(
        "esp32-wrover",
        "ESP32-WROVER",
        "esp32",
        "Generic ESP32 module with SPIRAM with ESP32",
        "ESP32_GENERIC",
        True,
        frozenset((16, 17)),
        "its extra RAM",
        variant="SPIRAM",
    ),
    ControllerBoard(
        "esp32-s3",
        "ESP32-S3",
        "esp32s3",
        "Generic ESP32S3 module with ESP32S3",
        "ESP32_GENERIC_S3",
        True,
        with_psram="an ESP32-S3 module",
    ),
    ControllerBoard(
        "esp32-c3", "ESP32-C3", "esp32c3", "ESP32C3 module with ESP32C3", "ESP32_GENERIC_C3", True
    ),
)
CONTROLLERS = {board.name: board for board in _ALL}
_BENCHES = {
    "rp2040": "pico-bench",
    "esp32": "esp32-bench",
    "esp32s3": "esp32-s3-bench",
    "esp32c3": "esp32-c3-bench",
}
_LIGHTS = {"rp2040": "pico-solar", "esp32": "esp32-solar"}


def usual_for(profile: Profile) -> ControllerBoard:
    return next(board for board in _ALL if board.chip == profile.get("chip", "rp2040"))


def named(name: str | None, profile: Profile) -> ControllerBoard:
    """With no name, the usual one."""
    if name and name.lower() not in CONTROLLERS:
        raise Refusal(f"There is no controller {name!r}. Use one of: {', '.join(CONTROLLERS)}.")
    return CONTROLLERS[name.lower()] if name else usual_for(profile)


def recognise(machine: str) -> ControllerBoard:
    """By what MicroPython calls the board. Another maker's counts as the one that has its chip."""
    maker, _, chip = machine.upper().replace("-", "").rpartition(" WITH ")
    radio = "-w" if re.search(r"PICO ?2? ?W\b", maker) else ""
    if chip.startswith(("RP2040", "RP2350")):
        return CONTROLLERS[("pico" if chip.startswith("RP2040") else "pico-2") + radio]
    if chip.startswith(("ESP32S3", "ESP32C3")):
        return CONTROLLERS["esp32-" + chip[5:7].lower()]
    if chip.startswith("ESP32") and not re.match(r"ESP32[SCHP]\d", chip):
        return CONTROLLERS["esp32-wrover" if re.search("SPIRAM|PSRAM|WROVER", maker) else "esp32"]
    raise Refusal(
        f"cellbench does not run on this board ({machine or 'it gives no name'}). "
        f"Use one of: {', '.join(board.title for board in _ALL)}."
    )


def fitted(profile: Profile, board: ControllerBoard, is_frozen: bool = False) -> Profile:
    """The profile as it goes onto that board. Refuses one that cannot work there."""
    if profile.get("chip", "rp2040") != board.chip:
        raise Refusal(
            f"{profile['name']} is wired for {_with_article(usual_for(profile))}, but this board is "
            f"{_with_article(board)}. {_instead(profile, board)}"
        )
    if len(profile["slots"]) > board.most_slots and not is_frozen:
        raise Refusal(
            f"{profile['name']} has {len(profile['slots'])} slots, and {_with_article(board)} has memory for "
            f"{board.most_slots}: its radio takes the rest. Use a Pico, a Pico 2 or a Pico 2 W, or "
            + freeze(profile["name"], board)
        )
    if board.is_pico and board.has_ble:
        profile = {"ble": {"name": "cellbench"}} | without(profile, "usb_sense")
    for where, _, part in wiring.parts(profile):
        for key, pin in part.items():
            if key.endswith("pin") and pin in board.taken_pins:
                raise Refusal(
                    f"{profile['name']} has its {where} on pin {pin}, which {_with_article(board)} needs for "
                    f"{board.taken_by}. In a copy of the profile, move or remove the {where}; then give that "
                    "file to --board."
                )
    return profile


def freeze(profile_name: str, board: ControllerBoard) -> str:
    """The cure for too little memory, to end a sentence with."""
    return (
        "freeze the firmware into a MicroPython of your own:\n"
        f"cellbench build --frozen --board {shlex.quote(profile_name)} --controller {board.name} --out frozen"
    )


def _instead(profile: Profile, board: ControllerBoard) -> str:
    if is_light(profile) and board.chip in _LIGHTS:
        return f"Its light is --board {_LIGHTS[board.chip]}."
    return "No light is wired for it. " * is_light(profile) + f"Its bench is --board {_BENCHES[board.chip]}."


def without(profile: Profile, part: str) -> Profile:
    return {key: value for key, value in profile.items() if key != part}


def _with_article(board: ControllerBoard) -> str:
    return ("a " if board.is_pico else "an ") + board.title
