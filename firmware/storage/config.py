"""Keeps the settings and each slot's calibration on flash."""

from firmware.overlay import borrow
from firmware.storage.record import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.policy.channel import Channel

SETTINGS_VERSION = 1
CALIBRATION_VERSION = 1
LEARNED_VERSION = 1


class Config:
    """A change is checked, then saved, and only then used: what runs is what a reboot would load."""

    def __init__(self, kind: int, preset: dict) -> None:
        self._kind, self._preset = kind, preset
        self.settings = self.complete({})  # shared with every channel, so changed in place
        self.problem = ""  # why a stored file could not be used
        self.chosen: dict = {}  # what differs from the defaults
        self._record = Record("settings", SETTINGS_VERSION)
        self._calibrations: dict = {}
        self._load(self._record, self._use_settings)

    def attach(self, channel: "Channel") -> None:
        record = Record(f"calibration{channel.number}", CALIBRATION_VERSION)
        self._calibrations[channel.number] = record
        self._load(record, channel.calibrate)

    def rows(self) -> list:
        return borrow("settings").rows(self._kind, self._preset, self.settings["chemistry"])

    def complete(self, chosen: dict) -> dict:
        return borrow("settings").complete(self._kind, self._preset, chosen)

    def learned(self, name: str) -> dict:
        """A curve or a cell model that has been sent to the board; {} if there is no sound one."""
        try:
            return Record(name, LEARNED_VERSION).load()
        except ValueError:
            return {}

    def learn(self, name: str, content: dict) -> None:
        _save(Record(name, LEARNED_VERSION), content)

    def change_settings(self, changes: dict) -> None:
        chosen = dict(self.chosen)
        if changes.get("chemistry", self.settings["chemistry"]) != self.settings["chemistry"]:
            for name in borrow("settings").LFP:
                chosen.pop(name, None)
        chosen.update(changes)
        self.replace_settings(chosen)

    def replace_settings(self, chosen: dict) -> None:
        self.complete(chosen)
        _save(self._record, chosen)
        self._use_settings(chosen)

    def change_calibration(self, channel: "Channel", measured: dict) -> None:
        channel.calibration.check(measured)
        _save(self._calibrations[channel.number], measured)
        channel.calibrate(measured)

    def _use_settings(self, chosen: dict) -> None:
        self.settings.update(self.complete(chosen))
        self.chosen = chosen

    def _load(self, record: Record, use: "Callable[[dict], None]") -> None:
        try:
            use(record.load())
        except ValueError as error:
            record.refused = True
            self.problem = f"{record.path} {error}"


def _save(record: Record, values: dict) -> None:
    try:
        record.save(values)
    except OSError as error:
        raise ValueError(f"not changed: the flash failed (error {error.errno})") from None
