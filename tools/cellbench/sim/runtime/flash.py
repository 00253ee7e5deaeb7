"""The board's filesystem, as `open` and the `os` module.

As on littlefs, what is written to a file becomes its content only when it is flushed or closed.
"""

import errno
import io
from collections.abc import Callable
from random import Random
from typing import IO, Any

from cellbench.sim.runtime.clock import Clock

_BLOCK_BYTES = 4096
_INLINE_BYTES = 512  # a file this small lives in its folder's block


def _blocks(content: bytes) -> int:
    return 0 if len(content) <= _INLINE_BYTES else -(-len(content) // _BLOCK_BYTES)


class Flash:
    def __init__(self, clock: Clock, random: Random) -> None:
        self._clock = clock
        self.urandom = random.randbytes
        self.free_blocks = 250  # of a Pico's 352, once the firmware is there
        self.stall_ms = 30  # a typical erase, during which nothing else runs
        self.files: dict[str, bytes] = {}
        self.folders: set[str] = set()
        self.before_write: Callable[[], None] = lambda: None  # where a fault can be raised

    def open(self, path: str, mode: str = "r") -> IO[Any]:
        if "r" in mode:
            stream: IO[bytes] = io.BytesIO(self._content(path))
        else:
            folder = path.rpartition("/")[0]
            if folder and folder not in self.folders:
                raise OSError(errno.ENOENT, path)
            if path not in self.files:
                self.commit(path, b"")
            stream = _Writer(self, path, self.files[path] if "a" in mode else b"")
        return stream if "b" in mode else io.TextIOWrapper(stream, encoding="utf-8", newline="")

    def commit(self, path: str, content: bytes) -> None:
        self.before_write()
        if _blocks(content) and _blocks(content) - _blocks(self.files.get(path, b"")) >= self._room():
            raise OSError(errno.ENOSPC, path)
        self._clock.sleep_ms(self.stall_ms if content else 0)
        self.files[path] = content

    def remove(self, path: str) -> None:
        self._content(path)
        self.before_write()
        del self.files[path]

    def _room(self) -> int:
        return self.free_blocks - sum(map(_blocks, self.files.values()))

    def listdir(self, folder: str = "") -> list[str]:
        if folder and folder not in self.folders:
            raise OSError(errno.ENOENT, folder)
        places = (path.rpartition("/") for path in (*self.files, *self.folders))
        return sorted(name for parent, _, name in places if parent == folder)

    def mkdir(self, folder: str) -> None:
        if folder in self.folders:
            raise OSError(errno.EEXIST, folder)
        self.before_write()
        self.folders.add(folder)

    def rename(self, old: str, new: str) -> None:
        self._content(old)
        self.before_write()
        self.files[new] = self.files.pop(old)

    def _content(self, path: str) -> bytes:
        if path not in self.files:
            raise OSError(errno.ENOENT, path)
        return self.files[path]


class _Writer(io.BytesIO):
    def __init__(self, flash: Flash, path: str, content: bytes) -> None:
        super().__init__(content)
        self.seek(0, io.SEEK_END)
        self._flash, self._path = flash, path

    def flush(self) -> None:
        self._flash.commit(self._path, self.getvalue())

    def close(self) -> None:
        if not self.closed:
            try:
                self.flush()
            finally:
                super().close()
