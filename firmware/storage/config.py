"""Keeps on flash the settings, each slot's calibration, and the curves that have been learned."""

from firmware.bench.tester import Tester
from firmware.channel.channel import Channel
from firmware.storage.json_file import JsonFile
from firmware.system.overlay import overlay
from firmware.system.turns import turns

SETTINGS_VERSION = 1
CALIBRATION_VERSION = 1
LEARNED_VERSION = 1
_TUNING_MS = 10  # for one slot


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

    async def change_settings(self, testers: list[Tester], changes: dict[str, int] | None) -> None:
        """None resets all but the PIN and the chemistry. Raises ValueError, with the cause."""
        chosen, complete, sized = await self._checked(changes)
        if self.spare:  # first, so that it is never behind
            _save(self.spare, chosen)
        _save(self.file, chosen)
        self.settings.update(complete)
        self.chosen = chosen
        self.sized.clear()
        self.sized.update(sized)
        for tester in testers:
            await turns.take(_TUNING_MS)  # checking and saving have filled a turn
            tester.channel.tune()
            if tester.run:
                tester.run.tighten(self.settings, self.chosen)

    async def check_rating(self, mah: int) -> None:
        """Raises ValueError if this board takes no battery of that size."""
        await self._checked({"rated_mah": mah})

    async def _checked(self, changes: dict[str, int] | None) -> tuple[dict, dict, dict]:
        """What a person has then chosen, and what follows from it. The table is freed before any saving."""
        async with overlay:
            from firmware.tables import settings
        chosen = settings.changed(self.chosen, changes, self.settings["chemistry"])
        return (
            chosen,
            settings.complete(self.kind, self.preset, chosen),
            settings.sized(self.kind, self.preset, chosen),
        )

    def change_calibration(self, channel: Channel, measured: dict[str, int]) -> None:
        channel.calibration.check(measured)
        _save(self.calibrations[channel.number], measured)
        channel.calibrate(measured)


def learned(name: str) -> dict:
    """A curve or a cell model that has been sent to the board; {} if there is no sound one."""
    try:
        return JsonFile(name, LEARNED_VERSION).load()
    except ValueError:
        return {}


def learn(name: str, content: dict) -> None:
    _save(JsonFile(name, LEARNED_VERSION), content)


def _save(file: JsonFile, values: dict) -> None:
    try:
        file.save(values)
    except OSError as error:
        raise ValueError(f"not changed: the flash failed (error {error.errno}). Sync, then restart") from None
