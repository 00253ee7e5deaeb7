"""Lines that are either whole or refused: a CRC-32 in hex, a space, and the text."""

import binascii
import errno
import os

from firmware.system.file_room import file_room

FOLDER = "data"
TRACES = FOLDER + "/traces"
CELLS = FOLDER + "/cells"
TROUBLES = (OSError, MemoryError, ImportError)  # what a failing flash or a full heap raises
_NO_SPACE = 28  # MicroPython's errno module has no name for it


def seal(text: str) -> str:
    return f"{binascii.crc32(text.encode()):08x} {text}"


def unseal(line: bytes) -> str:
    line = line.strip()
    if line[:9] != f"{binascii.crc32(line[9:]):08x} ".encode():
        raise ValueError("is damaged")
    return line[9:].decode()


def numbers_in(folder: str) -> list:
    """The files in a folder that are named by a number, in order."""
    try:
        return sorted(int(name) for name in os.listdir(folder) if name.isdigit())
    except OSError as error:
        if error.errno != errno.ENOENT:
            raise
        return []


def replace(path: str, texts: list, exists: bool, is_damaged: bool) -> None:
    """Seals the texts as one, without joining them: a heap that is in use has no large piece.

    A power cut leaves the old file or the new one. A damaged one is set aside, for a person to look at.
    """
    crc = 0
    for at in range(len(texts)):
        piece = texts[at] = _encoded(texts[at])  # in place, so that no text is there twice
        crc = binascii.crc32(piece, crc)
    texts = [f"{crc:08x} "] + texts + ["\n"]
    if exists and not is_damaged:
        write(path, "wb", *texts)  # littlefs swaps the content at the close, with a third of a rename's wear
        return
    write(path + ".new", "wb", *texts)  # a new file, though, could be left empty
    try:
        if is_damaged:
            os.rename(path, path + ".bad")
    except OSError as error:
        if error.errno != errno.ENOENT:
            raise
    os.rename(path + ".new", path)


def write(path: str, mode: str, *texts: str | bytes) -> None:
    """On littlefs a power cut leaves all of the text or none. On a full flash, old traces go first."""
    folders_made = False
    pieces = [_encoded(text) for text in texts]  # first, or no room for them would leave the file empty
    while True:
        try:
            with file_room.open(path, mode) as file:
                for piece in pieces:
                    file.write(piece)
            return
        except OSError as error:
            if error.errno == errno.ENOENT and not folders_made:
                folders_made = _make_folders(path)
            elif error.errno != _NO_SPACE or not _drop_a_trace():
                raise


def _encoded(text: str | bytes) -> bytes:
    return text if isinstance(text, bytes) else text.encode()


def _make_folders(path: str) -> bool:
    """False if it is worth another try."""
    for folder in (FOLDER, path.rpartition("/")[0]):
        try:
            os.mkdir(folder)
        except OSError as error:
            if error.errno == _NO_SPACE and _drop_a_trace():
                return False
            if error.errno != errno.EEXIST:
                raise
    return True


def _drop_a_trace() -> bool:
    runs = numbers_in(TRACES)
    if runs:
        os.remove(f"{TRACES}/{runs[0]}")
    return bool(runs)
