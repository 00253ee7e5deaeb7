"""The protocol on one port. A slow or dead listener costs replies, never time."""

import asyncio

from firmware.link import commands
from firmware.link.lines import Lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from firmware.board import Board
    from firmware.hal.hc05 import Hc05
    from firmware.hal.usb import Usb

_QUIET_MS = 60
_RETRY_MS = 10
_STALLED_MS = 250
_MAX_WAITING = 32


class Session:
    def __init__(self, board: "Board", port: "Usb | Hc05") -> None:
        self._board = board
        self._port = port
        self._lines = Lines()
        self._waiting: list[Iterable[str]] = []
        self._owed = 0  # commands refused for want of room, whose ERR is still to be sent
        self._queued = asyncio.Event()
        board.listeners.append(self._announce)

    async def listen(self) -> None:
        port, lines = self._port, self._lines
        while True:
            for byte in await port.read():
                try:
                    self._obey(lines.feed(byte))
                except ValueError as error:
                    self._reply(["ERR " + str(error)])
            if lines.begun() and not port.waiting():
                await asyncio.sleep_ms(_QUIET_MS)
                if not port.waiting():
                    self._obey(lines.pause())

    async def speak(self) -> None:
        while True:
            if self._waiting:
                for line in self._waiting.pop(0):
                    await self._write(line)
            elif self._owed:
                self._owed -= 1
                await self._write("ERR busy: wait for a reply before the next command")
            else:
                self._queued.clear()
                await self._queued.wait()

    def _obey(self, line: str) -> None:
        if not line:
            return
        if self._has_room() or line.split()[0].upper() == "OFF":
            self._reply(commands.execute(self._board, line))
        else:
            self._reply(())

    def _has_room(self) -> bool:
        return len(self._waiting) < _MAX_WAITING and not self._owed

    def _reply(self, lines: "Iterable[str]") -> None:
        if self._has_room():
            self._waiting.append(lines)
        else:
            self._owed = min(self._owed + 1, 1000)
        self._queued.set()

    def _announce(self, line: str) -> None:
        if len(self._waiting) < 2 * _MAX_WAITING:
            self._waiting.append((line,))
            self._queued.set()

    async def _write(self, line: str) -> None:
        data = (line + "\r\n").encode()
        wait_ms = 0
        while data:
            count = self._port.write(data)
            data = data[count:]
            wait_ms = 0 if count else min(wait_ms + _RETRY_MS, _STALLED_MS)
            await asyncio.sleep_ms(wait_ms)
