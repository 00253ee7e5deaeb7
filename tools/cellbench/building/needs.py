"""What the firmware needs of the MicroPython that it runs on."""

from cellbench.device.controllers import ControllerBoard
from cellbench.device.profiles import Profile, is_light
from cellbench.errors import Refusal

OLDEST = (1, 25)
# Before this, an ESP32 with too little memory for Bluetooth resets instead of raising an error.
OLDEST_FOR_ESP32_BLE = (1, 28)
# Before this, the timer of a Pico W's network ends every light sleep after 64 ms (micropython#17204).
_OLDEST_FOR_SLEEP_WITH_RADIO = (1, 26)
# The `heap` and `frozen` benchmarks hold the boards to these, and `pico` shows what each more slot takes.
_TESTER_KIB, _LIGHT_KIB = 170, 192
_FROZEN_TESTER_KIB, _FROZEN_LIGHT_KIB = 90, 100
_EACH_MORE_SLOT_KIB, _BLE_KIB = 8, 10


def check_version(version: tuple[int, ...], whose: str) -> None:
    if version < OLDEST or version[0] > OLDEST[0]:
        raise Refusal(
            f"{whose} has MicroPython {version[0]}.{version[1]}, and cellbench needs 1.25 or a later 1.x. "
            "Get one from micropython.org/download."
        )


def advised_version(board: ControllerBoard) -> str:
    """The oldest on which all of that controller works."""
    if not board.is_pico:
        major, minor = OLDEST_FOR_ESP32_BLE
    else:
        major, minor = _OLDEST_FOR_SLEEP_WITH_RADIO if board.has_ble else OLDEST
    return f"{major}.{minor}"


def heap_kib(profile: Profile, is_frozen: bool = False) -> int:
    """Python's heap. An ESP32's radio takes its own memory beside that."""
    tester, light = (_FROZEN_TESTER_KIB, _FROZEN_LIGHT_KIB) if is_frozen else (_TESTER_KIB, _LIGHT_KIB)
    base = light if is_light(profile) else tester + _EACH_MORE_SLOT_KIB * (len(profile["slots"]) - 1)
    return base + _BLE_KIB * ("ble" in profile)


def is_short_of_ram(profile: Profile) -> bool:
    """On stock MicroPython: several slots, an ESP32, or a light with Bluetooth LE."""
    is_esp32 = profile.get("chip", "").startswith("esp32")
    return len(profile["slots"]) > 1 or is_esp32 or is_light(profile) and "ble" in profile


def sleep_warning(profile: Profile, board: ControllerBoard, version: tuple[int, ...]) -> str:
    """Empty if there is nothing to warn of."""
    is_pico_with_radio = board.is_pico and board.has_ble
    if not (is_light(profile) and is_pico_with_radio and version < _OLDEST_FOR_SLEEP_WITH_RADIO):
        return ""
    return (
        f"Warning: before MicroPython 1.26 a {board.title} hardly sleeps, so this light will drain its pack "
        "far faster than it should. Install 1.26 or later."
    )
