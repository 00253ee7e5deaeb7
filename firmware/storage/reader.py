"""Reads journals and traces back, a little at a time. No file stays open while the loop goes on.

Each generator yields PAUSE before and after it visits the flash. Whoever reads it must then take a turn.
"""

import binascii
import errno
import struct

from firmware.bench.result import Result
from firmware.storage import journal as journals
from firmware.storage import sealed, trace
from firmware.storage.journal import PER_FILE, Journal
from firmware.system.file_room import file_room
from firmware.system.turns import turns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import IO

PAUSE = None
_MAX_LINE = 800  # more than any row, so that junk cannot fill the RAM
_PIECE_BYTES = 200  # most results are shorter
_BYTES_AT_ONCE = 900  # two lines of a trace, or five results


def _lines(path: str) -> "Iterator[bytes | None]":
    offset = 0
    while True:
        yield PAUSE
        lines, start = [], offset
        try:
            with file_room.open(path, "rb") as file:
                file.seek(offset)
                while offset - start < _BYTES_AT_ONCE:
                    line = _line(file)
                    if not line:
                        break
                    offset += len(line)
                    if line.strip():
                        lines.append(line)
        except OSError as error:
            if error.errno != errno.ENOENT:
                raise
        yield PAUSE
        while lines:
            yield lines.pop(0)
        if offset - start < _BYTES_AT_ONCE:
            return


def _line(file: "IO") -> bytes:
    """In pieces, since a read takes as much RAM at once as it may need."""
    line = piece = file.readline(_PIECE_BYTES)
    while piece and not piece.endswith(b"\n") and len(line) < _MAX_LINE:
        piece = file.readline(_PIECE_BYTES)
        line += piece
    return line


def _numbered(line: bytes) -> tuple[int, str]:
    """The entry's number and its row; number 0 for a line that is damaged or from a newer firmware."""
    try:
        version, number, row = sealed.unseal(line).split(",", 2)
        return (int(number), row) if int(version) == journals.VERSION else (0, "")
    except ValueError:
        return 0, ""


async def survey(journal: Journal) -> None:
    """Find the first and the last number, unless they are known. A damaged last line keeps its number."""
    if journal.last >= 0:
        return
    files = sealed.numbers_in(journal.folder) or [0]
    before = last = files[-1] * PER_FILE
    for line in _lines(journal.path(before + 1)):
        if line is None:
            await turns.take()
        else:
            last = min(max(_numbered(line)[0] or last + 1, last), before + PER_FILE)
    if journal.last < 0:  # nobody has been quicker
        journal.first = journal.oldest = files[0] * PER_FILE + 1
        journal.last = last


def rows(journal: Journal, first: int, last: int) -> "Iterator[tuple[int, str] | None]":
    """Each number once, in order, with its row: "" if that cannot be read."""
    number, last = max(first, journal.oldest), min(last, journal.last)
    while number <= last:
        file_last = min(last, (number - 1) // PER_FILE * PER_FILE + PER_FILE)
        for line in _lines(journal.path(number)):
            if line is None:
                yield PAUSE
                continue
            found, row = _numbered(line)
            if number <= found <= file_last:
                for missing in range(number, found):
                    yield missing, ""
                yield found, row
                number = found + 1
                if number > file_last:
                    break
        for missing in range(number, file_last + 1):
            yield missing, ""
        number = file_last + 1


def as_result(row: str) -> Result | None:
    """None if it is damaged."""
    try:
        return Result(row) if row else None
    except ValueError:
        return None


async def result(journal: Journal, number: int) -> Result | None:
    for entry in rows(journal, number, number):
        if entry:
            return as_result(entry[1])
        await turns.take()
    return None


def readings(run: int) -> "Iterator[tuple[int, int, int, int | None, int] | bool | None]":
    """A trace's rows: seconds, mV, mA, tenths of a degree or None, and step. False is a damaged stretch."""
    for line in _lines(f"{sealed.TRACES}/{run}"):
        if line is None:
            yield PAUSE
            continue
        data = _packed_rows(line)
        if data is None:
            yield False
            continue
        for offset in range(0, len(data), trace.ROW_BYTES):
            when, mv, ma, dc = struct.unpack_from(trace.ROW, data, offset)
            yield when >> 6, mv, ma, None if dc == trace.NO_TEMP else dc, when & 63


def _packed_rows(line: bytes) -> bytes | None:
    try:
        version, text = sealed.unseal(line).split(",")
        data = binascii.a2b_base64(text)
        return data if int(version) == trace.VERSION and not len(data) % trace.ROW_BYTES else None
    except ValueError:
        return None
