"""A cell, as lists, the catalogue and the pack builder all see it."""

import re
from dataclasses import dataclass, field
from typing import Any

from firmware.bench.verdict import grade

UNSAFE = ("rusted", "damaged", "dead", "heater", "leaking", "too_low")
FLAGS = (*UNSAFE, "revived")
REVIVED_UNDER_MV = 1500
DEAD_UNDER_MV = 500
LONGEST_ID = 40
_OTHER_CHEMISTRY = re.compile(r"lfp|lifepo|\bifr|\blto|ni-?(mh|cd)", re.IGNORECASE)


@dataclass
class Cell:
    id: str
    capacity_mah: int | None = None
    resistance_mohm: float | None = None
    found_mv: int | None = None
    rated_mah: int | None = None
    lot: str = ""
    model: str = ""
    flags: set[str] = field(default_factory=set)
    note: str = ""
    pack: str = ""
    tested: str = ""  # the date of the capacity
    error_mah: int | None = None  # if the capacity is an estimate, and not a measurement
    # "model"; "setting", if the rating is only a board's assumption; or "" if it was given.
    rated_by: str = ""
    chemistry: str = ""  # of its model, if that is known
    pack_group: int | None = None  # counted from the pack's minus end
    pack_size: int | None = None  # in cells, so that a missing one is noticed
    question: str = ""  # about its id, for a person to answer
    maybe: str | None = None  # the cell whose id was typed for it, but which it may not be
    rival: str = ""  # the cell whose `maybe` this one is
    leak_checked: bool = False
    leak_due: str = ""  # the date from which a leak would show
    keep_mah: int | None = None  # the least that was worth keeping, when it was last sorted

    @property
    def grade(self) -> str | None:
        return None if self.soh_pct is None else grade(self.soh_pct)

    @property
    def is_unsafe(self) -> bool:
        return not self.flags.isdisjoint(UNSAFE)

    @property
    def mah_in_words(self) -> str:
        """With a ~ if it is an estimate."""
        return "~" * (self.error_mah is not None) + str(self.capacity_mah) if self.capacity_mah else ""

    @property
    def capacity_in_words(self) -> str:
        """Or why it has none."""
        if self.capacity_mah:
            return f"{self.mah_in_words} mAh"
        if "too_low" in self.flags and self.found_mv is not None:
            return f"refused at {self.found_mv / 1000:.1f} V"
        return "rejected" if self.is_unsafe else "not tested"

    @property
    def soh_pct(self) -> int | None:
        return (
            round(self.capacity_mah / self.rated_mah * 100) if self.capacity_mah and self.rated_mah else None
        )

    def unfit(self, include_revived: bool = False) -> str:
        """Why it may not go into a pack, or ""."""
        for flag in UNSAFE:
            if flag in self.flags:
                return flag
        if not self.flags.issubset(FLAGS):  # a bad byte may have spoiled one that makes it unsafe
            return "a flag is damaged"
        if self.maybe or self.rival:
            return "id in question"
        if self.pack:
            return "in a pack"
        if self.chemistry == "lfp" or _OTHER_CHEMISTRY.search(self.model):
            return "not Li-ion"
        if (self.soh_pct or 0) > 200:
            return "over twice its rating"
        if not self.capacity_mah:
            return "not tested"
        return "revived" if "revived" in self.flags and not include_revived else ""

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {
            "flags": sorted(self.flags),
            "soh_pct": self.soh_pct,
            "grade": self.grade,
            "estimated": self.error_mah is not None,
        }


def look_at(part: str) -> str:
    """What a list says of a cell whose last test that part of the bench spoiled."""
    return part and f"not measured: look at the {part.replace('_', ' ')}"


def figure(value: float) -> str:
    """Whole, or to three digits if it is small: a large cell has only a few milliohms."""
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def natural(cell_id: str) -> list[tuple[int, str]]:
    """A sort key that puts 9 before 10."""
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if part.isdigit() else (999, part)
        for part in re.findall(r"\d+|\D+", cell_id)
    ]


def printable(text: str) -> str:
    """For a terminal, where a cell's note must not move the cursor."""
    return "".join(c if c.isprintable() else " " for c in text)
