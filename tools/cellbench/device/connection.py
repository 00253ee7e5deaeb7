"""A link to a board, real or simulated, over anything that pyserial opens."""

import time
from concurrent.futures import Future

import serial

from cellbench.device import commands
from cellbench.device.matching import Lost, Matcher
from cellbench.device.ports import close_port, find_port, find_ports, open_port
from cellbench.device.protocol import Inbox, Reply
from cellbench.errors import Refusal, Words

__all__ = ["AtPrompt", "Connection", "Silent", "as_line", "find_port", "find_ports"]

READ_TRIES = 4  # for a command that only reads, and whose reply is lost

_POLL_S = 0.02
_WAKE_S = 0.05
_PROBE_S = 0.5  # a board that has just been reset is deaf for about this long
_PROBE_SLOWS = 1.4  # each time, since a board that is busy refuses more than sixteen waiting lines
_QUIET_S = 8.0  # a board may take seconds to load the firmware
_GREETED_QUIET_S = 20.0  # it is known to be a board by then, and its commands give way to the BMS
_LIMIT_S = 48.0  # for a port that never stops talking, and never answers
_SLOW_LIMIT_S = 1200.0  # a full journal at 9600 baud
# No board can obey a line with this in it, so it spoils whatever another program left half typed.
_GREETING = b"\xff\r\n"
_KEYS = "WORDS 0"  # which a board that speaks sentences names whenever it refuses a mark
_PROMPT = b"\n>>> "
_INTERRUPT_AND_LEAVE_RAW_MODE = b"\x03\x03\x02"
_BREAK_IN_S = 3.0


class Silent(Refusal):
    """The port opened, but no cellbench firmware answers on it."""


class AtPrompt(Silent):
    """MicroPython's prompt answers instead."""


def as_line(command: str) -> bytes:
    # A control character could stop the firmware, and a line end would hide a second command.
    if not command.strip() or not (command.isascii() and command.isprintable()):
        raise Refusal('A command is one line of plain ASCII, such as "STATUS".')
    return command.encode() + b"\n"


def accepted(reply: Reply, port: str, command: str) -> Reply:
    if not reply.ok:
        raise Refusal(f"{port} refused {command}: {reply.lines[-1].removeprefix('ERR ')}")
    return reply


def gone_before_replying(port: str) -> Refusal:
    return Refusal(f"Lost {port} before it replied. Check its cable, and try again.")


class Connection:
    """For one thread. `send` waits for its reply; after `post`, keep calling `listen` instead."""

    def __init__(self, port: str | None = None, takes_sentences: bool = False) -> None:
        """Unless it `takes_sentences`, a board that somebody has left speaking them is asked for keys."""
        self._takes_sentences = takes_sentences
        self.port = port or find_port()
        self.inbox = Inbox()
        self.is_greeted = False  # cellbench has answered
        self._matcher = Matcher(self.port)
        self._probes = 0  # since a mark last came back
        self._heard_s = self._probed_s = self._marked_s = 0.0
        self._tail = b""  # the last bytes that came
        self._serial = open_port(self.port, _POLL_S, _QUIET_S)

    def __enter__(self) -> "Connection":
        return self

    def __exit__(self, *_: object) -> None:
        self._matcher.give_up(gone_before_replying(self.port))
        close_port(self._serial)

    def send(self, command: str) -> Reply:
        as_line(command)
        self.greet()
        tries = READ_TRIES if commands.only_reads(command) else 1
        while True:
            reply, tries = self.post(command), tries - 1
            while not reply.done():
                self.listen()
            if not tries or not isinstance(reply.exception(), Lost):
                return reply.result()

    def ask(self, command: str) -> Reply:
        """As `send`, but an ERR is raised."""
        return accepted(self.send(command), self.port, command)

    def post(self, command: str) -> Future[Reply]:
        """Writes it now, even if the board has not been heard yet."""
        as_line(command)
        self.begin_greeting()
        return self._write_marked(command)

    def greet(self) -> None:
        self.begin_greeting()
        while not self.is_greeted:
            self.listen()

    def begin_greeting(self) -> None:
        if not self.is_greeted and not self._matcher.unanswered:
            self.write(_GREETING[:1])  # a sleeping board loses what wakes it
            time.sleep(_WAKE_S)
            self._write_marked("", _GREETING)

    def break_in(self) -> bool:
        """Stop whatever program the board runs. True if MicroPython's prompt then answers."""
        self.write(_INTERRUPT_AND_LEAVE_RAW_MODE)
        until_s = time.monotonic() + _BREAK_IN_S
        while self._tail != _PROMPT and time.monotonic() < until_s:
            self._read()
        return self._tail == _PROMPT

    def listen(self) -> None:
        """Take in what has arrived, waiting a moment at most. Raises Silent if a reply is long overdue."""
        lines = self.inbox.reply_lines
        self._read()
        if self.inbox.reply_lines != lines:
            self._heard_s = time.monotonic()
        while self.inbox.replies and self._matcher.unanswered:
            if self._matcher.take(reply := self.inbox.replies.pop(0)):
                self.is_greeted, self._probes, self._marked_s = True, 0, time.monotonic()
                if _KEYS in reply.lines[-1] and not self._takes_sentences:
                    self._write_marked(_KEYS)
        if self._matcher.unanswered:
            try:
                self._chase()
            except Silent as silence:
                self._matcher.give_up(silence)
                self.is_greeted = False
                raise

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except serial.SerialTimeoutException:
            raise Refusal(f"{self.port} takes nothing more. Unplug it, and plug it in again.") from None
        except OSError as error:
            raise self._lost(error) from None

    def _read(self) -> None:
        is_socket = self.port.startswith("socket://")  # it cannot say how much is waiting
        try:
            data = self._serial.read(max(4096 if is_socket else 1, self._serial.in_waiting))
        except OSError as error:
            raise self._lost(error) from None
        self._tail = (self._tail + data)[-len(_PROMPT) :]
        self.inbox.feed(data)

    def _write_marked(self, command: str, before: bytes = b"") -> Future[Reply]:
        now_s = self._probed_s = time.monotonic()
        if not self._matcher.unanswered:
            self.inbox.forget_replies()  # nobody asked for them
            self._heard_s, self._probes = now_s, 0
        data, reply = self._matcher.marked(command, now_s)
        self.write(before + data)
        return reply

    def _chase(self) -> None:
        """A mark that does not come back may have been lost, so another goes after it."""
        now_s, oldest = time.monotonic(), self._matcher.unanswered[0]
        if self._tail == _PROMPT and not self.is_greeted:
            raise AtPrompt(
                f"{self.port} has MicroPython, but cellbench is not running. Restart the board, or "
                "install cellbench with `cellbench flash`."
            )
        is_quiet = now_s - self._heard_s > (_GREETED_QUIET_S if self.is_greeted else _QUIET_S)
        limit_s = _SLOW_LIMIT_S if commands.is_slow(oldest.command) else _LIMIT_S
        if is_quiet or now_s - max(oldest.at_s, self._marked_s) > limit_s:
            raise Silent(f"No reply from {self.port}. Check that it runs cellbench, and restart it.")
        # A reply that is still coming needs no probe, unless it is one for whoever had the port before.
        last_s = max(self._probed_s, self._heard_s) if self.is_greeted else self._probed_s
        if now_s - last_s >= _PROBE_S * _PROBE_SLOWS**self._probes:
            self._probes += 1
            self._write_marked("", b"" if self.is_greeted else _GREETING)

    def _lost(self, error: OSError) -> Refusal:
        return Refusal(f"Lost the connection to {self.port}" + Words(f" ({error})") + ". Check the cable.")
