"""A cell, as lists, the catalogue and the pack builder all see it."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from cellbench.files import texts
from firmware.bench.verdict import grade
from firmware.tables.lithium import REVIVED_MV, WORN_MOHM

UNSAFE = ("rusted", "damaged", "dead", "heater", "leaking", "too_low", "failed")
FLAGS = (*UNSAFE, "revived")
REVIVED_UNDER_MV = REVIVED_MV
DEAD_UNDER_MV = 500
FLAT_UNDER_MV = 2000  # under this a pack's group must not be charged
LONGEST_ID = texts.LONGEST_ID
DC_OVER_AC = 2  # under a load, a cell's resistance is about twice what a 1 kHz meter shows
# In the order in which a cell goes through them.
STEPS = {
    "question": "with a question",
    "to_test": "to test",
    "to_charge": "to charge for a leak check",
    "resting": "resting",
    "due": "due for a leak check",
    "ready": "ready",
    "in_pack": "in a pack",
    "recycle": "to recycle",
}
_A_HOLD = "This may mean danger: "
_INTERNAL = ("top_mv", "number", "mah_by_tester")
_OTHER_CHEMISTRY = re.compile(r"lfp|lifepo|\bifr|\blto|ni-?(mh|cd)", re.IGNORECASE)


class Step(NamedTuple):
    """What its owner should do with a cell next."""

    name: str  # one of `STEPS`
    in_words: str


@dataclass
class Cell:
    id: str
    capacity_mah: int | None = None
    resistance_mohm: float | None = None  # its DC one, which a load meets; failing that, its AC one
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
    chemistry: str = ""  # as it was given, or its model's
    pack_group: int | None = None  # counted from the pack's minus end
    pack_size: int | None = None  # in cells, so that a missing one is noticed
    question: str = ""  # about its id, for a person to answer
    maybe: str | None = None  # the cell whose id was typed for it, but which it may not be
    rival: str = ""  # the cell whose `maybe` this one is
    leak_checked: bool = False
    leak_due: str = ""  # the date from which a leak would show
    keep_mah: int | None = None  # the least that was worth keeping, when it was last sorted
    size: str = ""  # such as 18650: as it was given, or its model's
    ac_mohm: float | None = None  # as a 1 kHz meter shows it
    resistance_is_ac: bool = False
    tester: str = ""  # that measured the capacity
    pack_place: int | None = None  # within its group, from 1
    # While it rests for a leak check: the voltage that it began with, when, and how far off that may be.
    charged_mv: int | None = None
    charged_on: str = ""
    charged_error_mv: int | None = None
    doubt: str = ""  # why something that is on record cannot be right, for a person to settle
    not_measured: str = ""  # the part of the bench that spoiled its last test
    # Of use only inside one catalogue.
    top_mv: int | None = field(default=None, compare=False)  # at which its model is full
    number: int = field(default=0, compare=False)  # its own, which never changes
    mah_by_tester: dict[str, int] = field(default_factory=dict, compare=False)  # if several have had it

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

    @property
    def is_over_twice_its_rating(self) -> bool:
        return (self.soh_pct or 0) > 200

    @property
    def dc_mohm(self) -> float | None:
        """As measured, or as its AC resistance suggests."""
        return self.resistance_mohm and self.resistance_mohm * (DC_OVER_AC if self.resistance_is_ac else 1)

    @property
    def place(self) -> dict[str, int | None]:
        """In its pack."""
        return {"group": self.pack_group, "place": self.pack_place, "size": self.pack_size}

    @property
    def is_due(self) -> bool:
        """For its leak check."""
        return "" < self.leak_due <= date.today().isoformat() and not self.is_unsafe

    @property
    def is_questioned(self) -> bool:
        return bool(self.question or self.rival or self.doubt or self.is_over_twice_its_rating)

    @property
    def is_held(self) -> bool:
        """Out of packs, until somebody says what a note or a check-up means."""
        return self.doubt.startswith(_A_HOLD)

    def why_recycle(self) -> str:
        """By the guide's rules, or ""."""
        if self.is_unsafe:
            return ", ".join(flag.replace("_", " ") for flag in UNSAFE if flag in self.flags)
        if "revived" in self.flags:
            return f"revived from under {REVIVED_UNDER_MV / 1000:g} V"
        if not self.capacity_mah and self.found_mv is not None and self.found_mv < REVIVED_UNDER_MV:
            return f"found under {REVIVED_UNDER_MV / 1000:g} V"
        if self.capacity_mah and self.capacity_mah < (self.keep_mah or 0):
            return f"holds under {self.keep_mah} mAh"
        return f"resistance over {WORN_MOHM} mOhm" if (self.dc_mohm or 0) > WORN_MOHM else ""

    @property
    def next_step(self) -> Step:
        if self.is_unsafe:
            taken_out = f"take it out of {self.pack}, and " * bool(self.pack)
            return Step("recycle", f"{taken_out}recycle ({self.why_recycle()})")
        if self.is_questioned or not self.flags.issubset(FLAGS):
            return Step("question", "answer its question")
        if self.pack:
            return Step("in_pack", f"in {self.pack}" + ", leak check due" * self.is_due)
        if why := self.why_recycle():
            return Step("recycle", f"recycle ({why})")
        if self.is_due:
            return Step("due", "leak check due")
        if self.leak_due:
            return Step("resting", f"resting until {self.leak_due}")
        if not self.capacity_mah:
            return Step("to_test", "to test")
        return Step("ready", "ready") if self.leak_checked else Step("to_charge", STEPS["to_charge"])

    @property
    def pack_chemistry(self) -> str:
        """That of a pack which it might go into."""
        return "lfp" if self.chemistry == "lfp" else "li-ion"

    def unfit(self, include_revived: bool = False, chemistry: str = "li-ion") -> str:
        """Why it may not go into a pack of that chemistry, or ""."""
        for flag in UNSAFE:
            if flag in self.flags:
                return flag
        if not self.flags.issubset(FLAGS):  # a bad byte may have spoiled one that makes it unsafe
            return "a flag is damaged"
        if self.maybe or self.rival:
            return "id in question"
        if self.pack:
            return "in a pack"
        if (self.chemistry or ("other" if _OTHER_CHEMISTRY.search(self.model) else "li-ion")) != chemistry:
            return "not LiFePO4" if chemistry == "lfp" else "not Li-ion"
        if self.is_over_twice_its_rating:
            return "over twice its rating"
        if self.doubt:
            return "safety in question" if self.is_held else "a value in question"
        if not self.capacity_mah:
            return "not tested"
        return "revived" if "revived" in self.flags and not include_revived else ""

    def as_json(self) -> dict[str, Any]:
        step = self.next_step
        known = {key: value for key, value in vars(self).items() if key not in _INTERNAL}
        return known | {
            "next_step": step.name,
            "next_step_in_words": step.in_words,
            "flags": sorted(self.flags),
            "soh_pct": self.soh_pct,
            "grade": self.grade,
            "held": self.is_held,
            "estimated": self.error_mah is not None,
        }


def as_a_hold(sign: str) -> str:
    """The doubt that holds a cell."""
    return f"{_A_HOLD}{texts.one_line(sign)[:200]}. If it does, flag the cell; if not, confirm it."


def by_step(cells: list[Cell]) -> dict[str, int]:
    """How many have each next step, in the order of `STEPS`."""
    counts = Counter(cell.next_step.name for cell in cells)
    return {name: counts[name] for name in STEPS if counts[name]}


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
