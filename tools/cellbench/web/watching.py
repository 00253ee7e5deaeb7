"""Notices that the catalogue has changed, whichever program has changed it."""

import contextlib
import sqlite3
import threading
from collections.abc import Callable
from datetime import date
from pathlib import Path

_LOOK_S = 0.3  # soon enough to seem at once


class CatalogueWatch:
    def __init__(self, path: Path, on_change: Callable[[], None]) -> None:
        self._path, self._on_change = path, on_change
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _watch(self) -> None:
        while not self._stopping.is_set():
            with contextlib.suppress(OSError, sqlite3.Error):  # whoever asks for a cell is told why
                self._follow_this_file()
            self._stopping.wait(_LOOK_S)

    def _follow_this_file(self) -> None:
        """Until another takes its place, as when a backup is restored."""
        file, seen = self._path.stat().st_ino, None
        address = self._path.absolute().as_uri() + "?mode=ro"
        with contextlib.closing(sqlite3.connect(address, timeout=0, uri=True)) as db:
            while self._path.stat().st_ino == file and not self._stopping.is_set():
                with contextlib.suppress(sqlite3.OperationalError):  # somebody is writing just now
                    # A new day makes cells due, and a file that is copied over may keep SQLite's count.
                    (version,) = db.execute("PRAGMA data_version").fetchone()
                    now = version, date.today(), self._path.stat().st_mtime_ns
                    if now != seen:
                        seen = now
                        self._on_change()
                self._stopping.wait(_LOOK_S)
