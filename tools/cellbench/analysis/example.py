"""What a curve is learned from."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Example:
    """One full test of a cell."""

    cell: str
    soh: float
    result: dict[str, Any]  # with the keys of a board's result
