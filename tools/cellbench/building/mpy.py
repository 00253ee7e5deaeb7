"""Reads and writes a compiled module. MicroPython's docs/reference/mpyfiles.rst has the format."""

_HEADER_BYTES = 4
# The kinds of constant object. Those below _TEXT have no content, and the others that of a number.
_TEXT, _BYTES, _TUPLE = 5, 6, 10


class Module:
    """A .mpy file. Each of its `names` is an entry of its table, as that is stored."""

    def __init__(self, content: bytes) -> None:
        self._header = content[:_HEADER_BYTES]
        count, at = read_number(content, _HEADER_BYTES)
        self._objects, at = read_number(content, at)
        self.names: list[bytes] = []
        for _ in range(count):
            size, end = read_number(content, at)
            is_built_in = size & 1  # such a name is only a number; any other has its text and a zero
            end += 0 if is_built_in else size // 2 + 1
            self.names.append(content[at:end])
            at = end
        self.code = content[at:]

    def first_function(self) -> int:
        """Where it is in `code`, which begins with the constant objects."""
        at = 0
        for _ in range(self._objects):
            at = _past_the_object(self.code, at, [])
        return at

    def texts(self) -> list[bytes]:
        """Its constant strings that are too long for the compiler to have made names of them."""
        found: list[bytes] = []
        at = 0
        for _ in range(self._objects):
            at = _past_the_object(self.code, at, found)
        return found

    def packed(self) -> bytes:
        counts = number(len(self.names)) + number(self._objects)
        return self._header + counts + b"".join(self.names) + self.code


def read_number(content: bytes, at: int) -> tuple[int, int]:
    """The number, and where it ends. It has seven bits a byte, and the eighth says that more follow."""
    value = 0
    while True:
        value = value << 7 | content[at] & 0x7F
        at += 1
        if not content[at - 1] & 0x80:
            return value, at


def number(value: int) -> bytes:
    septets = [value & 0x7F]
    while value := value >> 7:
        septets.insert(0, value & 0x7F | 0x80)
    return bytes(septets)


def _past_the_object(content: bytes, at: int, texts: list[bytes]) -> int:
    kind = content[at]
    if kind < _TEXT:
        return at + 1
    size, at = read_number(content, at + 1)
    if kind == _TEXT:
        texts.append(content[at : at + size])
    if kind != _TUPLE:
        return at + size + (kind in (_TEXT, _BYTES))  # these end with a zero
    for _ in range(size):
        at = _past_the_object(content, at, texts)
    return at
