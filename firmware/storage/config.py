"""Keeps on flash the settings, each slot's calibration, and the curves that have been learned."""

from firmware.channel.channel import Channel
from firmware.storage.json_file import JsonFile

SETTINGS_VERSION = 1
CALIBRATION_VERSION = 1
LEARNED_VERSION = 1


class Config:
    """A change is checked, then saved, and only then used: what runs is what a reboot would load."""

    spare: JsonFile | None = None  # a solar light's second copy of its settings

    def __init__(self, kind: int, preset: dict[str, int], defaults: dict[str, int]) -> None:
        """`kind` and `preset` are the profile's, for `firmware.tables.settings`."""
        self.kind, self.preset, self.defaults = kind, preset, defaults
        self.settings = defaults.copy()  # shared with every channel, so changed in place
        self.chosen: dict[str, int] = {}  # what a person has set
        self.sized: dict[str, tuple[int, int]] = {}  # as `settings.sized` gives it, and changed in place too
        self.file = JsonFile("settings", SETTINGS_VERSION)
        self.calibrations: dict[int, JsonFile] = {}  # by slot

    def change_calibration(self, channel: Channel, measured: dict[str, int]) -> None:
        channel.calibration.check(measured)
        save_or_refuse(self.calibrations[channel.number], measured)
        channel.calibrate(measured)


def learned(name: str) -> dict:
    """A curve or a cell model that has been sent to the board; {} if there is no sound one."""
    try:
        return JsonFile(name, LEARNED_VERSION).load()
    except ValueError:
        return {}


def learn(name: str, content: dict) -> None:
    save_or_refuse(JsonFile(name, LEARNED_VERSION), content)


def save_or_refuse(file: JsonFile, values: dict) -> None:
    try:
        file.save(values)
    except OSError as error:
        raise ValueError(f"not changed: the flash failed (error {error.errno}). Sync, then restart") from None
