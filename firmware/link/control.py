"""The commands that start something."""

from firmware.link.arguments import finish, take_id, take_number, take_slot
from firmware.overlay import borrow
from firmware.policy.reasons import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.link.session import Session
    from firmware.policy.tester import Tester

_RATES = {"C/4": 25, "C/2": 50, "1C": 100}
_ECHOED = ("slot", "id", "program", "calibrated")


def start(session: "Session", words: list) -> list:
    program, percent = session.command.lower(), _RATES.get(words[-1].upper()) if words else None
    if program == "ir" and percent:
        words.pop()
    if program == "auto" and not session.board.solar:
        raise ValueError("AUTO is for solar boards. To test cells as they are put in: SET autostart 1")
    tester = take_slot(session.board, words, id_follows=True)
    if program == "ir" and percent and not tester.channel.slot.sink_ma:
        raise Refused("needs_sink")
    cell_id = take_id(words)
    finish(words)
    tester.start(program, cell_id)
    if program == "ir" and percent:
        tester.result["ir_pct"] = percent
    return ["OK " + " ".join(f"{key}={tester.result[key]}" for key in _ECHOED if key in tester.result)]


def clear(session: "Session", words: list) -> list:
    bms = take_slot(session.board, words).channel.bms
    finish(words)
    if not bms.clear():
        raise Refused(bms.cause or bms.fault)
    return ["OK"]


def stream(session: "Session", words: list) -> list:
    study = bool(words) and words[0].upper() == "STUDY"
    words = (words[1:] or ["8"]) if study else words
    word = words[0].upper() if words else "ON"
    if word in ("ON", "OFF"):
        words[:1] = ["1" if word == "ON" else "0"]
    seconds = take_number(words, "the interval in seconds", 0, 3600)
    finish(words)
    session.stream_s, session.due_s, session.stream_study = seconds, 0, study
    return [f"OK stream={seconds}"]


def selftest(session: "Session", words: list) -> "Iterator[str | None]":
    tester = take_slot(session.board, words)
    finish(words)
    borrow("selftest").start(session.board, tester)
    return _findings(tester, tester.result)


def _findings(tester: "Tester", result: dict) -> "Iterator[str | None]":
    findings, told = result["findings"], 0
    while told < len(findings) or tester.step and tester.result is result:
        if told < len(findings):
            part, verdict, advice = findings[told]
            told += 1
            yield f"{part}={verdict} {advice}".strip()
        else:
            yield None
    verdicts = [finding[1] for finding in findings]
    counts = f"failed={verdicts.count('FAIL')} skipped={verdicts.count('skipped')}"
    if result["end"] != "done":
        yield f"ERR {result['end']}: the self-test did not finish"
    else:
        yield ("ERR " if "FAIL" in verdicts else "OK ") + counts
