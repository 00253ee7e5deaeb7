"""A small file of named values: one sealed line of versioned JSON."""

import errno
import json

from firmware.storage import sealed
from firmware.system.file_room import file_room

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
            with file_room.open(self.path, "rb") as file:
                size = file.seek(0, 2)  # a read takes as much memory as it may need
                file.seek(0)
                line = file.read(min(size, _MAX_BYTES))
        except OSError as error:
            if error.errno == errno.ENOENT:
                return {}
            raise ValueError("cannot be read") from None
        content = json.loads(sealed.unseal(line))
        if not isinstance(content, dict) or content.get("version") != self._version:
            raise ValueError("is from a newer firmware")
        if not isinstance(content.get("values"), dict):
            raise ValueError("is damaged")
        self.exists = True
        return content["values"]

    def save(self, values: dict) -> None:
        """A power cut leaves the old values or the new ones. Bytes in a list are JSON already."""
        texts: list[str | bytes] = ['{"version": ' + str(self._version) + ', "values": {']
        for key, value in values.items():
            texts.append(", " * (len(texts) > 1) + json.dumps(key) + ": ")
            if isinstance(value, list) and value and isinstance(value[0], (bytes, str)):  # a rack's slots
                for at, item in enumerate(value):
                    texts += [", " if at else "[", item if isinstance(item, bytes) else json.dumps(item)]
                texts.append("]")
            else:
                texts.append(json.dumps(value))
        texts.append("}}")
        sealed.replace(self.path, texts, self.exists, self.refused)
        self.exists, self.refused = True, False
