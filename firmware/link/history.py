"""RESULTS, TRACE, DAYS and FAULTS. Their lines are read from flash only as the link takes them."""

from firmware.link.arguments import finish, take_number
from firmware.numbers import fixed
from firmware.overlay import borrow
from firmware.storage import sealed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.link.session import Session
    from firmware.storage.journal import Journal

_BRIEF = "id program mah grade end"
_RECENT = 10
_ANY = 1 << 29


def results(session: "Session", words: list) -> "Iterator[str] | list":
    recorder = session.board.recorder
    journal, word = recorder.results, words[0].upper() if words else ""
    first, last, keys, unsaved = 1, journal.last, journal.keys, list(recorder.unsaved)
    if word in ("ALL", "FROM", "ERASE"):
        words.pop(0)
    if word and word != "ALL":
        first = take_number(words, "a result's number", 1, _ANY)
    finish(words)
    if word == "ERASE":
        journal.forget(first)
        return [f"OK first={journal.first} last={journal.last}"]
    if not word:
        first, keys = last + 1 - _RECENT, _BRIEF
    elif word not in ("ALL", "FROM"):
        last, unsaved = _kept(journal, first), []
    return listing(journal, keys, first, last, unsaved)


def days(session: "Session", words: list) -> "Iterator[str] | list":
    recorder = session.board.recorder
    journal, word = recorder.days, words.pop(0).upper() if words else ""
    if word not in ("", "ALL", "FROM", "CLEAR"):
        words.insert(0, word)
    first = take_number(words, "a day's number", 1, _ANY) if word == "FROM" else 1
    finish(words)
    borrow("storage.reader").survey(journal)
    if word == "CLEAR":
        journal.forget(journal.last)
        recorder.days_from = journal.last + 1
        recorder.changed()
        return ["OK"]
    first = max(first if word else journal.last + 1 - _RECENT, recorder.days_from)
    return listing(journal, journal.keys, first, journal.last, [])


def faults(session: "Session", words: list) -> "Iterator[str]":
    finish(words)
    journal = session.board.recorder.faults
    borrow("storage.reader").survey(journal)
    return listing(journal, journal.keys, journal.last + 1 - 2 * _RECENT, journal.last, [])


def listing(journal: "Journal", keys: str, first: int, last: int, unsaved: list) -> "Iterator[str]":
    of_entry, count = borrow("link.pairs").of_entry, len(unsaved)
    for entry in borrow("storage.reader").entries(journal, first, last):
        count += bool(entry)
        yield of_entry(keys, entry) if entry else ""
    for entry in unsaved:
        yield of_entry(keys, entry)
    yield f"OK count={count} first={journal.first} last={max(0, journal.last)}"


def trace(session: "Session", words: list) -> "Iterator[str]":
    journal = session.board.recorder.results
    number = _kept(journal, take_number(words, "a result's number", 1, _ANY))
    finish(words)
    return _trace(journal, number)


def _kept(journal: "Journal", number: int) -> int:
    if not journal.first <= number <= journal.last:
        raise ValueError(f"no result {number}: RESULTS lists them")
    return number


def _trace(journal: "Journal", number: int) -> "Iterator[str]":
    reader, run = borrow("storage.reader"), 0
    for entry in reader.entries(journal, number, number):
        run = entry.get("run", run)
        yield ""
    if run not in sealed.numbers_in(sealed.TRACES):
        raise ValueError(f"no_trace: result {number} has none. Only the newest are kept")
    yield "s,mv,ma,temp_c,step"
    count = damaged = 0
    for row in reader.readings(run):
        if row is None:
            damaged += 1
            yield ""
        else:
            count += 1
            yield f"{row[0]},{row[1]},{row[2]},{'' if row[3] is None else fixed(row[3], 1)},{row[4]}"
    yield f"OK n={number} rows={count} damaged={damaged}"
