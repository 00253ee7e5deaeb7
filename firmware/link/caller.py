"""Whoever is at the other end of one port, as a command's handler sees them."""

from firmware.bench.tester import Tester
from firmware.control.board import Board

_UNLOCKED_S = 300  # an HC-05 does not say when the phone has gone
_ANSWER_S = 600  # a number that comes later is not meant as a reading


class Caller:
    in_words = False  # sentences, in place of keys and values
    guided: Tester | None = None  # the slot whose CAL GUIDE this caller follows
    guided_s = 0  # when that last spoke

    def __init__(self, board: Board, by_radio: bool) -> None:
        self.board = board
        self._by_radio = by_radio
        self.command = ""  # the one being carried out
        self.offs = 0  # the board's, when that came
        self.stream_s = self.due_s = 0
        self.stream_study = False
        self.unlocked_until_s = self.next_guess_s = 0
        self._unlocked_pin = 0
        self.wait_s = 1
        self.upload: bytes | None = None

    def locked(self) -> bool:
        pin = self.board.config.settings["pin"]
        unlocked = pin == self._unlocked_pin and self.board.clock.run_s() < self.unlocked_until_s
        return self._by_radio and pin > 0 and not unlocked

    def hang_up(self) -> None:
        """Whoever comes next is somebody else."""
        self.unlocked_until_s = self.stream_s = 0
        self.in_words, self.guided = False, None

    def answer_to_the_guide(self, words: list[str]) -> list[str]:
        """While it asks, a number alone is the reading. Any other line stays as it is."""
        tester = self.guided
        is_a_number = words[0][0] in "0123456789.,-"
        is_asked = tester and tester.is_guided and self.board.clock.run_s() - self.guided_s < _ANSWER_S
        if tester and is_asked and (is_a_number or words[0] in ("NEXT", "SKIP")):
            return ["CAL", str(tester.channel.number)] + ["NEXT"] * is_a_number + words
        return words

    def keep_unlocked(self) -> None:
        self._unlocked_pin = self.board.config.settings["pin"]
        self.unlocked_until_s = self.board.clock.run_s() + _UNLOCKED_S
