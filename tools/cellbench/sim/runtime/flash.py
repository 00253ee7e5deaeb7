"""The board's filesystem, as `open` and the `os` module.

As on littlefs, what is written to a file becomes its content only when it is flushed or closed.
"""

import errno
import io
from collections.abc import Callable
from typing import IO, Any


class Flash:
    def __init__(self) -> None:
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
        self.files[path] = content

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
        self.commit(new, self._content(old))
        del self.files[old]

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
