"""Reads a sentence of the tables of wording, commands and settings.

Where RAM is short, the build leaves those sentences on the flash, and the table says only where each is.
"""

from firmware.system.file_room import file_room

_PATH = "firmware/texts.txt"  # `building/table_texts.py` writes it


def text_of(entry: str | int) -> str:
    """It may open a file, and so needs a turn."""
    if isinstance(entry, str):
        return entry
    with file_room.open(_PATH, "rb") as file:
        file.seek(entry)
        return file.readline()[:-1].decode()
