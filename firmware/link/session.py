"""The protocol on one port. A slow or dead listener costs replies, never time."""

import asyncio

from firmware.link import status
from firmware.link.lines import Lines
from firmware.overlay import borrow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from firmware.board import Board
    from firmware.hal.ble import Ble
    from firmware.hal.hc05 import Hc05
    from firmware.hal.usb import Usb
    from firmware.link.legacy import Legacy

_QUIET_MS = 60
_RETRY_MS = 10
_WAIT_MS = 100
_STALLED_MS = 250
_MAX_WAITING = 16
_UNLOCKED_S = 300  # an HC-05 does not say when the phone has gone


class Session:
    def __init__(
        self, board: "Board", port: "Usb | Hc05 | Ble", radio: bool = False, has_legacy: bool = False
    ) -> None:
        self.board = board
        self.command = ""  # the one being carried out
        self.stream_s = self.due_s = 0
        self.unlocked_until_s = self.next_guess_s = 0
        self.wait_s = 1
        self.heard = self.stream_study = False
        self.upload: bytes | None = None
        self._port = port
        self._radio = radio
        self._has_legacy = has_legacy
        self._legacy: Legacy | None = None
        self._lines = Lines()
        self._replies: list[Iterable[str | None]] = []
        self._news: list[str] = []  # ready to send, line end and all
        self._owed = 0  # commands refused for want of room, whose ERR is still to be sent
        self._queued = asyncio.Event()

    def locked(self) -> bool:
        board = self.board
        return (
            self._radio and board.config.settings["pin"] > 0 and board.clock.run_s() >= self.unlocked_until_s
        )

    def keep_unlocked(self) -> None:
        self.unlocked_until_s = self.board.clock.run_s() + _UNLOCKED_S

    def announce(self, line: str) -> None:
        if not self._in_legacy():
            self._tell(line + "\r\n")

    def tick(self) -> None:
        """Queue what is sent by the clock."""
        board = self.board
        if self._in_legacy():
            self._legacy = self._legacy or borrow("link.legacy").Legacy(board.testers[0], board.clock.run_s())
            self._tell(self._legacy.message(board.clock.run_s()))
            return
        self._legacy = None
        # A link that cannot keep up gets fewer readings, not older ones.
        if self.stream_s and not self._news and board.clock.run_s() >= self.due_s:
            self.due_s = board.clock.run_s() + self.stream_s
            for tester in board.testers:
                self.announce(
                    "! " + borrow("link.study").line(tester)
                    if self.stream_study
                    else "! status " + status.line(tester)
                )

    async def listen(self) -> None:
        port, lines = self._port, self._lines
        while True:
            for byte in await port.read():
                try:
                    self._obey(lines.feed(byte))
                except ValueError as error:
                    if not self._in_legacy():
                        self._reply(["ERR " + str(error)])
            if lines.begun() and not port.waiting():
                await asyncio.sleep_ms(_QUIET_MS)
                if not port.waiting():
                    self._obey(lines.pause())

    async def speak(self) -> None:
        while True:
            await self._write_news()
            if self._replies:
                await self._write_reply(self._replies.pop(0))
            elif self._owed:
                self._owed -= 1
                await self._write("ERR busy: wait for a reply before the next command\r\n")
            else:
                self._queued.clear()
                await self._queued.wait()

    def _in_legacy(self) -> bool:
        return self._has_legacy and self.board.config.settings.get("legacy") == 1 and bool(self.board.testers)

    def _obey(self, line: str) -> None:
        words = line.split()
        if not words:
            return
        self.heard = True
        self.board.touch()
        if getattr(self._port, "hung_up", False):  # this is another phone
            self._port.hung_up = False  # type: ignore[union-attr]
            self.unlocked_until_s = self.stream_s = 0
        self.command = words.pop(0).upper()
        if self._in_legacy():
            if self.command == "OFF":
                status.off(self, words)
        elif self._has_room() or self.command == "OFF":
            try:
                self._reply(self._execute(words))
            except Exception as error:
                self._reply([self._refusal(error)])
        else:
            self._reply(())

    def _execute(self, words: list) -> "Iterable[str | None]":
        if self.command == "OFF":
            return status.off(self, words)
        if self.board.config.settings["pin"] and not self.locked():
            self.keep_unlocked()
        if self.command == "STATUS":
            return status.status(self, words)
        commands = borrow("link.commands")
        row = commands.find(self.command)
        if self.locked() and commands.changes(row, words):
            raise ValueError("locked: send UNLOCK and the PIN first")
        del commands  # so that a small heap has room for the handler
        module, handler = row[2].split(".")
        return getattr(borrow("link." + module), handler)(self, words)

    def _refusal(self, error: Exception) -> str:
        if isinstance(error, ValueError):
            return "ERR " + str(error)
        if isinstance(error, OSError):
            return f"ERR flash: it cannot be used (error {error.errno})"
        self.board.announce("error " + repr(error))
        return "ERR failed: " + repr(error)

    def _has_room(self) -> bool:
        return len(self._replies) < _MAX_WAITING and not self._owed

    def _reply(self, lines: "Iterable[str | None]") -> None:
        if self._has_room():
            self._replies.append(lines)
        else:
            self._owed = min(self._owed + 1, 1000)
        self._queued.set()

    def _tell(self, text: str) -> None:
        if text:
            if len(self._news) >= _MAX_WAITING:
                self._news.pop(0)  # nobody is reading, and results and faults are on flash
            self._news.append(text)
            self._queued.set()

    async def _write_reply(self, lines: "Iterable[str | None]") -> None:
        try:
            for line in lines:
                if line:
                    await self._write(line + "\r\n")
                else:
                    await asyncio.sleep_ms(_WAIT_MS if line is None else 0)
                if self._news:  # a fault does not wait for a long reply to end
                    await self._write_news()
        except Exception as error:
            await self._write(self._refusal(error) + "\r\n")

    async def _write_news(self) -> None:
        while self._news:
            await self._write(self._news.pop(0))

    async def _write(self, text: str) -> None:
        data = text.encode()
        wait_ms = 0
        while data:
            count = self._port.write(data)
            data = data[count:]
            wait_ms = 0 if count else min(wait_ms + _RETRY_MS, _STALLED_MS)
            await asyncio.sleep_ms(wait_ms)
