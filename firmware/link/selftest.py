"""SELFTEST, of one slot or of each in turn."""

import asyncio

from firmware.bench.tester import Tester
from firmware.link.arguments import finish, take_all, take_slot
from firmware.link.caller import Caller
from firmware.system.overlay import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.bench.result import Result
    from firmware.link.arguments import Reply

_LOOK_MS = 100  # about one sample
_OF_THE_BOARD = (
    "files",
    "flash",
    "bus",
    "oled",
    "picture",
    "clock",
    "button",
    "led",
    "buzzer",
    "mux",
    "radio",
)


async def command(caller: Caller, words: list[str]) -> "Reply":
    board = caller.board
    is_all = take_all(board, words, by_default=True) and len(board.testers) > 1
    testers = board.testers if is_all else [take_slot(board, words)]
    finish(words)
    check = _Check(caller, is_all)
    asyncio.create_task(check.run(testers, None if is_all else await check.begin(testers[0])))
    return check.reply()


class _Check:
    def __init__(self, caller: Caller, is_all: bool) -> None:
        self._board, self._offs, self._is_all = caller.board, caller.offs, is_all
        self._lines: list[str] = []  # that have yet to be sent
        self._is_over = False
        self._told: list[str] = []  # the board's own parts are told of once
        self._failed = self._skipped = 0
        self._urgent: list[str] = []
        self._to_mend: list[str] = []

    def reply(self) -> "Reply":
        while self._lines or not self._is_over:
            yield self._lines.pop(0) if self._lines else None

    async def begin(self, tester: Tester) -> "Result":
        async with overlay:
            from firmware.selftest.start import start
        return await start(self._board, tester, self._offs)

    async def run(self, testers: list[Tester], begun: "Result | None") -> None:
        end = "done"
        try:
            for tester in testers:
                if self._is_all:
                    self._lines.append(f"slot={tester.channel.number}" + " skipped=busy" * bool(tester.run))
                if tester.run and not begun:
                    self._skipped += 1
                elif end == "done":
                    end = await self._follow(begun or await self.begin(tester))
                if end != "done":
                    break
        except Exception as error:
            end = f"failed: {error!r}"
        self._sum_up(end)
        self._is_over = True

    async def _follow(self, result: "Result") -> str:
        report, told = result.report, 0
        assert report
        while told < len(report.findings) or not result.end:
            if told == len(report.findings):
                await asyncio.sleep_ms(_LOOK_MS)
                continue
            part, verdict, advice = report.findings[told]
            told += 1
            if part not in self._told:
                self._lines.append(f"{part}={verdict} {advice}".strip())
                self._failed += verdict == "FAIL"
                self._skipped += verdict == "skipped"
        for part, _, advice in report.to_mend():
            if part not in self._told:
                name = f"slot{result.slot}_{part}" if self._is_all and part not in _OF_THE_BOARD else part
                (self._urgent if report.is_urgent(advice) else self._to_mend).append(name)
        self._told = [part for part, _, _ in report.findings if part in _OF_THE_BOARD] + self._told
        return result.end

    def _sum_up(self, end: str) -> None:
        counts, to_mend = f"failed={self._failed} skipped={self._skipped}", self._urgent + self._to_mend
        if end != "done":
            self._lines.append(f"ERR {end}: the self-test did not finish. Run it again")
        elif to_mend:
            self._lines.append(
                f"Disconnect the battery, and mend: {', then '.join(to_mend)}. Test again after each."
            )
            self._lines.append(f"ERR {counts} mend={','.join(to_mend)}")
        else:
            self._lines.append("OK " + counts)
