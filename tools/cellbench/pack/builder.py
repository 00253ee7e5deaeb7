"""Picks and groups the cells of a pack, and works out what it will do."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from cellbench.analysis import testers
from cellbench.analysis.testers import Difference
from cellbench.device import lights
from cellbench.errors import Cure, Refusal, Words, joined
from cellbench.files.cell import Cell, natural
from cellbench.pack import advice, chemistry, choosing, grouping, parts, safety
from cellbench.pack.advice import Advice
from cellbench.pack.chemistry import Chemistry
from cellbench.pack.choosing import Wishes
from cellbench.pack.layout import Layout
from firmware.tables.lithium import WORN_MOHM

NOMINAL_V = chemistry.LI_ION.nominal_v
CHARGE_C = parts.CHARGE_C
_ANY = Wishes()
_CURES = {
    "no leak check": "give the others their leak checks",
    "revived": Words(
        "use --include-revived",
        "use revived cells too",
        Cure("Use revived cells too", {"include_revived": "true"}),
    ),
    f"over {WORN_MOHM} mOhm": "against the guide's advice, raise the limit"
    + Words(" with --max-mohm 500", "", Cure("Allow up to 500 mΩ", {"max_mohm": "500"})),
}


@dataclass(frozen=True)
class Pack:
    groups: list[list[Cell]]  # each in the order of its places
    bound_mah: int  # no choice of these cells gives a stronger weakest group
    left_out: dict[str, list[str]]
    cost_mah: int = 0  # how much more the largest cells would hold, which are less fit for it
    doubts: tuple[str, ...] = ()  # warnings that come from cells outside it
    testers: tuple[Difference, ...] = ()  # likewise
    spares: list[Cell] = field(default_factory=list, compare=False)  # that could take a place in it
    chosen_layout: Layout | None = None
    title: str = ""  # its name, once it is reserved

    @property
    def cells(self) -> list[Cell]:
        return [cell for cells in self.groups for cell in cells]

    @cached_property
    def chemistry(self) -> Chemistry:
        return chemistry.of(self.cells)

    @property
    def size(self) -> str:
        """Of its cells, as far as that is known."""
        return " and ".join(sorted({cell.size for cell in self.cells} - {""}))

    @property
    def layout(self) -> Layout:
        return self.chosen_layout or Layout.of(len(self.groups[0]))

    @cached_property
    def safe_current_ma(self) -> int:
        return safety.safe_current_ma(self.groups)

    @property
    def safe_current_in_words(self) -> str:
        """Rounded down."""
        return f"{self.safe_current_ma // 100 / 10:.1f} A"

    @property
    def name(self) -> str:
        return f"{len(self.groups)}S{len(self.groups[0])}P"

    @property
    def capacity_mah(self) -> int:
        return min(map(capacity_mah, self.groups))

    @property
    def nominal_v(self) -> float:
        return len(self.groups) * self.chemistry.nominal_v

    @property
    def wh(self) -> float:
        return self.capacity_mah / 1000 * self.nominal_v

    @cached_property
    def parts(self) -> parts.Parts:
        return parts.for_a_pack(
            self.groups, self.chemistry, self.safe_current_ma / 1000, self.wh, self.layout
        )

    def settings(self) -> dict[str, int]:
        """For a solar board, within what one takes; none, if no board takes so many groups."""
        wanted = {"rated_mah": self.capacity_mah, "discharge_max_ma": self.safe_current_ma}
        wanted["charge_max_ma"] = round(self.safe_current_ma * CHARGE_C)
        return lights.within_reach(wanted) if len(self.groups) <= lights.MOST_GROUPS else {}

    @cached_property
    def advice(self) -> list[Advice]:
        used = testers.in_use(self.cells)
        apart = [each.in_words for each in self.testers if each.tester in used and each.other in used]
        found = advice.on(self.groups, self.spares, apart, self.safe_current_ma)
        return [Advice("slip", text) for text in self.doubts] + found

    def warnings(self) -> list[str]:
        return [each.in_words for each in self.advice]

    def as_json(self, load_w: float | None = None) -> dict[str, Any]:
        layout = self.layout
        return {
            "groups": [
                {
                    "cells": [cell.id for cell in cells],
                    "capacity_mah": capacity_mah(cells),
                    "resistance_mohm": resistance_mohm(cells),
                    "estimated": [cell.id for cell in cells if cell.error_mah is not None],
                    "places": [list(layout.place(group, at)) for at in range(1, len(cells) + 1)],
                }
                for group, cells in enumerate(self.groups, 1)
            ],
            "capacity_mah": self.capacity_mah,
            "bound_mah": self.bound_mah,
            "ah": self.capacity_mah / 1000,
            "nominal_v": round(self.nominal_v, 1),
            "wh": round(self.wh, 1),
            "safe_current_a": self.safe_current_ma / 1000,
            "cost_mah": self.cost_mah,
            "run_time_h": round(self.wh / load_w, 2) if load_w else None,
            "left_out": self.left_out,
            "warnings": self.warnings(),
            "advice": [each.as_json() for each in self.advice],
            "settings": self.settings(),
            "chemistry": self.chemistry.name,
            "size": self.size,
            "width": layout.columns(len(self.groups[0])),
            "build": self.parts.as_json(),
        }


def capacity_mah(cells: list[Cell]) -> int:
    return sum(cell.capacity_mah or 0 for cell in cells)


def resistance_mohm(cells: list[Cell]) -> float | None:
    """Of the cells in parallel; None unless every one is known."""
    is_all_ac = all(cell.resistance_is_ac for cell in cells)
    known = [mohm for cell in cells if (mohm := cell.resistance_mohm if is_all_ac else cell.dc_mohm)]
    return round(1 / sum(1 / mohm for mohm in known), 3) if len(known) == len(cells) else None


def largest_first(cells: list[Cell]) -> list[Cell]:
    return sorted(
        cells, key=lambda cell: (-(cell.capacity_mah or 0), cell.resistance_mohm or 0, natural(cell.id))
    )


def usable(
    cells: list[Cell], include_revived: bool, wishes: Wishes = _ANY, count: int = 0
) -> tuple[list[Cell], dict[str, list[str]]]:
    """Those of one kind, the largest first; and the others' ids by reason. `count` are needed."""
    fit = []
    left_out: dict[str, list[str]] = {}
    for cell in cells:
        if why := cell.unfit(include_revived, cell.pack_chemistry) or wishes.unmet(cell):
            left_out.setdefault(why, []).append(cell.id)
        else:
            fit.append(cell)
    fit, others = choosing.of_one_kind(fit, wishes, count)
    for why, ids in others.items():
        left_out[why] = sorted(left_out.get(why, []) + ids, key=natural)
    return largest_first(fit), left_out


