"""The task that sends what nobody has asked for: the events that it hears, and what is due by the clock."""

from firmware.channel.fault import Fault
from firmware.control.board import Board
from firmware.link import pairs, status
from firmware.link.session import Session
from firmware.system.entry import Entry
from firmware.system.events import FAULT, NOTE, RECORDED, TICK, WARNING
from firmware.system.overlay import overlay
from firmware.system.turns import turns
from firmware.text.messages import explain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.link.legacy import Legacy


class Announcer:
    def __init__(self, board: Board, sessions: list[Session]) -> None:
        self._board = board
        self._sessions = sessions
        self._inbox = board.events.inbox((FAULT, WARNING, RECORDED, NOTE, TICK), owed=True)
        self._legacy: Legacy | None = None

    async def run(self) -> None:
        while True:
            await self._inbox.wait()
            while self._inbox.events:
                text = await _text(*self._inbox.events.pop(0))
                for session in self._sessions:
                    session.announce(text)
            in_legacy = False
            for session in self._sessions:
                if session.in_legacy():
                    in_legacy = True
                    await self._speak_legacy(session)
                elif session.caller.stream_s:
                    await self._stream(session)
            if not in_legacy:
                self._legacy = None

    async def _speak_legacy(self, session: Session) -> None:
        board = self._board
        if not self._legacy:
            async with overlay:
                from firmware.link.legacy import Legacy
            self._legacy = Legacy(board.testers[0], board.clock.run_s())
        text = self._legacy.message(board.clock.run_s())
        if text:
            session.tell(text)

    async def _stream(self, session: Session) -> None:
        """A link that cannot keep up gets fewer readings, not older ones."""
        board, caller = self._board, session.caller
        if session.news or board.clock.run_s() < caller.due_s:
            return
        caller.due_s = board.clock.run_s() + caller.stream_s
        for tester in board.testers:
            if caller.stream_study:
                async with overlay:
                    from firmware.link import study
                session.announce(study.line(tester.channel))
            else:
                await turns.take(status.LINE_MS)
                session.announce("status " + status.line(board, tester))


async def _text(kind: int, subject: object) -> str:
    if isinstance(subject, Fault):
        word = "fault" if kind == FAULT else "warning"
        return f"{word} slot={subject.slot} {word}={subject.fault} {await explain(subject.fault)}"
    if isinstance(subject, Entry):
        await turns.take()
        return subject.KIND + " " + pairs.of_row(subject.KEYS, subject.n, subject.row())
    return str(subject)
