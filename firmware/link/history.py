"""RESULTS, TRACE, DAYS and FAULTS. `listings` makes their lines."""

from firmware.bench.result import Result
from firmware.channel.fault import Fault
from firmware.link.arguments import finish, take_number
from firmware.link.caller import Caller
from firmware.storage import sealed
from firmware.storage.journal import Journal
from firmware.system.events import CHANGED
from firmware.system.overlay import overlay
from firmware.system.turns import turns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.link.arguments import Reply

_BRIEF: tuple[str, ...] = (
    "id",
    "program",
    "mah",
    "grade",
    "end",
    "leaking",
    "lost_mv",
    "days",
    "mohm",
    "outcome",
    "part",
)
_BRIEF += ("capacity_mah", "verdict", "cycle")
_RECENT = 10
_ANY = 1 << 29


async def results(caller: Caller, words: list[str]) -> "Reply":
    recorder = caller.board.recorder
    journal, word, first = recorder.results, words[0].upper() if words else "", 1
    if word in ("ALL", "FROM", "ERASE"):
        words.pop(0)
    if word and word != "ALL":
        first = take_number(words, "a result's number", 1, _ANY)
    finish(words)
    if word == "ERASE":
        await recorder.erase(first)
        return [f"OK first={journal.first} last={journal.last}"]
    last, unsaved = journal.last, list(recorder.unsaved)
    if not word:
        first = last + 1 - _RECENT
    elif word not in ("ALL", "FROM"):
        last, unsaved = _kept(journal, first), []
    async with overlay:
        from firmware.storage.cell_file import regrader
    only = () if word else _BRIEF
    return await _listing(journal, first, last, Result.KEYS, only, unsaved, regrader(recorder.records))


async def days(caller: Caller, words: list[str]) -> "Reply":
    board = caller.board
    journal, word = board.recorder.days, words.pop(0).upper() if words else ""
    if word not in ("", "ALL", "FROM", "CLEAR"):
        words.insert(0, word)
    first = take_number(words, "a day's number", 1, _ANY) if word == "FROM" else 1
    finish(words)
    await _survey(journal)
    if word == "CLEAR":
        await journal.forget(journal.last)
        board.recorder.state.days_from = max(1, journal.last + 1)
        board.events.post(CHANGED)
        return ["OK"]
    first = max(first if word else journal.last + 1 - _RECENT, board.recorder.state.days_from)
    keys: tuple[str, ...] = ()
    if journal.last:  # or a bench would load what only a solar light needs
        async with overlay:
            from firmware.solar.day import Day
        keys = Day.KEYS
    return await _listing(journal, first, journal.last, keys, (), [])


async def faults(caller: Caller, words: list[str]) -> "Reply":
    finish(words)
    journal = caller.board.recorder.faults
    await _survey(journal)
    return await _listing(journal, journal.last + 1 - 2 * _RECENT, journal.last, Fault.KEYS, (), [])


async def trace(caller: Caller, words: list[str]) -> "Reply":
    journal = caller.board.recorder.results
    number = _kept(journal, take_number(words, "a result's number", 1, _ANY))
    finish(words)
    async with overlay:
        from firmware.storage import reader
    result = await reader.result(journal, number)
    await turns.take()
    if not result or result.run not in sealed.numbers_in(sealed.TRACES):
        raise ValueError(f"no_trace: result {number} has none. Only the newest are kept")
    async with overlay:
        from firmware.link import listings
    return listings.trace(number, reader.readings(result.run or 0))


async def _survey(journal: Journal) -> None:
    if journal.last < 0:  # it could not be read at boot
        async with overlay:
            from firmware.storage import reader
        await reader.survey(journal)


def _kept(journal: Journal, number: int) -> int:
    if not journal.first <= number <= journal.last:
        raise ValueError(f"no result {number}: RESULTS lists them")
    return number


async def _listing(
    journal: Journal,
    first: int,
    last: int,
    keys: tuple[str, ...],
    only: tuple[str, ...],
    unsaved: list[Result],
    as_shown: "Callable[[str], str]" = str,
) -> "Reply":
    async with overlay:
        from firmware.storage import reader
    async with overlay:
        from firmware.link import listings
    return listings.entries(
        journal, reader.rows(journal, max(first, journal.first), last), keys, only, unsaved, as_shown
    )
