"""Finds the word that somebody meant."""

from firmware.system.turns import turns

_LONGEST = 18  # letters: no known word has more
_COMPARING_MS = 20  # what two such words take a Pico
_ALSO_CALLED = {"LEAK": "CHECK", "START": "TEST", "ACK": "CLEAR", "CANCEL": "STOP", "SETTINGS": "GET"}


async def nearest(word: str, known: list[str]) -> str:
    """The first of those that are nearest, or "" if none is near."""
    if _ALSO_CALLED.get(word) in known:
        return _ALSO_CALLED[word]
    word, best = word[:_LONGEST], ""
    fewest = 2 + len(word) // 5  # one slip in a short word, and more in a long one
    for other in known:
        if abs(len(other) - len(word)) < fewest:
            await turns.take(_COMPARING_MS)
            slips = _slips(word, other)
            if slips < fewest:
                best, fewest = other, slips
    alike = [
        other
        for other in known
        if len(word) > 2 and (word in other.split("_") or other.startswith(word) or word.startswith(other))
    ]
    return best or (alike[0] if alike else "")


def _slips(word: str, other: str) -> int:
    """Letters that are wrong, missing, added, or swapped with their neighbour."""
    earlier = last = list(range(len(other) + 1))
    for at, letter in enumerate(word):
        row = [at + 1]
        for to, wanted in enumerate(other):
            slips = min(last[to] + (letter != wanted), last[to + 1] + 1, row[to] + 1)
            if at and to and letter == other[to - 1] and word[at - 1] == wanted:
                slips = min(slips, earlier[to - 1] + 1)
            row.append(slips)
        earlier, last = last, row
    return last[-1]
