"""Finds a board profile by name or path, and checks it with the firmware's own rules."""

import json
from pathlib import Path
from typing import Any

from cellbench.errors import Refusal
from cellbench.sources import ROOT, firmware_module
from cellbench.textfile import read_text

Profile = dict[str, Any]

# The spare lets a board whose profile has been spoilt still say so, on its OLED and radio.
ON_BOARD = ("profile.json", "firmware/spare.json")

_FOLDER = ROOT / "firmware" / "boards"
_MAX_BYTES = 100_000


def names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.json"))


def load(board: str) -> Profile:
    path = _FOLDER / f"{board}.json" if board in names() else Path(board)
    if not path.exists():
        raise Refusal(f"There is no board {board!r}. Use {', '.join(names())}, or the path of a profile.")
    try:
        profile: Profile = json.loads(read_text(path, _MAX_BYTES), object_pairs_hook=_without_repeats)
        firmware_module("profile").check(profile)
    except json.JSONDecodeError as error:
        raise Refusal(f"{path}, line {error.lineno}: not valid JSON ({error.msg}).") from None
    except RecursionError:
        raise Refusal(f"{path} is nested too deeply to be a profile.") from None
    except ValueError as error:
        raise Refusal(f"{path}: {error}.") from None
    return profile


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {key} appears twice in one object")
        found[key] = value
    return found
