"""Begins the self-test: the board's own parts at once, and then a slot's wiring, as a run."""

from firmware.bench.result import Result
from firmware.bench.tester import Tester
from firmware.board import Board
from firmware.overlay import overlay
from firmware.prose import explain_each

# The step cannot load words, so it is given those that it may need.
_FAULTS_WHILE_OPEN = (
    "sensor_voltage",
    "sensor_current",
    "sensor_temp",
    "over_voltage",
    "over_current",
    "hot",
    "load_stuck",
    "charger_stuck",
)


async def start(board: Board, tester: Tester, offs: int, at_button: bool = False) -> Result:
    """As `Board.start`. The findings gather in the result."""
    tester.need_idle()
    async with overlay:
        from firmware.bench.steps.selftest import Selftest, finding
    findings = [finding("files", board.problem)]
    findings.append(finding("flash", "" if await board.recorder.save_state() else "Nothing can be saved."))
    if board.oled:
        advice = "" if board.oled.answers() else "No answer. Check its supply, and swap SDA and SCL."
        findings.append(finding("oled", advice))
    if board.button and not at_button:
        advice = "It reads as held. Let go, or use two diagonal legs." if board.button.down() else ""
        findings.append(finding("button", advice))
    for heard in board.radios_heard.values():
        findings.append(finding("radio", "") if heard else ("radio", "skipped", "Send INFO from a phone."))
    words = await explain_each(_FAULTS_WHILE_OPEN + (tester.channel.bms.fault,))
    tester.need_idle()
    result = Result()
    result.slot, result.program, result.findings = tester.channel.number, "selftest", findings
    step = tester.begin(result, (Selftest,)).step
    if isinstance(step, Selftest):
        step.words = words
    board.stop_if_overtaken(tester, offs)
    return result
