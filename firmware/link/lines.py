"""Cuts a stream of bytes into command lines, in a fixed amount of memory."""

MAX_LINE = 120  # the longest command is a piece of PUT
_ERASE = (8, 127)
_UNREADABLE = 0x7F  # stands for any byte that is not printable ASCII


class Lines:
    def __init__(self) -> None:
        self._line = bytearray(MAX_LINE)
        self._length = 0  # one more than MAX_LINE once the line has overflowed
        self._burst = 0  # where the bytes since the last pause begin
        self._after_off = False

    def begun(self) -> bool:
        return self._length > 0

    def feed(self, byte: int) -> str:
        """The line that this byte ends, or "". Raises ValueError for a line that cannot be read."""
        if byte in (10, 13):
            return self._end()
        if byte in _ERASE:
            if 0 < self._length <= MAX_LINE:
                self._length -= 1
        elif self._length < MAX_LINE:
            self._line[self._length] = 32 if byte == 9 else byte if 32 <= byte < 127 else _UNREADABLE
            self._length += 1
        else:
            # Only the end of an overlong line is kept, since an OFF may be there.
            self._line[:-1] = self._line[1:]
            self._line[-1] = byte & 0x7F
            self._length = MAX_LINE + 1
            self._burst = max(0, self._burst - 1)
        return ""

    def pause(self) -> str:
        """The sender has gone quiet in mid-line. Returns an OFF or STOP that is waiting for no line end.

        It counts alone on the line, or as a burst of its own after noise or an unfinished command.
        """
        burst, self._burst = self._burst, min(self._length, MAX_LINE)
        for start in (0, burst):
            text = self._text(start).upper().replace("STOP", "OFF")
            slot = text.replace("OFF", "").strip()
            if text.startswith("OFF") and (not slot or slot.isdigit()):
                self._length = self._burst = 0
                self._after_off = True
                return ("OFF " + slot).strip()
        return ""

    def _text(self, start: int) -> str:
        return bytes(self._line[start : self._length]).decode().strip()

    def _end(self) -> str:
        text, length, after_off = self._text(0), self._length, self._after_off
        burst = self._text(self._burst)
        self._length = self._burst = 0
        self._after_off = False
        if burst.upper() in ("OFF", "STOP") and not text.upper().startswith("HELP"):
            return burst
        if length > MAX_LINE:
            raise ValueError(f"line too long: the limit is {MAX_LINE} characters")
        if chr(_UNREADABLE) in text:
            raise ValueError("the line is not plain ASCII: check the baud rate")
        # A slow typist's slot number comes after the OFF has already acted.
        return "" if after_off and text.isdigit() else text
