"""Says where an error came from, as files and lines of the source."""

import io
import sys

from firmware.system.events import NOTE, Events

_MOST_PLACES = 4  # enough to see how it came about, and short enough for a line
_CORE = "firmware.core"
_CORE_INDEX = "firmware/core.txt"  # for each file: the lines that come before it, and its path
_NUMBERED, _NUMBERS_INDEX, _PATH_BYTES = "firmware._", "firmware/late.txt", 48  # a line for each number


class Crashes:
    def __init__(self, events: Events) -> None:
        self._events = events
        self._told = ""

    def report(self, error: Exception) -> str:
        """Announce it, unless it is the last one again. Returns the place where it was raised."""
        try:
            places = _places(error)
            text = f"error {error!r} at " + (" from ".join(places) or "an unknown place")
            if text != self._told:
                self._told = text
                self._events.post(NOTE, text)
            return places[0] if places else ""
        except MemoryError:
            return ""


def _places(error: Exception) -> list[str]:
    """Innermost first."""
    text = io.StringIO()
    sys.print_exception(error, text)
    # A frame is printed like this: File "firmware.link.setup", line 42, in change
    frames = [line.split('"') for line in text.getvalue().split("\n") if line.startswith('  File "')]
    places = [(name, int(rest.split()[2].rstrip(","))) for _, name, rest in frames[-_MOST_PLACES:]]
    places.reverse()
    index = _read(_CORE_INDEX).split() if any(name == _CORE for name, _ in places) else []
    return [_in_source(name, line, index) for name, line in places]


def _read(path: str, at: int = 0, size: int = -1) -> bytes:
    try:
        with open(path, "rb") as file:
            file.seek(at)
            return file.read(size)
    except (OSError, MemoryError):  # a person can look it up in a build's own index
        return b""


def _in_source(name: str, line: int, index: list[bytes]) -> str:
    """The build names each file as its module. It has joined many into the core, and numbered the rest."""
    if name == _CORE:
        for at in range(len(index) - 2, -1, -2):
            if int(index[at]) < line:
                # Where RAM is short, the core counts functions and not lines, and the index has their lines.
                path, _, starts = index[at + 1].decode().partition(":")
                line -= int(index[at])
                return f"{path}:{starts.split(',')[line - 1] if starts else line}"
    if name.startswith(_NUMBERED):
        name = (
            _read(_NUMBERS_INDEX, int(name[len(_NUMBERED) :]) * _PATH_BYTES, _PATH_BYTES).decode().strip()
            or name
        )
    return (name if name.endswith(".py") else name.replace(".", "/") + ".py") + f":{line}"
