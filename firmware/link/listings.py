"""The lines of a journal or a trace. They are made only as the link takes them, and so this stays in RAM."""

from firmware.bench.result import Result
from firmware.link import pairs
from firmware.storage.journal import Journal
from firmware.text.numbers import fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from firmware.link.arguments import Reply


def entries(
    journal: Journal,
    rows: "Iterator[tuple[int, str] | None]",
    keys: tuple[str, ...],
    only: tuple[str, ...],
    unsaved: list[Result],
    as_shown: "Callable[[str], str]",
) -> "Reply":
    """`as_shown` may change a row. With `only` some keys, it is a person's brief list of results."""
    count = len(unsaved)
    for entry in rows:
        if entry and not (only and _notes_a_rating(entry[1])):
            row = as_shown(entry[1])
            count += 1
            yield ""  # that may have read the flash
            yield pairs.of_row(keys, entry[0], row, only)
        else:
            yield ""
    for result in unsaved:
        yield pairs.of_row(keys, result.n, result.row(), only)
    yield f"OK count={count} first={journal.first} last={max(0, journal.last)}"


def _notes_a_rating(row: str) -> bool:
    """Such a note is only for a PC. A person sees the result that it has regraded."""
    return row.split(",", 3)[2:3] == ["rated"]


def trace(number: int, readings: "Iterator[tuple[int, int, int, int | None, int] | bool | None]") -> "Reply":
    yield "s,mv,ma,temp_c,step"
    count = damaged = 0
    for row in readings:
        if isinstance(row, tuple):
            count += 1
            yield f"{row[0]},{row[1]},{row[2]},{'' if row[3] is None else fixed(row[3], 1)},{row[4]}"
        else:
            damaged += row is False
            yield ""
    yield f"OK n={number} rows={count} damaged={damaged}"
