"""What a pack's builder should know first. Each warning says what to do, and what that would cost."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from cellbench.analysis import testers
from cellbench.errors import Words, joined
from cellbench.files import texts
from cellbench.files.cell import Cell, natural
from cellbench.pack import choosing, safety
from cellbench.pack.choosing import ALIKE, GOOD_MOHM, WORN_UNDER_PCT, known_mohms, unlikeness
from cellbench.pack.safety import Groups

_EVEN_SHARE = 0.9
_SURELY_SMALLER_MAH = 3600  # than a 21700 of today
# The command line's word for each wish that a cure can be.
_OPTIONS = {"min_soh": "--min-soh", "min_mah": "--min-mah", "max_mohm": "--max-mohm"}


@dataclass(frozen=True)
class Advice:
    kind: str
    finding: str
    cure: str = ""  # with its cost
    cells: Sequence[Cell] = ()
    wishes: dict[str, Any] = field(default_factory=dict)  # with which a new plan leaves those cells out
    cost: str = ""  # of doing without those cells

    @property
    def in_words(self) -> str:
        option = "".join(
            f" with {_OPTIONS[name]} {value}"
            if name in _OPTIONS
            else " with --leak-checked" * (name == "leak_checked")
            for name, value in self.wishes.items()
        )
        them = "it" if len(self.cells) == 1 else "them"
        without = f"leave {them} out" if self.wishes else f"replace {them}"
        way = ("Or " + without if self.cure else without.capitalize()) + Words(option) + f": {self.cost}."
        return joined(" ", filter(None, (self.finding, self.cure, self.cost and way)))

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"cells": [cell.id for cell in self.cells]}


def on(groups: Groups, spares: list[Cell], of_its_testers: Sequence[str], safe_ma: int) -> list[Advice]:
    return list(_Adviser(groups, spares, safe_ma).everything(of_its_testers))


class _Adviser:
    def __init__(self, groups: Groups, spares: list[Cell], safe_ma: int) -> None:
        self._groups, self._spares, self._safe_ma = groups, spares, safe_ma
        self._cells = sorted(
            (cell for members in groups for cell in members), key=lambda cell: natural(cell.id)
        )
        self._is_reserved = any(cell.pack for cell in self._cells)

    def everything(self, of_its_testers: Sequence[str]) -> Iterator[Advice]:
        yield from (Advice("unfit", text) for text in safety.unfit_members(self._groups))
        yield from self._of_sizes()
        yield from self._of_wear()
        yield from self._of_resistance()
        least = f"so the pack may hold as little as {safety.least_mah(self._groups)} mAh"
        yield from self._about(
            "estimated",
            lambda cell: cell.error_mah is not None,
            f"The capacity is only an estimate for {{}}, {least}.",
            "A full test makes sure, and takes about five hours a cell.",
        )
        yield from self._of_testers(of_its_testers)
        yield from self._about(
            "questioned",
            lambda cell: bool(cell.question),
            "A question about the id is still open for {}.",
            "Compare the wrapper with the record, and answer it. That costs nothing.",
        )
        due = max((cell.leak_due or "9" for cell in self._cells if not cell.leak_checked), default="9")
        wait = "a week" if due == "9" else f"until {due}"
        yield from self._about(
            "no_leak_check",
            lambda cell: not cell.leak_checked,
            "No leak check is on record for {}. A cell that leaks drains its whole group.",
            f"Check before you join any, which takes {wait}.",
            {"leak_checked": True},
        )

    def _about(
        self,
        kind: str,
        has_it: Callable[[Cell], bool],
        finding: str,
        cure: str = "",
        wishes: dict[str, Any] | None = None,
    ) -> Iterator[Advice]:
        """`finding` has {} for the cells. With `wishes`, doing without them is a cure too."""
        if cells := list(filter(has_it, self._cells)):
            named = finding.replace("{}", texts.named([cell.id for cell in cells]), 1)
            cost = self._cost_of_doing_without(cells, has_it) if wishes else ""
            yield Advice(kind, named, cure, cells, {} if self._is_reserved else wishes or {}, cost)

    def _cost_of_doing_without(self, cells: list[Cell], has_it: Callable[[Cell], bool]) -> str:
        series, parallel = len(self._groups), len(self._groups[0])
        staying = [cell for cell in self._cells if not has_it(cell)]
        spares = [cell for cell in self._spares if not has_it(cell)]
        if len(spares) < len(cells):
            lacking = f"that takes {texts.counted(len(cells) - len(spares), 'more good cell')}"
            left = (len(staying) + len(spares)) // series
            return lacking + f", or makes it {series}S{left}P" * (
                0 < left < parallel and not self._is_reserved
            )
        taken = choosing.chosen(spares, len(cells), staying)
        if unlikeness(known_mohms(staying + taken)) > max(ALIKE, unlikeness(known_mohms(self._cells))):
            return "that takes cells of less like resistance, or a smaller pack"
        before, after = (sum(cell.capacity_mah or 0 for cell in each) for each in (cells, taken))
        lost_mah = (before - after) // series
        return f"that costs about {lost_mah} mAh" if lost_mah > 0 else "that costs no capacity"

    def _of_sizes(self) -> Iterator[Advice]:
        mahs = [sum(cell.capacity_mah or 0 for cell in members) for members in self._groups]
        if min(mahs) < max(mahs) * _EVEN_SHARE:
            yield Advice(
                "uneven",
                f"Its groups are uneven, from {min(mahs)} to {max(mahs)} mAh. The weakest will wear fastest.",
                f"Give group {mahs.index(min(mahs)) + 1} a larger cell, which takes one more tested cell. "
                f"As it is, {max(mahs) - min(mahs)} mAh of the strongest go unused.",
            )
        each, sizes = (
            [cell.capacity_mah or 0 for cell in self._cells],
            {cell.size for cell in self._cells} - {""},
        )
        if len(sizes) > 1:
            finding = f"It mixes sizes: {' and '.join(sorted(sizes))}."
            yield Advice(
                "sizes", finding, "They fit no one holder. Replace those of one size, or correct their size."
            )
        elif not sizes and min(each) < _SURELY_SMALLER_MAH and max(each) > choosing.LARGEST_USUAL_MAH:
            finding = (
                f"Its cells hold from {min(each)} to {max(each)} mAh, so they may be of different sizes."
            )
            yield Advice(
                "sizes", finding, "Give each its model or its size, and plan again. That costs nothing."
            )

    def _of_wear(self) -> Iterator[Advice]:
        yield from self._about(
            "sorted_out",
            lambda cell: (cell.capacity_mah or 0) < (cell.keep_mah or 0),
            "Sorted out to recycle, for holding too little: {}. These are not unsafe.",
            wishes={"min_mah": max(cell.keep_mah or 0 for cell in self._cells)},
        )
        yield from self._about(
            "worn",
            choosing.is_worn,
            f"Worn, under {WORN_UNDER_PCT} % of their rating: {{}}. These may fade fast.",
            wishes={"min_soh": WORN_UNDER_PCT},
        )
        yield from self._about(
            "revived",
            lambda cell: "revived" in cell.flags,
            "Revived from under 1.5 V: {}. These are likelier to short.",
            wishes={"include_revived": False},
        )

    def _of_resistance(self) -> Iterator[Advice]:
        mohms = known_mohms(self._cells)
        if unlikeness(mohms) > ALIKE:
            low = max(
                set(mohms[:: len(mohms) // 100 + 1]),
                key=lambda low: sum(low <= m <= low * ALIKE for m in mohms),
            )
            odd = [cell for cell in self._cells if cell.dc_mohm and not low <= cell.dc_mohm <= low * ALIKE]
            yield Advice(
                "unlike",
                f"Its cells have unlike resistances, from {min(mohms):.0f} to {max(mohms):.0f} mOhm. "
                "Those of low resistance do most of the work, and run warm.",
                f"Keep to its safe current, which that has cut to {self._safe_ma // 100 / 10:g} A from at "
                f"most {safety.least_mah(self._groups) // 100 / 10:g}. Or do without the {len(odd)} that lie "
                f"outside {low:.0f} to {low * ALIKE:.0f} mOhm, which takes other cells or a smaller pack.",
                odd,
            )
        else:
            yield from self._about(
                "high_resistance",
                lambda cell: (cell.dc_mohm or 0) > GOOD_MOHM,
                f"Over {GOOD_MOHM} mOhm, and so fit only for a small load: {{}}.",
                wishes={"max_mohm": GOOD_MOHM},
            )
        if len(self._groups[0]) > 1:
            range_ = "allows for {:.0f} to {:.0f} mOhm".format(*safety.possible_mohms(mohms or [100]))
            yield from self._about(
                "unknown_resistance",
                lambda cell: not cell.resistance_mohm,
                f"The resistance is not known of {{}}. The safe current "
                f"{range_ if mohms else 'assumes that they are alike'}.",
                "Measure it, which takes a minute a cell.",
            )

    def _of_testers(self, differences: Sequence[str]) -> Iterator[Advice]:
        if len(used := testers.in_use(self._cells)) > 1:
            counts = ", ".join(
                f"{count} from {name or 'one with no name'}" for name, count in used.most_common()
            )
            main = used.most_common(1)[0][0]
            others = [cell for cell in self._cells if cell.tester != main]
            yield Advice(
                "testers",
                f"Its capacities come from different testers: {counts}. "
                f"{' '.join(differences[:3]) or 'Testers differ by up to 10 %.'} "
                "So its groups may be less even than they look.",
                f"Measure them all on one, which takes {texts.counted(len(others), 'more test')}.",
                others,
            )
        if any(cell.resistance_mohm and not cell.resistance_is_ac for cell in self._cells):
            yield from self._about(
                "ac_and_dc",
                lambda cell: cell.resistance_is_ac,
                "It mixes AC and DC resistances: only an AC one is known of {}, and is counted double.",
                "Measure them all in one way, which takes a minute a cell.",
            )
