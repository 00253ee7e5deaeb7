"""Reads the words after a command. Each function takes the words that it uses off the list."""

from firmware.bench.tester import Tester
from firmware.control.board import Board

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    # Its lines. "" asks for a turn before the next, and None for a wait.
    Reply = Iterable[str | None]

NARROW = 36  # columns of a message, for a phone


def take_slot(board: Board, words: list[str], id_follows: bool = False) -> Tester:
    """On a one-slot board the slot may be left out, and there `TEST 7` means the cell with id 7."""
    testers = board.testers
    if not testers:
        raise ValueError("setup: " + board.problem)
    named = bool(words) and words[0].isdigit()
    if len(testers) == 1 and (not named or id_follows and len(words) == 1 and words[0] != "1"):
        return testers[0]
    if not named or not 1 <= int(words[0]) <= len(testers):
        slots = f"name a slot from 1 to {len(testers)}" if len(testers) > 1 else "this board has only slot 1"
        raise ValueError("no such slot: " + slots)
    return testers[int(words.pop(0)) - 1]


def take_all(board: Board, words: list[str], by_default: bool = False) -> bool:
    """Whether every slot is meant. `by_default`: on a rack, no slot at all means that too."""
    if board.testers and words and words[0].upper() == "ALL":
        words.pop(0)
        return True
    return by_default and not words and len(board.testers) > 1


def take_number(words: list[str], what: str, lowest: int, highest: int) -> int:
    if not words or not words[0].isdigit() or not lowest <= int(words[0]) <= highest:
        raise ValueError(f"give {what}" + (f", {lowest} to {highest}" if highest < 100_000 else ""))
    return int(words.pop(0))


def finish(words: list[str]) -> None:
    if words:
        raise ValueError("did not expect " + words[0] + ": see HELP")
