"""A number that is set like a watch, digit by digit. Nothing changes until it is saved."""

from firmware.display.page import Page
from firmware.hal.button import DOUBLE, HOLD
from firmware.system.overlay import overlay
from firmware.text.messages import in_words
from firmware.text.numbers import fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.display.page import Draw


class Number(Page):
    def __init__(
        self,
        title: str,
        value: int,
        form: tuple[int, int, int, str],
        save: "Callable[[int], Awaitable[Page | None]]",
    ) -> None:
        """`form` is the lowest and the highest value, the decimal places, and the unit.

        `save` may raise ValueError, with the reason.
        """
        self._title, self._form, self._save = title, form, save
        highest = str(form[1])
        text = str(max(0, min(value, form[1])))
        self._digits = [int(digit) for digit in "0" * (len(highest) - len(text)) + text]
        self._first_ends = int(highest[0]) + 1
        self._at = 0  # the digit that a press changes. After the last, it asks whether to save
        self._refusal = ""

    async def screen(self) -> "Draw":
        async with overlay:
            from firmware.display import screens
        if self._refusal:
            return lambda screen: screens.message(screen, "Not saved", self._refusal, "Press: again")
        _, _, places, unit = self._form
        text, whole = "".join([str(digit) for digit in self._digits]), len(self._digits) - places
        if self._at < len(self._digits):
            at, feet = self._at + (self._at >= whole), ("Press: +1", "Hold: next digit")
            text = text[:whole] + "." * bool(places) + text[whole:]
        else:
            at, feet, text = -1, ("Double: cancel", "Hold: save"), self._shown(self._value())
        return lambda screen: screens.number(screen, self._title, unit, text, at, feet)

    async def obey(self, gesture: str) -> Page | None:
        at = self._at
        if at < len(self._digits):
            if gesture == HOLD:
                self._at += 1
            else:  # two quick presses are two steps
                steps = 2 if gesture == DOUBLE else 1
                self._digits[at] = (self._digits[at] + steps) % (10 if at else self._first_ends)
        elif gesture == DOUBLE:
            return None
        elif gesture == HOLD and not self._refusal:
            return await self._saved()
        else:
            self._at, self._refusal = 0, ""
        return self

    async def _saved(self) -> Page | None:
        lowest, highest, _, unit = self._form
        try:
            if not lowest <= self._value() <= highest:
                raise ValueError(f"It must be from {self._shown(lowest)} to {self._shown(highest)} {unit}.")
            return await self._save(self._value())
        except ValueError as error:
            self._refusal = await in_words(error)
        return self

    def _value(self) -> int:
        return int("".join([str(digit) for digit in self._digits]).lstrip("0") or "0")

    def _shown(self, value: int) -> str:
        return fixed(value, self._form[2]) if self._form[2] else str(value)
