"""Somebody who works a board by its button, knows only what its screen says, and counts the gestures."""

import re

from firmware.text.numbers import in_order


class Finger:
    def __init__(self, board, screen):
        self.board, self.screen, self.gestures = board, screen, 0

    def press(self):
        self._do(self.board.press)

    def hold(self):
        self._do(self.board.hold)

    def double(self):
        self._do(self.board.double_press)

    def _do(self, gesture):
        self.gestures += 1
        gesture()
        self.board.run(30, lambda: "One moment" not in self.screen())

    def labels(self):
        """Of the list that is up, from the marked line on. It ends where it began."""
        found = []
        while self.screen.inverted[0] not in found:
            found.append(self.screen.inverted[0])
            self.board.press()
        return [" ".join(label.split()) for label in found]

    def pick(self, *labels):
        """Each in turn, from the list that is up. A label's beginning is enough."""
        for label in labels:
            for _ in range(20):
                if self.screen.inverted[0].startswith(label):
                    break
                self.press()
            else:
                raise AssertionError(f"the list has no {label}")
            self.hold()

    def choose(self, *labels):
        """From the menu."""
        self.hold()
        self.pick(*labels)

    def enter(self, text):
        """Steps the number that is up to this one, and saves it."""
        digits = text.replace(".", "")
        for at in range(len(self._digits())):
            wanted = digits.zfill(len(self._digits()))[at]
            for _ in range(10):
                if self._digits()[at] != wanted:
                    self.press()
            self.hold()
        assert text in self.screen() and "Hold: save" in self.screen()
        self.hold()

    def _digits(self):
        return self.screen().split()[-1].replace(".", "")

    def find(self, cell_id, is_due=False):
        """Answers "Which cell?" until a cell's own page is up."""
        while "Which cell?" in self.screen():
            on_a_press = re.search(r"Press:\s+(.*?)\s+Hold:", self.screen())[1]
            is_so = (
                not is_due
                if on_a_press == "any cell"
                else in_order(cell_id) <= in_order(on_a_press.split()[-1].lstrip("#"))
            )
            self.press() if is_so else self.hold()
        assert f"#{cell_id} " in self.screen() + " "
