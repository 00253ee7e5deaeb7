"""The error that users see, and the ways out that it offers."""

import importlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Cure:
    """What the web page can offer as a button: to ask again with other values, or to go to a field."""

    label: str
    values: Mapping[str, str] = field(default_factory=dict)
    field: str = ""


class Words(str):
    """Text for a terminal, which also knows its form for the web page, where there are no options to type.

    Both forms and the cures survive `+` and `joined`. An f-string keeps only the terminal's.
    """

    on_the_page: str
    cures: tuple[Cure, ...]

    def __new__(cls, in_a_terminal: str, on_the_page: str = "", *cures: Cure) -> "Words":
        words = super().__new__(cls, in_a_terminal)
        words.on_the_page, words.cures = on_the_page, cures
        return words

    def __add__(self, other: str) -> "Words":
        return joined("", (self, other))

    def __radd__(self, other: str) -> "Words":
        return joined("", (other, self))


def as_words(text: str) -> Words:
    return text if isinstance(text, Words) else Words(text, text)


def joined(between: str, texts: Iterable[str]) -> Words:
    parts = [as_words(text) for text in texts]
    on_the_page = between.join(filter(None, (part.on_the_page for part in parts)))
    return Words(between.join(parts), on_the_page, *(cure for part in parts for cure in part.cures))


def fill_in(name: str) -> Cure:
    """The page has a field for the option of that name."""
    return Cure(f'Go to "{name.capitalize()}"', field=name)


class Refusal(Exception):
    """Its text names the cause and the cure. The command line prints it without a traceback."""

    @property
    def words(self) -> Words:
        return self.args[0] if self.args and isinstance(self.args[0], Words) else as_words(str(self))


class TooLarge(Refusal):
    """A file is over its limit."""


def need(module: str, extra: str) -> Any:
    """A module that comes with one of cellbench's extras."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise Refusal(f"This needs {module}. Install it with: pip install 'cellbench[{extra}]'") from None
