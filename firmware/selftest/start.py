"""Begins the self-test: the board's own parts at once, and then a slot's wiring, as a run."""

from firmware.bench.program import Program
from firmware.bench.result import Result
from firmware.bench.run import Run
from firmware.bench.tester import Tester
from firmware.control.board import Board
from firmware.system.overlay import overlay
from firmware.text.messages import explain_each

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from firmware.bench.report import Report

# The step cannot load words, so it is given those that it may need.
_FAULTS_WHILE_OPEN = (
    "sensor_voltage",
    "sensor_current",
    "sensor_temp",
    "over_voltage",
    "over_current",
    "hot",
    "reversed",
    "load_stuck",
    "charger_stuck",
)


async def start(board: Board, tester: Tester, offs: int) -> Result:
    """As `Board.start`. The findings gather in the result's report."""
    tester.need_idle()
    channel = tester.channel
    report, wiring = await _check_the_board(board, tester)
    words = await explain_each(_FAULTS_WHILE_OPEN + (channel.bms.fault,))
    async with overlay:
        from firmware.selftest.switches import LightSelftest, Selftest, TesterSelftest
    async with overlay:
        from firmware.selftest import sensor_check
    listening: Iterable[None] = ()
    if channel.sample.noise_mv or channel.sample.noise_ma or channel.sample.noise_dc:
        async with overlay:
            from firmware.selftest import noise_check
        listening = noise_check.listen(report, channel)  # type: ignore[arg-type]
    tester.need_idle()
    result = Result()
    result.slot, result.program, result.report = channel.number, "selftest", report
    program = Program("selftest", (LightSelftest if "panel" in wiring else TesterSelftest,))
    step = tester.begin(Run(channel, program, result)).step
    if isinstance(step, Selftest):
        step.prepare(report, words, sensor_check.check(report, channel, wiring, listening))
    board.stop_if_overtaken(tester, offs)
    return result


async def _check_the_board(board: Board, tester: Tester) -> "tuple[Report, dict]":
    """Apart from `start`, so that its module is freed before the others are loaded."""
    async with overlay:
        from firmware.selftest import board_check
    return await board_check.check(board, tester)
