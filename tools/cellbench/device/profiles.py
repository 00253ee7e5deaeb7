"""Finds a board profile by name or path, and checks it with the firmware's own rules."""

from pathlib import Path
from typing import Any

from cellbench.device import wiring
from cellbench.errors import Refusal
from cellbench.files.textfile import read_json
from cellbench.sources import ROOT
from firmware.tables import settings
from firmware.tables.profile import check

Profile = dict[str, Any]

# The spare lets a board whose profile has been spoilt still say so, on its OLED and radio.
ON_BOARD = ("profile.json", "firmware/spare.json")

_FOLDER = ROOT / "firmware" / "boards"


def names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.json"))


def load(board: str) -> Profile:
    path = _FOLDER / f"{board}.json" if board in names() else Path(board)
    if not path.exists():
        raise Refusal(f"There is no board {board!r}. Use {', '.join(names())}, or the path of a profile.")
    profile: Profile = read_json(path)
    try:
        check(profile)
        found = list(wiring.mistakes(profile, settings_of(profile)))
    except ValueError as error:
        found = [str(error)]
    if found:
        raise Refusal("\n".join(f"{path}: {mistake}." for mistake in found))
    return profile


def is_light(profile: Profile) -> bool:
    return "panel" in profile["slots"][0]


def settings_of(profile: Profile) -> dict[str, int]:
    """The defaults on such a board."""
    return settings.complete(settings.kind_of(profile), profile.get("settings", {}), {})
