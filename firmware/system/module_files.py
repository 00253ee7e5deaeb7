"""Has MicroPython open a build's numbered modules through `file_room`, as every other file is opened.

By itself an import cannot use the room that is held back, and looks on the flash three times before it opens
anything. So the firmware's package is pointed at a small filesystem that only hands those files over.
"""

import errno
import sys

from firmware.system.file_room import file_room

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import IO

_MOUNTED_AT = "/m"  # `building/late_names.py` knows this too
_A_FILE = (0x8000, 0, 0, 0, 0, 0, 0, 0, 0, 0)  # as `os.stat` says it


class _ModuleFiles:
    def mount(self, _is_read_only: bool, _is_to_format: bool) -> None:
        pass

    def stat(self, path: str) -> tuple[int, ...]:
        if path.endswith(".py"):
            raise OSError(errno.ENOENT)
        return _A_FILE

    def open(self, path: str, mode: str) -> "IO":
        return file_room.open("firmware" + path, mode)

    def ilistdir(self, _path: str) -> "Iterator[tuple]":
        """To a tool that looks through the flash, it is an empty folder."""
        return iter(())


def mount() -> None:
    """Only a build for stock MicroPython has numbered modules. There, this one is part of the core."""
    if __name__ == "firmware.core":
        import vfs

        vfs.mount(_ModuleFiles(), _MOUNTED_AT)
        sys.modules["firmware"].__path__ = _MOUNTED_AT  # type: ignore[assignment]
