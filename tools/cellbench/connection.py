"""A link to a board, real or simulated, over anything that pyserial opens."""

import time

import serial
import serial.tools.list_ports

from cellbench.errors import Refusal
from cellbench.protocol import Inbox, Reply

_RASPBERRY_PI_USB_ID = 0x2E8A
_BAUD = 115_200
_POLL_S = 0.02
_REPLY_S = 5.0
_QUIET_S = 0.15


def find_port() -> str:
    ports = [port.device for port in serial.tools.list_ports.comports() if port.vid == _RASPBERRY_PI_USB_ID]
    if not ports:
        raise Refusal("Found no board. Plug a Pico into USB, or name its port with --port.")
    if len(ports) > 1:
        raise Refusal(f"Found several boards: {', '.join(ports)}. Name one with --port.")
    return ports[0]


class Connection:
    def __init__(self, port: str | None = None) -> None:
        self.port = port or find_port()
        self.inbox = Inbox()
        try:
            self._serial = serial.serial_for_url(self.port, _BAUD, timeout=_POLL_S, write_timeout=_REPLY_S)
        except (OSError, ValueError, TypeError, KeyError) as error:
            raise Refusal(
                f"Cannot open {self.port} ({error}). Check the port, and what else uses it."
            ) from None
        # End whatever another program left half typed, and let the reply to that go by.
        self._exchange("", _QUIET_S)
        self.inbox = Inbox()

    def __enter__(self) -> "Connection":
        return self

    def __exit__(self, *_: object) -> None:
        self._serial.close()

    def send(self, command: str) -> Reply:
        # A control character could stop the firmware, and a line end would hide a second command.
        if not command.strip() or not (command.isascii() and command.isprintable()):
            raise Refusal('A command is one line of plain ASCII, such as "STATUS".')
        self._exchange(command, _REPLY_S)
        if not self.inbox.replies:
            raise Refusal(f"No reply from {self.port}. Check that it runs cellbench, and restart it.")
        return self.inbox.replies.pop(0)

    def _exchange(self, command: str, quiet_s: float) -> None:
        """Send a line, and listen until a reply is whole or the board has been quiet for so long."""
        started = heard = time.monotonic()
        try:
            self._serial.write(command.encode() + b"\n")
            while not self.inbox.replies and time.monotonic() - heard < quiet_s:
                data = self._serial.read(max(1, self._serial.in_waiting))
                self.inbox.feed(data)
                # Another device's endless chatter must not keep us here.
                if data and time.monotonic() - started < quiet_s * 10:
                    heard = time.monotonic()
        except OSError as error:
            raise Refusal(f"Lost the connection to {self.port} ({error}). Check the cable.") from None
