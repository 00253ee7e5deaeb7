"""Waits for a board's programs to end, and says in words how each did."""

import time
from collections.abc import Iterator

from cellbench import progress
from cellbench.device.connection import Connection
from cellbench.device.protocol import values
from firmware.tables.wording import WORDS
from firmware.text.numbers import duration

_POLL_S = 1.0
_MINUTE_S = 60


def ends(board: Connection) -> Iterator[str]:
    slots, is_running = range(1, int(board.ask("INFO")["slots"]) + 1), True
    longest_s = 1
    while is_running:
        time.sleep(_POLL_S)
        statuses = [values(board.ask(f"STATUS {slot}").text) for slot in slots]
        lefts_s = [int(status["left_s"]) for status in statuses if "program" in status]
        is_running, results = bool(lefts_s), board.inbox.results()
        board.inbox.announcements.clear()
        if results or not is_running:
            progress.tell("", 1)  # which clears its line
        yield from map(_in_words, results)
        if is_running:
            left_s = max(_MINUTE_S, *lefts_s)  # a cell may take longer than the board expects
            longest_s = max(longest_s, left_s)
            progress.tell(f"{len(lefts_s)} running, about {duration(left_s)} left", 1 - left_s / longest_s)


def _in_words(result: dict[str, str]) -> str:
    if "capacity_mah" in result and ("verdict" in result or "soh" not in result):
        words = f"{'about ' * (result['capacity_by'] == 'charge')}{result['capacity_mah']} mAh"
        words += f": {result['verdict']}." if "verdict" in result else "."
    elif "soh" in result:
        whose = "its" if result.get("rated_by") in ("given", "record") else "an assumed"
        mah = f"{result['capacity_mah']} ± {result['error_mah']}" if "error_mah" in result else result["mah"]
        words = f"{mah} mAh, which is {result['soh']} % of {whose} rating of {result['rated_mah']} mAh: "
        words += result["grade"] + "."
    else:
        words = WORDS.get(result["end"], result["end"])
        if "mohm" in result:
            words += f" Resistance: {result['mohm']} milliohms."
        if "est_soh" in result:
            words += f" Health: about {result['est_soh']} %."
    for remark in result.get("remarks", "").split("/"):
        words += " " + WORDS[remark] if remark in WORDS and remark != result["end"] else ""
    if result.get("leaking") == "1" and result["end"] != "leaking":
        words += " " + WORDS["leaking"]
    return f"Slot {result['slot']}, cell {result['id']}: {words}"
