"""Numbered entries that are only ever added to: sealed lines of `version,number,row`, fifty to a file."""

import errno
import os

from firmware.storage import sealed
from firmware.system.entry import Entry
from firmware.system.turns import turns

VERSION = 1
PER_FILE = 50


class Journal:
    def __init__(self, name: str) -> None:
        self.folder = sealed.FOLDER + "/" + name
        # Set by reader.survey; until then nothing may be added.
        self.first = self.oldest = 1  # that its user sees, and that is still on the flash
        self.last = -1

    def path(self, number: int) -> str:
        return f"{self.folder}/{(number - 1) // PER_FILE}"

    def count(self) -> int:
        return max(0, self.last + 1 - self.first)

    def append(self, entry: Entry) -> None:
        """Gives the entry its number. Raises OSError if it could not be saved."""
        number = self.last + 1
        line = sealed.seal(f"{VERSION},{number},{entry.row()}")
        # The line end goes first, so that a damaged tail cannot swallow the next entry.
        sealed.write(self.path(number), "ab", "\n" + line)
        entry.n = self.last = number

    async def forget(self, up_to: int) -> None:
        self.hide(up_to)
        await self.remove_before(self.first)

    def hide(self, up_to: int) -> None:
        """The whole files that hold nothing later. The newest stays, and so the numbering."""
        self.first = max(self.first, min(up_to, self.last - 1) // PER_FILE * PER_FILE + 1)

    async def remove_before(self, number: int) -> None:
        while self.oldest < number:
            try:
                os.remove(self.path(self.oldest))
            except OSError as error:
                if error.errno != errno.ENOENT:
                    raise
            self.oldest += PER_FILE
            await turns.take()
