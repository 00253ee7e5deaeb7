"""Sentences for people, on the OLED and on a phone."""

from firmware.system.overlay import overlay


async def explain(reason: str) -> str:
    return (await explain_each((reason,)))[reason]


async def explain_each(reasons: tuple[str, ...]) -> dict[str, str]:
    """The words for each reason's code. If they cannot be loaded, the code is better than nothing."""
    try:
        async with overlay:
            from firmware.tables.wording import WORDS
    except (ImportError, OSError, MemoryError):
        return {reason: reason for reason in reasons}
    return {reason: WORDS.get(reason, reason) for reason in reasons}


def wrap(text: str, columns: int = 16) -> list[str]:
    """By default, for the OLED."""
    lines: list[str] = []
    for word in text.split():
        if lines and len(lines[-1]) + 1 + len(word) <= columns:
            lines[-1] += " " + word
        else:
            lines += [word[at : at + columns] for at in range(0, len(word), columns)]
    return lines
