"""CAPTURE: the readings around the last finding, with all that a PC needs to play them again."""

import binascii
import json

from firmware.link.arguments import finish, take_slot
from firmware.link.caller import Caller
from firmware.storage import sealed
from firmware.system.file_room import file_room
from firmware.system.overlay import overlay
from firmware.system.turns import turns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.link.arguments import Reply

_PIECE_BYTES = 180  # a line of 240 letters


async def capture(caller: Caller, words: list[str]) -> "Reply":
    board = caller.board
    async with overlay:
        from firmware.storage.capture import PATH, save
    if words and words[0].upper() == "NOW":
        words.pop(0)
        tester = take_slot(board, words)
        finish(words)
        await board.recorder.traces.flush(tester.channel.number)
        await turns.take()
        save(tester, "", "", tester.run)
    finish(words)
    await turns.take()
    try:
        with file_room.open(PATH, "rb") as file:
            about = json.loads(sealed.unseal(file.readline()))
    except (OSError, ValueError):
        raise ValueError(
            "no_capture: nothing has been found. CAPTURE NOW takes the latest readings"
        ) from None
    trace = f"{sealed.TRACES}/{about.get('run', (0,))[0]}"
    async with overlay:
        from firmware.storage.profile_parts import of_one_slot
    return _lines(of_one_slot(_pieces("profile.json"), about["slot"]), _pieces(PATH), _pieces(trace))


def _lines(*parts: "Iterator[bytes]") -> "Reply":
    crc = 0
    for name, pieces in zip(("profile", "readings", "trace"), parts):
        for piece in pieces:
            crc = binascii.crc32(piece, crc)
            yield ""  # that may have read the flash
            if piece:
                yield name + " " + binascii.b2a_base64(piece).decode().strip()
    yield f"OK crc={crc:08x}"


def _pieces(path: str) -> "Iterator[bytes]":
    """The file is closed between them, since a slow link may take minutes."""
    at, piece = 0, b" "
    while piece:
        try:
            with file_room.open(path, "rb") as file:
                file.seek(at)
                piece = file.read(_PIECE_BYTES)
        except OSError:  # a run may have no trace
            return
        at += len(piece)
        if piece:
            yield piece
