"""What a user says about a file that cannot speak for itself."""

from dataclasses import dataclass

from cellbench.errors import Cure, Words, fill_in

SIGNS = ("signed", "reversed", "discharge", "charge")


@dataclass(frozen=True)
class Form:
    """Each is the option of that name, as it was typed."""

    columns: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    # For logs alone.
    units: str | None = None
    sign: str | None = None
    channel: str | None = None


# How a refusal names these options.
COLUMNS = Words("--columns", 'The field "Columns"', fill_in("columns"))
AS_COLUMNS = Words("--columns ", "", fill_in("columns"))  # before an example
WITH_UNITS = Words(" with --units.", ".", fill_in("units"))


def columns_if(columns: str, when: str, capacity: str) -> Words:
    """One way to read a list, in which `capacity` is the capacity."""
    cure = Cure(f"The capacity is {capacity}", {"columns": columns})
    return Words(f"--columns {columns} {when}".rstrip(), capacity, cure)
