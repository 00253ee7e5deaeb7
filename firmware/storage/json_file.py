"""A small file of named values: one sealed line of versioned JSON."""

import errno
import json
import os

from firmware.storage import sealed

_MAX_BYTES = 8192  # more than a rack's state, so that junk cannot fill the RAM


class JsonFile:
    def __init__(self, name: str, version: int) -> None:
        self.path = sealed.FOLDER + "/" + name
        self._version = version
        self.refused = False  # the file is there but unusable: saving sets it aside
        self.exists = False

    def load(self) -> dict:
        """What was saved, or {} if nothing ever was. Raises ValueError with the cause."""
        try:
            return self.read(_MAX_BYTES)
        except OSError:
            raise ValueError("cannot be read") from None

    def read(self, most_bytes: int) -> dict:
        """As `load`, but a flash that fails raises OSError: that may pass, and damage does not."""
        try:
            with open(self.path, "rb") as file:
                size = file.seek(0, 2)  # a read takes as much memory as it may need
                file.seek(0)
                line = file.read(min(size, most_bytes))
        except OSError as error:
            if error.errno == errno.ENOENT:
                return {}
            raise
        content = json.loads(sealed.unseal(line))
        if not isinstance(content, dict) or content.get("version") != self._version:
            raise ValueError("is from a newer firmware")
        if not isinstance(content.get("values"), dict):
            raise ValueError("is damaged")
        self.exists = True
        return content["values"]

    def save(self, values: dict) -> None:
        """A power cut leaves the old values or the new ones."""
        line = sealed.seal(json.dumps({"version": self._version, "values": values})) + "\n"
        if self.exists and not self.refused:
            # littlefs swaps the content when the file is closed, with a third of a rename's wear.
            sealed.write(self.path, "wb", line)
            return
        # A new file, though, could be left empty.
        sealed.write(self.path + ".new", "wb", line)
        if self.refused:
            self._set_aside()
        os.rename(self.path + ".new", self.path)
        self.exists = True

    def _set_aside(self) -> None:
        try:
            os.rename(self.path, self.path + ".bad")
        except OSError as error:
            if error.errno != errno.ENOENT:
                raise
        self.refused = False
