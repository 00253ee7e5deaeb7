"""Keeps room on a small heap for one open file.

MicroPython needs 1,148 bytes for that, in one piece, and a heap that has been in use may have none. So such a
piece is held back, and given up only when there is no other.
"""

import gc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import IO

_AMPLE_BYTES = 70_000  # such a heap always has a large piece left
_WORDS = 292  # of a list that takes that much


class FileRoom:
    _held: "list[int] | IO | None" = None  # a file that has been closed holds its room as well as a list
    _is_needed = False

    def fit_to(self, free_bytes: int) -> None:
        self._is_needed = free_bytes < _AMPLE_BYTES
        self.hold()

    def hold(self) -> None:
        """Straight after a collection."""
        if self._is_needed and not isinstance(self._held, list):
            self._held = _piece() or self._held

    def open(self, path: str, mode: str) -> "IO":
        if not self._held:
            return open(path, mode)
        gc.disable()  # or not finding other room would cost a collection more
        try:
            return open(path, mode)
        except MemoryError:
            self._held = None
        finally:
            gc.enable()
        file = self._held = open(path, mode)  # which collects, and finds that room
        return file


def _piece() -> list[int] | None:
    gc.disable()  # or not finding one would cost a collection
    try:
        return [0] * _WORDS
    except MemoryError:
        return None
    finally:
        gc.enable()


file_room = FileRoom()
