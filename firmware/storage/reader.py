"""Reads journals and traces back, a little at a time. No file stays open while the loop goes on."""

import binascii
import errno
import struct

from firmware.storage import journal as journals
from firmware.storage import rows, sealed, trace

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.storage.journal import Journal

_MAX_LINE = 800
_BYTES_AT_ONCE = 1000


def _lines(path: str) -> "Iterator[bytes]":
    """A file's lines. An empty one follows each visit to the flash: a moment to let others run."""
    offset = 0
    while True:
        lines, start = [], offset
        try:
            with open(path, "rb") as file:
                file.seek(offset)
                while offset - start < _BYTES_AT_ONCE:
                    line = file.readline(_MAX_LINE)
                    if not line:
                        break
                    offset += len(line)
                    if line.strip():
                        lines.append(line)
        except OSError as error:
            if error.errno != errno.ENOENT:
                raise
        if offset == start:
            return
        yield from lines
        yield b""


def _numbered(line: bytes) -> tuple:
    """The entry's number and its row; number 0 for a line that is damaged or from a newer firmware."""
    try:
        version, number, row = sealed.unseal(line).split(",", 2)
        return (int(number), row) if int(version) == journals.VERSION else (0, "")
    except ValueError:
        return 0, ""


def survey(journal: "Journal") -> None:
    """Find the first and the last number. A damaged line at the end keeps its number."""
    files = sealed.numbers_in(journal.folder) or [0]
    before = last = files[-1] * journals.PER_FILE
    for line in _lines(journal.path(before + 1)):
        if line:
            last = min(max(_numbered(line)[0] or last + 1, last), before + journals.PER_FILE)
    journal.first, journal.last = files[0] * journals.PER_FILE + 1, last


def entries(journal: "Journal", first: int, last: int) -> "Iterator[dict]":
    """Each number once, in order: one that cannot be read has only `n` and `damaged`. {} is a pause."""
    number, last = max(first, journal.first), min(last, journal.last)
    while number <= last:
        file_last = min(last, (number - 1) // journals.PER_FILE * journals.PER_FILE + journals.PER_FILE)
        for line in _lines(journal.path(number)):
            if not line:
                yield {}
                continue
            found, row = _numbered(line)
            if number <= found <= file_last:
                for missing in range(number, found):
                    yield {"n": missing, "damaged": 1}
                yield dict(rows.unpack(journal.keys, row), n=found)
                number = found + 1
                if number > file_last:
                    break
        for missing in range(number, file_last + 1):
            yield {"n": missing, "damaged": 1}
        number = file_last + 1


def readings(run: int) -> "Iterator[tuple | None]":
    """A trace's rows: seconds, mV, mA, tenths of a degree or None, and step. None is a damaged stretch."""
    for line in _lines(f"{sealed.TRACES}/{run}"):
        if not line:
            continue
        try:
            version, text = sealed.unseal(line).split(",")
            data = binascii.a2b_base64(text)
            if int(version) != trace.VERSION or len(data) % trace.ROW_BYTES:
                raise ValueError
        except ValueError:
            yield None
            continue
        for offset in range(0, len(data), trace.ROW_BYTES):
            when, mv, ma, dc = struct.unpack_from(trace.ROW, data, offset)
            yield when >> 6, mv, ma, None if dc == trace.NO_TEMP else dc, when & 63
