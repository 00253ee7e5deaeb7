"""Lines that are either whole or refused: a CRC-32 in hex, a space, and the text."""

import binascii
import errno
import os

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


def write(path: str, mode: str, text: str) -> None:
    """On littlefs a power cut leaves all of the text or none. On a full flash, old traces go first."""
    folders_made, content = False, text.encode()  # first, or no room for it would leave the file empty
    while True:
        try:
            with open(path, mode) as file:
                file.write(content)
            return
        except OSError as error:
            if error.errno == errno.ENOENT and not folders_made:
                folders_made = _make_folders(path)
            elif error.errno != _NO_SPACE or not _drop_a_trace():
                raise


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
