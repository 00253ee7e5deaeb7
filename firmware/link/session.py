"""The protocol on one port: one task listens, one obeys and one speaks.

So OFF never waits for another command, and a slow or dead listener costs replies, never time.
"""

import asyncio

from firmware.bench.tester import FOR_GOOD, UNTIL_DAWN
from firmware.control.board import Board
from firmware.link import status
from firmware.link.caller import Caller
from firmware.link.lines import Lines
from firmware.storage.sealed import TROUBLES
from firmware.system.overlay import overlay
from firmware.system.turns import LONGEST_JOB_MS, turns
from firmware.tables.reasons import Refused
from firmware.text.messages import explain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.ble import Ble
    from firmware.hal.hc05 import Hc05
    from firmware.hal.usb import Usb
    from firmware.link.arguments import Reply
    from firmware.link.dispatch import Handler

_QUIET_MS = 60  # longer than a gap within a line, even on a radio
_RETRY_MS = 10  # a port has room again after about this long
_WAIT_MS = 100  # for a reply whose next line is not yet known
_ROOM_MS = 400  # a screen or a save can take the RAM that a command needs, but not for long
_STALLED_MS = 250  # the longest between two tries, for a port that nobody reads
_PIECE_BYTES = 64  # as much as any port takes at once
_MAX_WAITING = 16  # commands, or lines of news, since each takes RAM
_LINE_MS, _CHARACTERS_PER_MS = 14, 20  # what making a line of a reply takes
_NO_ROOM = ["ERR failed: no memory. Try again"]  # ready-made, for when not even a refusal fits


