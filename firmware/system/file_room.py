"""Keeps room on the heap for one open file.

MicroPython needs 1,148 bytes for that, in one piece, and a small heap that has been in use may have none.
So such a piece is held whenever no file has it. A file that has been closed holds it until it is collected.
"""

import gc

_AMPLE_BYTES = 70_000  # such a heap always has a large piece left
# Of a list. When it is cleared, all its room but the first four words is free at once. So a second one in the
# same place has to be shorter, until the next collection.
_WORDS = (296, 292)


class FileRoom:
    _held: list[int] = []
    _is_needed = False

    def fit_to(self, free_bytes: int) -> None:
        self._is_needed = free_bytes < _AMPLE_BYTES
        self.hold()

    def hold(self) -> None:
        """Straight after a collection, or after it may have been given in vain."""
        for words in _WORDS:
            if self._is_needed and not self._held:
                gc.disable()  # or not finding it would cost a collection
                try:
                    self._held = [0] * words
                except MemoryError:
                    pass
                gc.enable()

    def give(self) -> None:
        """Straight before a file is opened, or a module loaded."""
        self._held.clear()
        self._held = FileRoom._held


file_room = FileRoom()
