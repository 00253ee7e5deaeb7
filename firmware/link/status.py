"""STATUS and OFF: the commands that are always in RAM."""

from firmware.bench.tester import Tester
from firmware.control.board import Board
from firmware.link.arguments import finish, take_all, take_slot
from firmware.text.numbers import fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.link.arguments import Reply

LINE_MS = 9  # what making one takes


def line(board: Board, tester: Tester) -> str:
    channel, run = tester.channel, tester.run
    sample, fault, cell = channel.sample, channel.bms.fault, channel.holder.cell
    temp_c = "none" if sample.clean_dc is None else fixed(sample.clean_dc, 1)
    text = f"slot={channel.number} state={tester.state()} mv={sample.smooth_mv} ma={sample.smooth_ma}"
    text += f" temp_c={temp_c} mah={tester.moved_mah()} soc={channel.gauge.soc() if cell else 0}"
    text += " fault=" + (fault or "none") + tester.status()
    if cell and cell.mohm is not None:
        text += f" mohm={cell.mohm}"
    if cell and cell.rating():
        text += f" rated_mah={cell.rating()}"
    if run:
        text += f" program={run.result.program} step={run.step_number} steps={len(run.program.steps)}"
        text += f" step_s={run.step.ms // 1000} left_s={run.left_s()} step_left_s={run.step.left_s()}"
        if run.result.cycles:
            text += f" cycle={run.result.cycle} cycles={run.result.cycles}"
    elif tester.result.end:
        text += " end=" + tester.result.end
    for more in board.more_status:
        text += more()
    return text + f" calibrated={int(channel.calibration.calibrated())}"


def status(board: Board, words: list[str]) -> "Reply":
    tester = None if take_all(board, words, by_default=True) else take_slot(board, words)
    finish(words)
    return ["OK " + line(board, tester)] if tester else _of_all(board)


def _of_all(board: Board) -> "Reply":
    for tester in board.testers:
        yield line(board, tester)
    yield f"OK slots={len(board.testers)} running={sum(bool(tester.run) for tester in board.testers)}"


def meant_by_off(board: Board, words: list[str]) -> list[Tester]:
    """Whatever is wrong with the rest of the line, the wish to stop is clear."""
    return _named(board, words) or board.testers


def reply_to_off(board: Board, words: list[str], sentence: str) -> list[str]:
    return (
        ["OK" + sentence]
        if not words or _named(board, words)
        else ["ERR no such slot, so every slot was switched off"]
    )


def _named(board: Board, words: list[str]) -> list[Tester]:
    said = " ".join(words).upper()
    return [tester for tester in board.testers if said in ("ALL", str(tester.channel.number))]
