"""The commands that start something."""

from firmware.link.arguments import finish, take_id, take_number, take_slot
from firmware.overlay import borrow
from firmware.policy.reasons import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.link.session import Session
    from firmware.policy.tester import Tester

_ECHOED = ("slot", "id", "program", "calibrated")


def start(session: "Session", words: list) -> list:
    tester = take_slot(session.board, words, id_follows=True)
    cell_id = take_id(words)
    finish(words)
    tester.start(session.command.lower(), cell_id)
    return ["OK " + " ".join(f"{key}={tester.result[key]}" for key in _ECHOED if key in tester.result)]


def clear(session: "Session", words: list) -> list:
    bms = take_slot(session.board, words).channel.bms
    finish(words)
    if not bms.clear():
        raise Refused(bms.cause or bms.fault)
    return ["OK"]


def stream(session: "Session", words: list) -> list:
    word = words[0].upper() if words else "ON"
    if word in ("ON", "OFF"):
        words[:1] = ["1" if word == "ON" else "0"]
    seconds = take_number(words, "the interval in seconds", 0, 3600)
    finish(words)
    session.stream_s, session.due_s = seconds, 0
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