def too_few(needs: str, count: int, fit: list[Cell], left_out: dict[str, list[str]]) -> Refusal:
    reasons = ", ".join(f"{len(ids)} {why.replace('_', ' ')}" for why, ids in left_out.items())
    cures = ["Test more", "choose a smaller pack", *(cure for why, cure in _CURES.items() if why in left_out)]
    return Refusal(
        f"{needs} needs {count} cells, and only {len(fit)} can be "
        f"used{f' (left out: {reasons})' * bool(reasons)}. "
        + joined(", ", cures[:-1])
        + ", or "
        + cures[-1]
        + "."
    )


def build(
    cells: list[Cell],
    series: int,
    parallel: int | None,
    include_revived: bool = False,
    slack_mah: int = 0,
    wishes: Wishes = _ANY,
) -> Pack:
    """With no `parallel`, as many as the cells allow."""
    fit, left_out = usable(cells, include_revived, wishes, series * (parallel or 0))
    parallel = parallel or max(1, len(fit) // series)
    if len(fit) < series * parallel:
        refusal, most = too_few(f"{series}S{parallel}P", series * parallel, fit, left_out), len(fit) // series
        smaller = [Cure(f"Plan {series}S{most}P", {"parallel": str(most)})] if most else []
        raise Refusal(refusal.words + Words("", "", *smaller))
    pack, cost_mah = of_the_best(fit, series, parallel, wishes, slack_mah), 0
    taken, least = {cell.id for cell in pack.cells}, min(pack.cells, key=choosing.merit)
    has_a_checked_one = any(cell.leak_checked for cell in pack.cells)
    for cell in sorted(fit[: series * parallel], key=lambda cell: natural(cell.id)):
        if cell.id not in taken:
            left_out.setdefault(_why_passed_over(cell, least, has_a_checked_one), []).append(cell.id)
    # A larger cell in place of a smaller one never weakens a group.
    unlimited = replace(wishes, most_capacity=True, size=choosing.kinds(fit)[0].size or None)
    largest = usable(cells, include_revived, replace(unlimited, chemistry=pack.chemistry.name))[0][
        : len(taken)
    ]
    if len(largest) == len(taken) and any(cell.id not in taken for cell in largest):
        mahs = [cell.capacity_mah or 0 for cell in largest]
        most_mah = min(sum(mahs[index] for index in members) for members in grouping.group(mahs, series)[0])
        cost_mah = max(0, most_mah - pack.capacity_mah)
    spares = [cell for cell in fit if cell.id not in taken]
    return among(cells, replace(pack, left_out=left_out, cost_mah=cost_mah, spares=spares))


def of_the_best(fit: list[Cell], series: int, parallel: int, wishes: Wishes, slack_mah: int = 0) -> Pack:
    count = series * parallel
    return grouped(
        fit[:count] if wishes.most_capacity else largest_first(choosing.chosen(fit, count)), series, slack_mah
    )


def _why_passed_over(cell: Cell, least: Cell, has_a_checked_one: bool) -> str:
    """Although it is among the largest. `least` has the least merit of those that were taken."""
    if choosing.merit(cell) >= choosing.merit(least):
        return "of unlike resistance"
    return "no leak check" if has_a_checked_one and not cell.leak_checked else "more worn than others"


def among(on_hand: list[Cell], pack: Pack) -> Pack:
    """With what the other cells on hand have to say of it."""
    return replace(pack, doubts=tuple(safety.doubts(on_hand)), testers=tuple(testers.differences(on_hand)))


def spares_for(
    members: list[Cell], on_hand: list[Cell], include_revived: bool, wishes: Wishes
) -> tuple[list[Cell], dict[str, list[str]]]:
    """As `usable`, of those that could join these cells."""
    kind, ids = Counter(choosing.kinds(members)).most_common(1)[0][0], {cell.id for cell in members}
    is_small = max(cell.capacity_mah or 0 for cell in members) <= choosing.LARGEST_USUAL_MAH
    like_them = replace(
        wishes, chemistry=kind.chemistry, size=kind.size or (choosing.USUAL_SIZE if is_small else "")
    )
    return usable([cell for cell in on_hand if cell.id not in ids], include_revived, like_them)


def grouped(cells: list[Cell], series: int, slack_mah: int = 0) -> Pack:
    """A pack of all these cells, which come largest first."""
    mahs = [cell.capacity_mah or 0 for cell in cells]
    groups, bound_mah = grouping.group(mahs, series)
    if resistance_mohm(cells) is not None:
        grouping.even_resistance(groups, mahs, [cell.dc_mohm or 0 for cell in cells], slack_mah)
    return Pack(
        [[cells[index] for index in members] for members in sorted(map(sorted, groups))], bound_mah, {}
    )


def smallest(
    cells: list[Cell],
    series: int,
    wanted_mah: float,
    include_revived: bool,
    wanted_ma: float = 0,
    wishes: Wishes = _ANY,
) -> Pack | None:
    """The pack with the fewest cells that holds and gives so much."""
    fit = usable(cells, include_revived, wishes, series)[0]
    pack = nearest(fit, series, wanted_mah, wanted_ma, wishes) if len(fit) >= series else None
    return pack if pack and shortfall(pack, wanted_mah, wanted_ma) <= 1 else None


def shortfall(pack: Pack, wanted_mah: float, wanted_ma: float) -> float:
    """What is needed over what the pack gives; up to 1 is enough."""
    found = max(wanted_mah / pack.capacity_mah, wanted_ma / max(1, safety.first_current_ma(pack.groups)))
    return found if found > 1 or not wanted_ma else max(found, wanted_ma / max(1, pack.safe_current_ma))


def nearest(fit: list[Cell], series: int, wanted_mah: float, wanted_ma: float, wishes: Wishes) -> Pack:
    """The smallest pack of these cells that is enough, or else the one that comes nearest."""
    most, largest_mah = len(fit) // series, fit[0].capacity_mah or 1
    parallel, tried = max(1, min(most, math.ceil(max(wanted_mah, wanted_ma) / largest_mah))), {}

    def short(parallel: int) -> float:
        if parallel not in tried:
            pack = of_the_best(fit, series, parallel, wishes)
            tried[parallel] = shortfall(pack, wanted_mah, wanted_ma), pack
        return float(tried[parallel][0])

    not_enough = parallel - 1
    while short(parallel) > 1 and parallel < most:
        # Small packs are tried one by one; a large one gains about in proportion.
        not_enough, parallel = (
            parallel,
            min(most, max(parallel + 1, int(parallel * min(short(parallel), 1.1)))),
        )
    while short(parallel) <= 1 and parallel - 1 > not_enough and short(parallel - 1) <= 1:
        parallel -= 1
    found: Pack = tried[parallel if short(parallel) <= 1 else min(tried, key=short)][1]
    taken = {cell.id for cell in found.cells}
    return replace(found, spares=[cell for cell in fit if cell.id not in taken])
