"""Small files that are either whole or refused: a CRC-32 in hex, a space, and versioned JSON."""

import binascii
import errno
import json
import os

FOLDER = "data"


def _checksum(text: bytes) -> bytes:
    return f"{binascii.crc32(text):08x}".encode()


class Record:
    def __init__(self, name: str, version: int) -> None:
        self.path = FOLDER + "/" + name
        self._version = version
        self.refused = False  # the file is there but unusable: saving sets it aside

    def load(self) -> dict:
        """What was saved, or {} if nothing ever was. Raises ValueError with the cause."""
        try:
            with open(self.path, "rb") as file:
                line = file.read(4096).strip()
        except OSError as error:
            if error.errno == errno.ENOENT:
                return {}
            raise ValueError("cannot be read") from None
        if line[:8] != _checksum(line[9:]):
            raise ValueError("is damaged")
        content = json.loads(line[9:])
        if not isinstance(content, dict) or content.get("version") != self._version:
            raise ValueError("is from a newer firmware")
        if not isinstance(content.get("values"), dict):
            raise ValueError("is damaged")
        return content["values"]

    def save(self, values: dict) -> None:
        """The rename is atomic, so a power cut leaves the old file or the new one."""
        text = json.dumps({"version": self._version, "values": values}).encode()
        if FOLDER not in os.listdir():
            os.mkdir(FOLDER)
        with open(self.path + ".new", "wb") as file:
            file.write(_checksum(text) + b" " + text + b"\n")
        if self.refused:
            os.rename(self.path, self.path + ".bad")
            self.refused = False
        os.rename(self.path + ".new", self.path)
