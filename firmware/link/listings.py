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
    as_shown: "Callable[[str], str | None]",
) -> "Reply":
    """`as_shown` may change a row, or leave it out with None."""
    count = len(unsaved)
    for entry in rows:
        row = as_shown(entry[1]) if entry else None
        if entry and row is not None:
            count += 1
            yield ""  # that may have read the flash
            yield pairs.of_row(keys, entry[0], row, only)
        else:
            yield ""
    for result in unsaved:
        yield pairs.of_row(keys, result.n, result.row(), only)
    yield f"OK count={count} first={journal.first} last={max(0, journal.last)}"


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
