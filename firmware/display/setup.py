"""The everyday settings, and a cell's rating."""

from firmware.bench.tester import Tester
from firmware.control.board import Board
from firmware.display.page import Page
from firmware.display.text import spread
from firmware.storage.config import Config
from firmware.system.overlay import overlay
from firmware.tables.reasons import Refused
from firmware.text.numbers import divide, fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    Row = tuple[str, str, int, int, str]

# The setting, its label, what its last digit is worth, its decimal places, and its unit.
_NUMBERS = (
    ("keep_mah", "Keep from", 1, 0, "mAh"),
    ("light_min", "Lamp time", 6, 1, "h"),
    ("soc_min", "Lamp off at", 1, 0, "%"),
    ("soc_max", "Charge to", 1, 0, "%"),
    ("rated_mah", "Rating", 1, 0, "mAh"),
    ("cutoff_mv", "Cut-off", 10, 2, "V"),
)
_ON_INSERTION = ("wait", "test", "sort")  # by `autostart`
_RATINGS = (2200, 2600, 2000, 2400)  # the commonest in laptops


class Settings(Page):
    def __init__(self, board: Board, at: int = 0) -> None:
        self._board, self._at = board, at
        self._rows = [row for row in _NUMBERS if row[0] in board.config.settings]

    async def open(self) -> Page:
        settings, labels = self._board.config.settings, []
        for name, label, worth, places, unit in self._rows:
            value = divide(settings[name], worth)
            text = fixed(value, places) if places else str(value)
            labels.append(spread(label, text + unit * (unit != "mAh")))
        if "autostart" in settings:
            labels.append(spread("On insert", _ON_INSERTION[settings["autostart"]]))
        return await _choice(
            labels + ["Remove the PIN"] * bool(settings["pin"]), self._choose, self._at, "change"
        )

    async def _choose(self, at: int) -> Page:
        config, self._at = self._board.config, at
        if at < len(self._rows):
            name, label, worth, _, _ = row = self._rows[at]
            return await _number(
                config, row, label, config.settings[name], lambda value: self._save(name, value * worth)
            )
        if at == len(self._rows) and "autostart" in config.settings:
            labels = ["Wait for me", "Start a test", "Start sorting"]
            return await _choice(
                labels, lambda value: self._save("autostart", value), config.settings["autostart"]
            )
        return await _choice(
            ["Keep the PIN", "Remove it"],
            lambda is_to_go: self._save("pin", 0 if is_to_go else config.settings["pin"]),
        )

    async def _save(self, name: str, value: int) -> Page:
        async with overlay:
            from firmware.storage import new_settings
        try:
            await new_settings.change(self._board.config, self._board.testers, {name: value})
        except ValueError as error:
            text = str(error)
            for row in _NUMBERS:  # by the names that the screen gives them
                text = text.replace(row[0], f'"{row[1]}"')
            raise ValueError(text) from None
        return self


class Ratings(Page):
    def __init__(self, board: Board, tester: Tester) -> None:
        self._config, self._tester, self._cell = board.config, tester, tester.channel.holder.cell

    async def open(self) -> Page:
        return await _choice([f"{mah} mAh" for mah in _RATINGS] + ["Another"], self._choose)

    async def _choose(self, at: int) -> Page | None:
        if at < len(_RATINGS):
            return await self._give(_RATINGS[at])
        mah = self._cell and self._cell.rating() or self._config.settings["rated_mah"]
        return await _number(self._config, ("rated_mah", "", 1, 0, "mAh"), "When new", mah, self._give)

    async def _give(self, mah: int) -> Page | None:
        if self._tester.channel.holder.cell is not self._cell:
            raise Refused("removed")
        async with overlay:
            from firmware.bench import rating
        rating.give(self._tester, mah)
        return None


async def _choice(
    labels: list[str], choose: "Callable[[int], Awaitable[Page | None]]", at: int = 0, verb: str = "choose"
) -> Page:
    async with overlay:
        from firmware.display.choice import Choice
    return Choice(labels, choose, at, verb)


async def _number(
    config: Config, row: "Row", title: str, value: int, save: "Callable[[int], Awaitable[Page | None]]"
) -> Page:
    name, _, worth, places, unit = row
    lowest, highest = await _bounds(config, name)
    async with overlay:
        from firmware.display.number import Number
    return Number(title, divide(value, worth), (-(-lowest // worth), highest // worth, places, unit), save)


async def _bounds(config: Config, name: str) -> tuple[int, int]:
    async with overlay:
        from firmware.tables import settings
    return settings.named(settings.rows(config.kind, config.preset, config.settings["chemistry"]), name)[3:5]
