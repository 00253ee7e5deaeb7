"""Sentences for people, on the OLED and on a phone."""

from firmware.system.overlay import overlay
from firmware.system.table_texts import text_of
from firmware.system.turns import turns
from firmware.tables.reasons import Refused


async def explain(reason: str) -> str:
    return (await explain_each((reason,)))[reason]


async def explain_each(reasons: tuple[str, ...]) -> dict[str, str]:
    """The words for each reason's code. If they cannot be loaded, the code is better than nothing."""
    words = {reason: reason for reason in reasons}
    try:
        async with overlay:
            from firmware.tables.wording import WORDS
        for at, reason in enumerate(reasons):
            if at:  # the first has the overlay's turn
                await turns.take()
            words[reason] = text_of(WORDS.get(reason, reason))
    except (ImportError, OSError, MemoryError):
        pass
    return words


async def in_words(error: ValueError) -> str:
    """A refusal as a sentence, without the code that a program would look for."""
    text = await explain(str(error)) if isinstance(error, Refused) else str(error)
    code, colon, rest = text.partition(": ")
    text = rest if colon and code.islower() and " " not in code else text
    return text[0].upper() + text[1:]


async def suggest(word: str, known: list[str]) -> str:
    """For a word that is not known: a question that names the nearest, or ""."""
    if not word[:1].isalpha():  # a PC's marks come all the time, and need none
        return ""
    async with overlay:
        from firmware.text.spelling import nearest
    meant = await nearest(word, known)
    return meant and f"did you mean {meant}? "


def wrap(text: str, columns: int = 16) -> list[str]:
    """By default, for the OLED."""
    lines: list[str] = []
    for word in text.split():
        if lines and len(lines[-1]) + 1 + len(word) <= columns:
            lines[-1] += " " + word
        else:
            lines += [word[at : at + columns] for at in range(0, len(word), columns)]
    return lines
