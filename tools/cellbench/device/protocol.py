"""The PC's end of the board's line protocol."""

from dataclasses import dataclass

SIMULATED_UID = "sim"  # how a simulated board's uid begins; a real one is hexadecimal
_LONGEST_LINE = 4000  # a result has under 1500 characters; noise may have no line end at all


def values(line: str) -> dict[str, str]:
    """The `key=value` pairs in a line."""
    return dict(word.split("=", 1) for word in line.split() if "=" in word)


def is_last(line: str) -> bool:
    return line.partition(" ")[0] in ("OK", "ERR")


@dataclass(frozen=True)
class Reply:
    lines: list[str]

    @property
    def ok(self) -> bool:
        return self.lines[-1].startswith("OK")

    @property
    def text(self) -> str:
        return "\n".join(self.lines)

    def __getitem__(self, key: str) -> str:
        return values(self.lines[-1])[key]


class Inbox:
    """Sorts what a board sends into replies and announcements."""

    def __init__(self) -> None:
        self.replies: list[Reply] = []
        self.announcements: list[str] = []
        self.reply_lines = 0  # ever received
        self._rest = b""
        self._lines: list[str] = []

    def feed(self, data: bytes) -> None:
        *complete, rest = (self._rest + data).split(b"\n")
        self._rest = rest[-_LONGEST_LINE:]
        for raw in complete:
            # Whatever is on the other end must not get to send escape codes to a terminal.
            line = "".join(chr(byte) if 32 <= byte < 127 else "?" for byte in raw.strip())
            if line.startswith("!"):
                self.announcements.append(line)
            elif line:
                self._lines.append(line)
                self.reply_lines += 1
                if is_last(line):
                    self.replies.append(Reply(self._lines))
                    self._lines = []

    @property
    def begun(self) -> list[str]:
        """The lines so far of a reply that has yet to end."""
        return list(self._lines)

    def forget_replies(self) -> None:
        """With any that has only begun."""
        self.replies.clear()
        self._lines = []

    def results(self) -> list[dict[str, str]]:
        return [values(line) for line in self.announcements if line.startswith("! result ")]