class Session:
    def __init__(self, board: Board, port: "Usb | Hc05 | Ble", radio: str = "") -> None:
        self._board = board
        self._port = port
        self._radio = radio
        if radio:
            board.radios_heard[radio] = False
        self.caller = Caller(board, bool(radio))
        self._lines = Lines()
        # Each as words, with the board's count of OFFs when it came. The first is being carried out.
        self._commands: list[tuple[list[str] | ValueError, int]] = []
        self._replies: list[Reply] = []
        self.news: list[str] = []  # ready to send, line end and all
        self._owed = 0  # commands refused for want of room, whose ERR is still to be sent
        self._to_obey, self._to_say = asyncio.Event(), asyncio.Event()

    def in_legacy(self) -> bool:
        board = self._board
        return self._radio == "hc05" and board.config.settings.get("legacy") == 1 and bool(board.testers)

    def announce(self, text: str) -> None:
        if not self.in_legacy():
            self.tell("! " + text + "\r\n")

    def tell(self, text: str) -> None:
        if len(self.news) >= _MAX_WAITING:
            self.news.pop(0)  # nobody is reading, and results and faults are on flash
        self.news.append(text)
        self._to_say.set()

    async def listen(self) -> None:
        port, lines = self._port, self._lines
        while True:
            for byte in await port.read():
                try:
                    self._accept(lines.feed(byte))
                except ValueError as error:
                    self._queue(error)
            if lines.begun() and not port.waiting():
                await asyncio.sleep_ms(_QUIET_MS)
                if not port.waiting():
                    self._accept(lines.pause())

    async def obey(self) -> None:
        while True:
            while self._commands:
                await self._obey_next()
            self._to_obey.clear()
            await self._to_obey.wait()

    async def speak(self) -> None:
        while True:
            await self._write_news()
            if self._replies:
                await self._write_reply()
            elif self._owed and not self._commands:
                self._owed -= 1
                await self._write("ERR busy: wait for a reply before the next command\r\n")
            else:
                self._to_say.clear()
                await self._to_say.wait()

    def _accept(self, line: str) -> None:
        words, board = line.split(), self._board
        if not words:
            return
        words[0] = "OFF" if words[0].upper() == "STOP" else words[0].upper()
        if self._radio:
            board.radios_heard[self._radio] = True
        if self._radio == "ble" and board.ble and board.ble.hung_up:  # this is another phone
            board.ble.hung_up = False
            self.caller.hang_up()
        if words[0] == "OFF":  # it acts now, and only its reply waits its turn
            # Anybody may say it, but a solar light stays off only for somebody who may change things.
            board.obey_off(
                status.meant_by_off(board, words[1:]), UNTIL_DAWN if self.caller.locked() else FOR_GOOD
            )
        board.touch()
        self._queue(words)

    def _queue(self, command: list[str] | ValueError) -> None:
        if self.in_legacy():
            return
        if self._owed or len(self._commands) + len(self._replies) >= _MAX_WAITING:
            self._owed = min(self._owed + 1, 1000)
            self._to_say.set()
        else:
            self._commands.append((command, self._board.offs))
            self._to_obey.set()

    async def _obey_next(self) -> None:
        """Apart from its task, like `_write_reply`: a waiting task's stack would keep the handler in RAM."""
        reply: Reply = _NO_ROOM
        try:
            try:
                words, self.caller.offs = self._commands[0]
                reply = await self._execute(words)
            except Exception as error:
                reply = [await self._refusal(error)]
            await self._board.events.settle()  # a result that the command has caused comes before the reply
        finally:
            self._commands.pop(0)
            self._to_say.set()
            self._replies.append(reply)

    async def _execute(self, words: list[str] | ValueError) -> "Reply":
        if isinstance(words, ValueError):
            raise words
        board, caller = self._board, self.caller
        words = caller.answer_to_the_guide(words)
        caller.command = words.pop(0)
        if caller.command == "OFF":
            return status.reply_to_off(board, words, " Switched off." * caller.in_words)
        if caller.command != "STATUS":
            board.asked_s = board.clock.run_s()
        await board.events.settle()
        if board.config.settings["pin"] and not caller.locked():
            caller.keep_unlocked()
        if caller.command == "STATUS":
            await turns.take(status.LINE_MS)
            return status.status(board, words)
        if await self._permit(words):
            try:
                return await (await self._handler())(caller, words[:])
            except MemoryError:
                pass
            await asyncio.sleep_ms(_ROOM_MS)
        return await (await self._handler())(caller, words)

    async def _permit(self, words: list[str]) -> bool:
        """Apart, so that the table of commands is freed before the handler is loaded."""
        async with overlay:
            from firmware.link import commands
        return await commands.permit(self.caller, words)

    async def _handler(self) -> "Handler":
        async with overlay:
            from firmware.link import dispatch
        return await dispatch.handler_for(self.caller.command)

    async def _refusal(self, error: Exception) -> str:
        if isinstance(error, Refused):
            return f"ERR {error}: {await explain(str(error))}"
        if isinstance(error, ValueError):
            return "ERR " + str(error)
        if isinstance(error, OSError):
            return f"ERR flash: it cannot be used (error {error.errno}). Sync, then restart"
        return f"ERR failed: try again, or report {error!r} at {self._board.crashes.report(error)}"

    async def _write_reply(self) -> None:
        lines, self._replies[0] = self._replies[0], _NO_ROOM  # which ends it, if this task has to start again
        try:
            ready_made = isinstance(lines, list)
            if not ready_made:
                await turns.take()
            for line in lines:
                if line:
                    await self._write(line + "\r\n")
                elif line is None:
                    await asyncio.sleep_ms(_WAIT_MS)
                await self._write_news()  # a fault does not wait for a long reply to end
                if not ready_made:  # the next line is made only now, and takes about as long as this one did
                    await turns.take(_LINE_MS + len(line) // _CHARACTERS_PER_MS if line else LONGEST_JOB_MS)
        except Exception as error:
            await self._write(await self._refusal(error) + "\r\n")
        self._replies.pop(0)

    async def _write_news(self) -> None:
        while self.news:
            await self._write(self.news.pop(0))

    async def _write(self, text: str) -> None:
        if self.caller.in_words and "=" in text:
            text = await _in_words(text)
        data, sent, wait_ms = text.encode(), 0, 0
        while sent < len(data):
            # It takes up to 8 ms. A copy of all that is left might find no room, and leave half a line.
            count = 0 if turns.are_withheld() else self._port.write(data[sent : sent + _PIECE_BYTES])
            sent += count
            wait_ms = 0 if count else min(wait_ms + _RETRY_MS, _STALLED_MS)
            await asyncio.sleep_ms(wait_ms)


async def _in_words(text: str) -> str:
    """If there is no room for the sentences, keys and values are better than nothing."""
    try:
        async with overlay:
            from firmware.link import sentences
        return await sentences.of(text.rstrip()) + "\r\n"
    except TROUBLES:
        return text
