"""A link to a board, real or simulated, over anything that pyserial opens."""

import re
import time
from collections.abc import Callable

import serial
import serial.tools.list_ports

from cellbench.device.protocol import Inbox, Reply
from cellbench.errors import Refusal

# Raspberry Pi; then Espressif and the serial chips on ESP32 boards, which other devices use too.
_USB_IDS = ((0x2E8A,), (0x303A, 0x10C4, 0x1A86, 0x0403))
_BAUD = 115_200
_POLL_S = 0.02
_WAKE_S = 0.05
_QUIET_S = 5.0
_GREETED_QUIET_S = 20.0  # it is known to be a board by then, and its commands give way to the BMS
_SLOW = ("SELFTEST", "RESULTS", "TRACE", "DAYS")
_SLOW_LIMIT_S = 1200.0  # a full journal at 9600 baud
# No board can obey a line with this in it. So it spoils whatever another program left half typed,
# and the refusal marks the end of any reply that was still on its way.
_GREETING = b"\xff\n"
_GREETED = ("not plain ASCII", "line too long")


class Silent(Refusal):
    """The port opened, but no cellbench firmware answers on it."""


def find_ports() -> list[str]:
    found = serial.tools.list_ports.comports()
    for ids in _USB_IDS:
        if ports := sorted(port.device for port in found if port.vid in ids):
            return ports
    raise Refusal("Found no board. Plug it into USB, or name its port with --port.")


def find_port() -> str:
    ports = find_ports()
    if len(ports) > 1:
        raise Refusal(f"Found several boards: {', '.join(ports)}. Name one with --port.")
    return ports[0]


def as_line(command: str) -> bytes:
    # A control character could stop the firmware, and a line end would hide a second command.
    if not command.strip() or not (command.isascii() and command.isprintable()):
        raise Refusal('A command is one line of plain ASCII, such as "STATUS".')
    return command.encode() + b"\n"


class Connection:
    def __init__(self, port: str | None = None) -> None:
        self.port = port or find_port()
        self.inbox = Inbox()
        self._greeted = False
        try:
            self._serial = serial.serial_for_url(
                self.port, _BAUD, timeout=_POLL_S, write_timeout=_QUIET_S, exclusive=True
            )
        except (OSError, ValueError, TypeError, KeyError) as error:
            cure = (
                f"Write socket://{self.port}"
                if re.fullmatch(r"[\w.]+:\d+", self.port)
                else "Check the port, and what else uses it"
            )
            raise Refusal(f"Cannot open {self.port} ({error}). {cure}.") from None

    def __enter__(self) -> "Connection":
        return self

    def __exit__(self, *_: object) -> None:
        self._serial.close()

    def send(self, command: str) -> Reply:
        line = as_line(command)
        self.greet()
        self.inbox.replies.clear()
        self._exchange(line, lambda: self.inbox.replies, command.split()[0].upper() in _SLOW)
        return self.inbox.replies.pop(0)

    def greet(self) -> None:
        replies = self.inbox.replies
        if not self._greeted:
            self.write(_GREETING[:1])  # a sleeping board loses what wakes it
            time.sleep(_WAKE_S)
            self._exchange(
                _GREETING, lambda: any(words in r.lines[-1] for r in replies for words in _GREETED)
            )
            self._greeted = True
            replies.clear()

    def ask(self, command: str) -> Reply:
        """As `send`, but an ERR is raised."""
        reply = self.send(command)
        if not reply.ok:
            raise Refusal(f"{self.port} refused {command}: {reply.lines[-1].removeprefix('ERR ')}")
        return reply

    def listen(self) -> None:
        """Take in what has arrived, waiting a moment at most."""
        try:
            self.inbox.feed(self._serial.read(max(4096 if self._is_socket() else 1, self._serial.in_waiting)))
        except OSError as error:
            raise self._lost(error) from None

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except OSError as error:
            raise self._lost(error) from None

    def _is_socket(self) -> bool:
        return self.port.startswith("socket://")  # it cannot say how much is waiting

    def _lost(self, error: OSError) -> Refusal:
        return Refusal(f"Lost the connection to {self.port} ({error}). Check the cable.")

    def _exchange(self, data: bytes, answered: Callable[[], object], slow: bool = False) -> None:
        quiet_s = _GREETED_QUIET_S if self._greeted else _QUIET_S
        limit_s = _SLOW_LIMIT_S if slow else 10 * _QUIET_S
        started = heard = time.monotonic()
        self.write(data)
        while not answered():
            lines = self.inbox.reply_lines
            self.listen()
            now = time.monotonic()
            if self.inbox.reply_lines != lines:
                heard = now
            if now - heard > quiet_s or now - started > limit_s:
                raise Silent(f"No reply from {self.port}. Check that it runs cellbench, and restart it.")
