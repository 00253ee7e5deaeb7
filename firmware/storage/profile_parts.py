"""The profile, a key at a time and with one slot alone. While tests run, there is no RAM for all of it."""

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_QUOTE, _COMMA, _BACKSLASH, _SPACE = 34, 44, 92, 32  # their codes
_LIST, _OBJECT, _LIST_END, _OBJECT_END = 91, 123, 93, 125


def of_one_slot(pieces: "Iterator[bytes]", slot: int) -> "Iterator[bytes]":
    """A JSON object for each key, without the PIN; and b"" after each of the file's `pieces`."""
    splitter = _Splitter(slot)
    for piece in pieces:
        for byte in piece:
            part = splitter.feed(byte)
            if part:
                yield part
        yield b""


def _without_the_pin(text: bytes) -> bytes:
    part = json.loads(text)
    part.get("settings", {}).pop("pin", None)
    return json.dumps(part).encode()


class _Splitter:
    """Cuts a profile between its keys, and between its slots, which are the only list at its top."""

    def __init__(self, slot: int) -> None:
        self._wanted = slot
        self._slot = 0  # the one that is being read, or 0 outside their list
        self._depth = 0  # 1 between keys, and between slots
        self._is_quoted = self._is_escaped = False
        self._text = bytearray()

    def feed(self, byte: int) -> bytes:
        """The JSON object that this byte completes, if any."""
        if self._is_quoted:
            self._is_quoted = self._is_escaped or byte != _QUOTE
            self._is_escaped = byte == _BACKSLASH and not self._is_escaped
        elif byte <= _SPACE:
            return b""
        elif self._depth == 1 and byte in (_COMMA, _OBJECT_END, _LIST, _LIST_END):
            return self._cut(byte)
        else:
            self._is_quoted = byte == _QUOTE
            self._depth += (byte in (_LIST, _OBJECT)) - (byte in (_LIST_END, _OBJECT_END))
        self._text.append(byte)
        return b""

    def _cut(self, byte: int) -> bytes:
        text, slot, self._text = bytes(self._text), self._slot, bytearray()
        if byte == _LIST:
            self._slot = 1
            return b""
        if slot:
            self._slot = slot + 1 if byte == _COMMA else 0
            return b'{"slots":[' + text + b"]}" if slot == self._wanted else b""
        # The first key comes with the profile's own brace.
        return text and _without_the_pin(b"{" + text.lstrip(b"{") + b"}")
