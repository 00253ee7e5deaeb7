"""A second copy of the PIN, so that settings which cannot be read do not unlock the radios."""

import os

from firmware.storage.config import Config
from firmware.storage.json_file import JsonFile

PIN_VERSION = 1
_LOWEST_UNKNOWN = 10_000_000


def keep(config: Config) -> None:
    """If this fails, the next boot tries again."""
    file, pin = JsonFile("pin", PIN_VERSION), config.settings["pin"]
    try:
        if _load(file) != pin:
            file.save({"pin": pin})
    except OSError:
        pass


def recover(config: Config) -> bool:
    """False if the copy is lost too. There may have been a PIN, so the radios get one that nobody knows."""
    pin = _load(JsonFile("pin", PIN_VERSION))
    known = pin is not None
    if pin is None:
        pin = _LOWEST_UNKNOWN + int.from_bytes(os.urandom(3), "big")
    if pin != config.settings["pin"]:
        config.settings["pin"] = config.chosen["pin"] = pin
    return known


def _load(file: JsonFile) -> int | None:
    try:
        pin = file.load().get("pin")
    except ValueError:
        return None
    return pin if type(pin) is int else None
