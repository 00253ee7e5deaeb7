"""CLEAR, STREAM and WORDS."""

from firmware.link.arguments import finish, take_all, take_number, take_slot
from firmware.link.caller import Caller
from firmware.system.events import LOSS_ACCEPTED
from firmware.tables.reasons import Refused


async def clear(caller: Caller, words: list[str]) -> list[str]:
    board = caller.board
    is_for_records = [word.upper() for word in words] == ["RECORDS"]
    if is_for_records:
        words.pop()
        board.events.post(LOSS_ACCEPTED)
    testers = board.testers if is_for_records or take_all(board, words) else [take_slot(board, words)]
    finish(words)
    for tester in [tester for tester in testers if not tester.clear()]:
        raise Refused(tester.channel.bms.cause or tester.channel.bms.fault)
    return ["OK"]


async def stream(caller: Caller, words: list[str]) -> list[str]:
    study = bool(words) and words[0].upper() == "STUDY"
    words = (words[1:] or ["8"]) if study else words
    word = words[0].upper() if words else "ON"
    if word in ("ON", "OFF"):
        words[:1] = ["1" if word == "ON" else "0"]
    seconds = take_number(words, "the interval in seconds", 0, 3600)
    finish(words)
    caller.stream_s, caller.due_s, caller.stream_study = seconds, 0, study
    return [f"OK stream={seconds}"]


async def speak(caller: Caller, words: list[str]) -> list[str]:
    word = words.pop(0).upper() if words else "1"
    if words or word not in ("0", "1", "ON", "OFF"):
        raise ValueError("send WORDS for sentences, or WORDS 0 for keys and values")
    caller.in_words = word in ("1", "ON")
    return ["OK Sentences from now on. WORDS 0 ends that." if caller.in_words else "OK words=0"]
